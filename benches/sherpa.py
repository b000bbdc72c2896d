"""Runs wto and Sherpa side by side on one core, and draws their errors against CPU time under target/.

    python3.12 benches/sherpa.py [SECONDS [STATE...]]

It needs Python 3.12 or 3.13 and a release build, and installs Sherpa and matplotlib from PyPI under target/.
Sherpa gets SECONDS (default 60) for each state. Its time is extrapolated as 1/sqrt(N) from its last steps alone,
which leaves out its start-up and the steps that optimise it.
"""

import importlib
import itertools
import json
import math
import re
import resource
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "sherpa"


class Case(NamedTuple):
    state: str
    codes: list[int]
    energy: float = 190
    # With masses, and then without cuts.
    is_massive: bool = False
    precision: float = 1e-4


CASES = [
    Case("mu- vm~ u d~", [13, -14, 2, -1]),
    Case("e- ve~ u d~", [11, -12, 2, -1]),
    Case("mu- vm~ vm mu+", [13, -14, 14, -13]),
    Case("d d~ e- e+", [1, -1, 11, -11]),
    Case("mu- mu+ ta- ta+", [13, -13, 15, -15]),
    Case("mu- vm~ u d~", [13, -14, 2, -1], 3000),
    Case("mu- mu+ ta- ta+", [13, -13, 15, -15], 91.2, is_massive=True),
    Case("ta- vt~ c s~", [15, -16, 4, -3], 240, is_massive=True),
    Case("mu- mu+ h", [13, -13, 25], 240),
    Case("ve ve~ h", [12, -12, 25], 1000),
    Case("u u~ g g", [2, -2, 21, 21], precision=1e-3),
    Case("mu- vm~ u d~ a", [13, -14, 2, -1, 22], precision=1e-3),
    Case("b b~ mu- vm~ u d~", [5, -5, 13, -14, 2, -1], 365, precision=1e-3),
]
GLUON, PHOTON, HIGGS = 21, 22, 25
MASSES = {3: 0.2, 4: 1.55, 11: 0.00051099895, 13: 0.1056583755, 15: 1.77686}
MODEL = (
    "model={preset='wto', scheme='gmu', widths='fixed', gmu=1.16639e-5, gamma_w=2.0337, alpha_s=0.118,"
    " mh=125, gamma_h=0.004, mt=173, gamma_t=1.5, yukawa_mb=0}"
)

# CPU seconds and the relative error.
Point = tuple[float, float]


def canonical_cuts(codes: list[int]) -> list[object]:
    partons = [code for code in codes if abs(code) < 6 or code == GLUON]
    others = [code for code in codes if abs(code) in (11, 13, 15, PHOTON)]
    cuts: list[object] = [["E", code, 3 if code in partons else 1, 1e5] for code in partons + others]
    cuts += [["Polar_Angle", code, math.radians(10), math.radians(170)] for code in others]
    for pair in itertools.combinations(partons + others, 2):
        if set(pair) <= set(partons):
            cuts.append(["Mass", *pair, 5, 1e5])
            continue
        cuts.append({"VariableSelector": {"Variable": "Theta2", "Flavs": pair, "Ranges": [[math.radians(5), 4]]}})
        if sum(pair) == 0 or PHOTON in pair:
            # The other cuts imply this one, and it gives Sherpa's map of the pole its lower limit.
            cuts.append(["Mass", *pair, 0.087, 1e5])
    return cuts


def sherpa_card(case: Case) -> dict[str, object]:
    codes = case.codes
    fermions: dict[int, dict[str, float]] = {
        code: {"Massive": False, "Yukawa": 0, "Width": 0, "Stable": 1} for code in (1, 2, 3, 4, 5, 11, 13, 15)
    }
    for code, mass in MASSES.items():
        fermions[code] |= {"Massive": case.is_massive, "Mass": mass}
    heavy = {
        6: {"Mass": 173, "Width": 1.5},
        23: {"Mass": 91.1888, "Width": 2.4974},
        24: {"Mass": 80.23, "Width": 2.0337},
        HIGGS: {"Mass": 125, "Width": 0 if HIGGS in codes else 0.004},
    }
    orders = {"QCD": codes.count(GLUON), "EW": len(codes) - codes.count(GLUON)}
    return {
        **dict.fromkeys(["PDF_LIBRARY", "SHOWER_GENERATOR", "FRAGMENTATION", "MI_HANDLER"], "None"),
        "BEAMS": [11, -11],
        "BEAM_ENERGIES": case.energy / 2,
        "BEAM_REMNANTS": False,
        "YFS": {"MODE": "None"},
        "ME_QED": {"ENABLED": False},
        "ME_GENERATORS": ["Comix"],
        "EVENTS": 0,
        "EW_SCHEME": "Gmu",
        "GF": 1.16639e-5,
        "WIDTH_SCHEME": "Fixed",
        "ALPHAS(MZ)": 0.118,
        "CKM": {"Order": 0},
        "SCALES": "VAR{sqr(190)}{sqr(91.1888)}",
        "PARTICLE_DATA": heavy | fermions,
        "PROCESSES": [{f"11 -11 -> {' '.join(map(str, codes))}": {"Order": orders}}],
        "SELECTORS": [] if case.is_massive else canonical_cuts(codes),
        "INTEGRATION_ERROR": 1e-6,
        "PSI": {"MAXOPT": 1000},
    }


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_wto(case: Case, precision: float) -> tuple[float, Point]:
    options = ["--process", case.state, "--energy", str(case.energy), "--precision", str(precision), "--threads", "1"]
    command = [str(ROOT / "target/release/wto"), "run", *options, "--set", MODEL, "--set", "beams.isr=none"]
    if case.is_massive:
        command += ["--set", "model.fermion_masses=true", "--set", "cuts.preset=none"]
    if len(case.codes) == 6:
        command += ["--set", "diagrams=electroweak"]
    before = child_seconds()
    row = json.loads(subprocess.check_output([*command, "--format", "json"], stderr=subprocess.DEVNULL))["results"][0]
    return row["sigma_pb"], (child_seconds() - before, row["error_pb"] / row["sigma_pb"])


def run_sherpa(case: Case, seconds: int) -> tuple[float, list[Point]]:
    """The last cross section, and the time and the error of each step."""
    program = Path(sysconfig.get_path("platlib")) / "bin" / "Sherpa"
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "Sherpa.yaml").write_text(json.dumps(sherpa_card(case)))
        limited = ["sh", "-c", f'ulimit -t {seconds}; exec "$0"', str(program)]
        log = subprocess.run(limited, cwd=folder, capture_output=True, text=True, errors="replace", check=False).stdout
    log = re.sub(r"\x1b\[[0-9;]*m", "", log)
    steps = re.findall(r"(\S+) pb \+- \( (\S+) pb = .*?\( *(?:(\d+)m )?(\d+)s elapsed", log, re.DOTALL)
    if len(steps) < 10:
        sys.exit(f"Sherpa has made too few steps; give it more seconds. It printed:\n{log[-2000:]}")
    return float(steps[-1][0]), [(60 * int(m or 0) + int(s), float(error) / float(pb)) for pb, error, m, s in steps]


def extrapolated(steps: list[Point], precision: float) -> float:
    """Seconds to a precision, at the rate at which 1/error² has grown in the last third of the run."""
    (start, first), (end, last) = next(step for step in steps if step[0] >= steps[-1][0] * 2 / 3), steps[-1]
    return precision**-2 * (end - start) / (last**-2 - first**-2)


def draw(curves: dict[str, tuple[list[Point], list[Point]]]) -> None:
    pyplot = importlib.import_module("matplotlib.pyplot")
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "wto"})
    figure, axes = pyplot.subplots(figsize=(7.5, 4.5), layout="constrained")
    for index, (state, (ours, theirs)) in enumerate(curves.items()):
        axes.loglog(*zip(*ours), "o-", color=f"C{index}", label=state)
        axes.loglog(*zip(*{time: error for time, error in theirs if time > 0}.items()), "--", color=f"C{index}")
    axes.set(xlabel="CPU time (s)", ylabel="relative error", title="wto (solid) and Sherpa (dashed)")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(ROOT / "target" / "error_against_time.svg", metadata={"Date": None})


def main() -> None:
    if Path(sys.prefix).resolve() != ENVIRONMENT.resolve():
        if not ENVIRONMENT.exists():
            venv.create(ENVIRONMENT, with_pip=True)
        python = str(ENVIRONMENT / "bin" / "python")
        subprocess.run([python, "-m", "pip", "install", "--quiet", "sherpa-mc==3.0.3b2", "matplotlib"], check=True)
        sys.exit(subprocess.run([python, *sys.argv], check=False).returncode)
    seconds = int(sys.argv[1]) if len(sys.argv) > 1 else 60
    curves = {}
    print(f"{'':34}{'to':>7}{'wto (pb)':>11}{'Sherpa (pb)':>22}{'wto (s)':>9}{'Sherpa (s)':>12}{'ratio':>8}")
    for case in (case for case in CASES if case.state in sys.argv[2:] or not sys.argv[2:]):
        state = f"{case.state}, {case.energy} GeV" + ", massive" * case.is_massive
        ours = [run_wto(case, factor * case.precision) for factor in (10, 3, 1)]
        their_sigma, steps = run_sherpa(case, seconds)
        (sigma, (time, _)), their_time = ours[-1], extrapolated(steps, case.precision)
        theirs = f"{their_sigma:.5g} ± {their_sigma * steps[-1][1]:.1e}"
        times = f"{time:9.2f}{their_time:12.0f}{their_time / time:8.0f}"
        print(f"{state:34}{case.precision:7.0e}{sigma:11.5g}{theirs:>22}{times}", flush=True)
        curves[state] = ([point for _, point in ours], steps)
    draw(curves)


if __name__ == "__main__":
    main()
