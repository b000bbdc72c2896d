"""Reads wto's event files with pylhe and HepMC3, and showers and hadronises them with Pythia. `wto` must be on the PATH."""

import gzip
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pyhepmc
import pylhe
import pythia8mc

COUNT = 1000
MASSIVE = "model.fermion_masses=true cuts.preset=none integration.precision=1e-2"
# The process, the energy, and further keys.
CASES = [
    ("mu- vm~ vt ta+", 240, ""),
    ("mu- mu+ ta- ta+", 240, "cuts.mass.3-4.min=4"),
    ("mu- mu+ e- e+", 240, ""),
    ("e- ve~ c s~", 240, "events.photon_pt=true events.weights.high.lambda_z=0.1"),
    ("u u~ u u~", 240, ""),
    ("b b~ c c~", 240, "cuts.mass.1-2.min=12"),
    ("l v q q", 250, "beams.spread=0.002 beams.spectrum=ilc250"),
    ("mu- vm~ u d~", 240, "beams.crossing_angle_mrad=30"),
    ("mu- vm~ u d~", 1000, "beams.particle=mu"),
    ("e- ve~ u d~", 190, f"{MASSIVE} cuts.mass.3-4.min=45"),
    ("e- e+ ta- ta+", 161, MASSIVE),
    # Pythia's own mass: with 4.7, one pair in a thousand is lighter than the Upsilon, and wto warns of that.
    ("b b~ vm vm~", 161, f"{MASSIVE} model.mb=4.8"),
]


def balanced_events(path: Path) -> int:
    """How many events pylhe finds whose final particles have the momentum of the beams."""

    def balances(particles: list[pylhe.LHEParticle]) -> bool:
        outer = [p for p in particles if abs(p.status) == 1]
        return all(abs(sum(p.status * getattr(p, axis) for p in outer)) < 1e-6 for axis in ["e", "px", "py", "pz"])

    return sum(balances(event.particles) for event in pylhe.LHEFile.fromfile(path).events)


def started(settings: list[str]) -> pythia8mc.Pythia:
    pythia = pythia8mc.Pythia("", False)
    if not all(pythia.readString(setting) for setting in [*settings, "Print:quiet = on"]) or not pythia.init():
        raise RuntimeError(f"Pythia does not start with {settings}")
    return pythia


def showered_events(path: Path) -> int:
    """How many events Pythia completes, with the settings that the file asks for."""
    header = path.read_text().partition("</header>")[0]
    settings = re.findall(r"^\s*(\w+:\w+ = \S+)$", header, re.MULTILINE)
    pythia = started(["Beams:frameType = 4", f"Beams:LHEF = {path}", *settings])
    return sum(pythia.next() for _ in range(COUNT))


def hadronised_events(path: Path) -> int:
    """How many events of a HepMC3 file have two beams, GeV and a cross section, and Pythia turns into hadrons."""
    pythia, count = started(["ProcessLevel:all = off"]), 0
    with pyhepmc.open(path) as events:
        for event in events:
            pythia.event.reset()
            for p in (particle for particle in event.particles if particle.status == 1):
                flows = [
                    int(str(p.attributes[name].astype(int))) if name in p.attributes else 0
                    for name in ["flow1", "flow2"]
                ]
                pythia.event.append(p.pid, 23, *flows, *p.momentum, p.generated_mass)
            is_whole = (
                len(event.beams) == 2 and event.momentum_unit == pyhepmc.Units.GEV and event.cross_section.xsec() > 0
            )
            count += is_whole and pythia.next()
    return count


def main() -> int:
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        compressed, plain, hepmc = (Path(folder) / name for name in ["a.lhe.gz", "a.lhe", "a.hepmc.gz"])
        for process, energy, keys in CASES:
            options = ["--process", process, "--energy", str(energy), "--count", str(COUNT)]
            options += [word for key in keys.split() for word in ["--set", key]]
            for path in [compressed, hepmc]:
                subprocess.run(["wto", "events", *options, "--output", path], check=True, capture_output=True)
            # Pythia reads compressed files only if it was built with zlib.
            plain.write_bytes(gzip.decompress(compressed.read_bytes()))
            counts = [balanced_events(compressed), showered_events(plain), hadronised_events(hepmc)]
            print(f"{process} {keys}: of {COUNT} events, {counts} were read, showered, and taken from HepMC3")
            failures += counts != [COUNT] * 3
    return failures


if __name__ == "__main__":
    sys.exit(main())
