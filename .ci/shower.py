"""Reads wto's event files with pylhe, and showers and hadronises them with Pythia. `wto` must be on the PATH."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pylhe
import pythia8mc

COUNT = 1000
CASES = [
    ("mu- vm~ vt ta+", "lhe"),
    ("mu- mu+ ta- ta+", "lhe"),
    ("mu- mu+ e- e+", "lhe"),
    ("e- ve~ c s~", "lhe.gz"),
    ("u u~ u u~", "lhe"),
    ("b b~ c c~", "lhe"),
]
ENERGY = 240.0


def balanced_events(path: Path) -> int:
    """How many events pylhe finds whose final particles have the energy of the beams."""
    energies = (sum(p.e for p in event.particles if p.status == 1) for event in pylhe.LHEFile.fromfile(path).events)
    return sum(abs(energy - ENERGY) < 1e-6 for energy in energies)


def showered_events(path: Path) -> int:
    """How many events Pythia completes with that energy."""
    pythia = pythia8mc.Pythia("", False)
    for setting in ["Beams:frameType = 4", f"Beams:LHEF = {path}", "PDF:lepton = off", "Print:quiet = on"]:
        pythia.readString(setting)
    if not pythia.init():
        return 0
    energies = (sum(p.e() for p in pythia.event if p.isFinal()) for _ in range(COUNT) if pythia.next())
    return sum(abs(energy - ENERGY) < 1e-3 for energy in energies)


def main() -> int:
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for process, extension in CASES:
            path = Path(folder) / f"events.{extension}"
            options = ["--process", process, "--energy", str(ENERGY), "--count", str(COUNT), "--output", str(path)]
            subprocess.run(["wto", "events", *options], check=True, capture_output=True)
            read = balanced_events(path)
            if extension == "lhe.gz":
                # Pythia reads compressed files only if it was built with zlib.
                subprocess.run(["gzip", "--decompress", "--force", str(path)], check=True)
                path = path.with_suffix("")
            showered = showered_events(path)
            print(f"{process}: of {COUNT} events pylhe read {read}, and Pythia showered {showered}")
            failures += (read, showered) != (COUNT, COUNT)
    return failures


if __name__ == "__main__":
    sys.exit(main())
