"""Reads wto's YODA output with YODA itself, and compares it with the JSON. `wto` must be on the PATH."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import yoda

CARD = """
process = [1, 2]
energy = [190, 200]
observables.mass = { histogram = "mass(3,4)", range = [70, 90], bins = 4 }
observables.plane = { histogram = ["mass(1,2)", "pt(3)"], range = [[70, 90], [0, 90]], bins = [2, 3] }
"""


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "card.toml").write_text(CARD)
        for name in ["result.json", "result.yoda.gz"]:
            subprocess.run(["wto", "run", "card.toml", "--output", name], cwd=folder, check=True, capture_output=True)
        report = json.loads((Path(folder) / "result.json").read_text())
        objects = yoda.read(str(Path(folder) / "result.yoda.gz"))

    pairs: list[tuple[float, float]] = []
    rows = report["results"]
    folders = [
        (f"/WTO/{stem}{n}", own)
        for stem, key in [("row", "results"), ("sum", "sums")]
        for n, own in enumerate(report[key])
    ]
    for path, row in folders:
        sigma, histogram = objects[f"{path}/_XSEC"].point(0), objects[f"{path}/mass"]
        for i, line in enumerate(row["observables"]["plane"]["values_pb"]):
            pairs += [
                (objects[f"{path}/plane"].binAt(75 + 10 * i, 15 + 30 * j).sumW(), own) for j, own in enumerate(line)
            ]
        mass = row["observables"]["mass"]
        values = [mass["underflow_pb"], *mass["values_pb"], mass["overflow_pb"]]
        pairs += [(sigma.x(), row["sigma_pb"]), (sigma.xErrAvg(), row["error_pb"])]
        pairs += zip((part.sumW() for part in histogram.bins(True)), values, strict=True)
        pairs += zip((part.errW() for part in histogram.bins()), mass["errors_pb"], strict=True)
        pairs += zip(histogram.xEdges(), mass["edges"], strict=True)
    pairs += zip(objects["/WTO/scan0/_XSEC"].yVals(), (row["sigma_pb"] for row in rows[::2]), strict=True)
    wrong = [(read, written) for read, written in pairs if not abs(read - written) <= 1e-12 * abs(written)]
    print(f"YODA {yoda.__version__} read {len(pairs)} numbers, of which these differ: {wrong}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
