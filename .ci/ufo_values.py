"""Compares `wto m2` with the reference values of public UFO models, which are not part of this repository.

Usage: python .ci/ufo_values.py WTO FOLDER [--imported]

Each subfolder of FOLDER with a `values.json` is a model. That file lists `processes`, each with its `pdg` codes, its
`card`, its `orders`, a `tolerance`, and `points` with momenta `p` and values by the names of those orders. With
`--imported`, each model runs from the diagram file that `wto import` prints.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]


def m2(wto: str, settings: list[str], process: Json) -> list[float]:
    beams = "e" if process["pdg"][0] == -process["pdg"][1] else process["beams"]
    finals = " ".join(str(code) for code in process["pdg"][2:])
    command = [wto, "m2", f"--process={finals}", *(f"--set={own}" for own in [f"beams.particle={beams}", *settings])]
    lines = "".join(" ".join(repr(x) for p in point["p"] for x in p) + "\n" for point in process["points"])
    outcome = subprocess.run(command, input=lines, capture_output=True, text=True, check=False, timeout=600)
    if outcome.returncode != 0:
        raise RuntimeError(outcome.stderr.strip())
    return [float(word) for word in outcome.stdout.split()]


def model_settings(wto: str, model: Path, card: Path, scratch: Path | None) -> list[str]:
    if scratch is None:
        return [f"model.ufo={model}", f"model.param_card={card}"]
    file = scratch / f"{model.name}_{card.stem}.wto"
    if not file.exists():
        subprocess.run([wto, "import", str(model), "--param-card", str(card), "--output", str(file)], check=True)
    return [f"diagram_files={file}"]


def deviations(wto: str, settings: list[str], process: Json, name: str) -> Iterator[float]:
    """The relative deviations of all points; also with a left-handed second beam, where both conventions agree."""
    settings = [*settings, f"model.orders={process['orders'][name]['madgraph']}"]
    points = process["points"]
    for point, value in zip(points, m2(wto, settings, process), strict=True):
        yield abs(value / point.get("m2_complex_pp", point["m2"])[name] - 1)
    for point, value in zip(points, m2(wto, [*settings, "beams.electron_polarisation=-1"], process), strict=True):
        expected = point["m2_eL"][name]
        if abs(point.get("m2_complex_pp", point["m2"])[name] / point["m2"][name] - 1) < 1e-12:
            yield abs(value - expected) / max(abs(expected), 1e-6 * abs(point["m2"][name]))


def main() -> int:
    wto, folder = sys.argv[1], Path(sys.argv[2]).resolve()
    failures, count = 0, 0
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary) if "--imported" in sys.argv else None
        for file in sorted(folder.glob("*/values.json")):
            for process in json.loads(file.read_text())["processes"]:
                settings = model_settings(wto, file.parent, file.parent / process["card"], scratch)
                for name in process["orders"]:
                    try:
                        worst = max(deviations(wto, settings, process, name))
                        verdict = f"{worst:.0e}" if worst <= process["tolerance"] else f"FAILS by {worst:.1e}"
                    except RuntimeError as error:
                        verdict = f"FAILS: {error}"
                    count += 1
                    failures += verdict.startswith("FAILS")
                    print(f"{file.parent.name:28} {process['beams']} > {process['process']:18} {name:18} {verdict}")
    print(f"{count - failures} of {count} agree")
    return int(failures > 0 or count == 0)


if __name__ == "__main__":
    sys.exit(main())
