"""Reads wto's event files with pylhe and HepMC3, and showers and hadronises them with Pythia. `wto` must be on the PATH."""

import gzip
import json
import math
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pyhepmc
import pylhe
import pythia8mc

COUNT = 1000
TAU_COUNT = 2000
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
    ("e- e+ u u~", 240, "beams.electron_spread=0.01 beams.crossing_angle_mrad=30 integration.precision=1e-2"),
    ("mu- vm~ u d~", 1000, "beams.particle=mu"),
    ("e- ve~ u d~", 190, f"{MASSIVE} cuts.mass.3-4.min=45"),
    ("e- e+ ta- ta+", 161, MASSIVE),
    # Pythia's own mass: with 4.7, one pair in a thousand is lighter than the Upsilon, and wto warns of that.
    ("b b~ vm vm~", 161, f"{MASSIVE} model.mb=4.8"),
    ("e- e+ mu- mu+", None, "beams.electron_energy=7 beams.positron_energy=4 integration.precision=1e-2"),
    ("mu- mu+", 240, ""),
    ("t t~", 365, ""),
    ("w+ w-", 240, "events.photon_pt=true"),
    ("z h", 240, "beams.spread=0.002"),
    ("mu- mu+ h", 240, ""),
    ("ve ve~ a", 240, ""),
    ("u u~ g g", 240, "integration.precision=1e-2"),
    ("b b~ mu- vm~ u d~", 365, "integration.precision=1e-2"),
    ("mu- mu+ ta- vt~ u d~", 240, "integration.precision=1e-2"),
]
# The codes of t, Z, W and H, which Pythia must decay.
UNSTABLE = {6, 23, 24, 25}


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


def reading(path: Path, further: list[str]) -> pythia8mc.Pythia:
    """Pythia on a Les Houches file, with the settings that the file asks for."""
    advised = path.read_text().partition("<pythia_settings>")[2].partition("</pythia_settings>")[0]
    return started([*advised.strip().splitlines(), f"Beams:LHEF = {path}", *further])


def showered_events(path: Path) -> int:
    """How many events Pythia completes with the four-momentum that they have in the file, to 1 MeV, and with
    every heavy particle decayed."""
    pythia, count = reading(path, []), 0
    for event in pylhe.LHEFile.fromfile(path).events:
        if not pythia.next():
            continue
        excess = pythia8mc.Vec4()
        finals = list(filter(pythia8mc.Particle.isFinal, pythia.event))
        for particle in finals:
            excess += particle.p()
        for beam in event.particles[:2]:
            excess -= pythia8mc.Vec4(beam.px, beam.py, beam.pz, beam.e)
        count += abs(excess.e()) + excess.pAbs() < 1e-3 and all(p.idAbs() not in UNSTABLE for p in finals)
    return count


def tau_decays(path: Path) -> Iterator[dict[int, tuple[pythia8mc.Particle, pythia8mc.Particle]]]:
    """For each event, the τ and its pion by the code of the τ, where every τ decays to π ν and every H to τ τ."""
    decays = ["15:onMode = off", "15:onIfMatch = 16 211", "25:onMode = off", "25:onIfMatch = 15 15"]
    pythia = reading(path, [*decays, "TimeShower:QEDshowerByGamma = off"])
    for _ in range(TAU_COUNT):
        if pythia.next():
            pairs = ((pythia.event[p.mother1()], p) for p in pythia.event if p.idAbs() == 211)
            yield {tau.id(): (tau, pion) for tau, pion in pairs if tau.idAbs() == 15}


def acoplanarities(path: Path) -> Iterator[float]:
    """cos φ*, with φ* the angle between the two decay planes in the rest frame of the τ pair."""
    for decays in tau_decays(path):
        frame = decays[15][0].p() + decays[-15][0].p()
        tau, pion, other = (pythia8mc.Vec4(particle.p()) for particle in [*decays[15], decays[-15][1]])
        for momentum in [tau, pion, other]:
            momentum.bstback(frame)
        yield pythia8mc.cosphi(pion, other, tau)


def pion_shares(path: Path) -> Iterator[float]:
    """The share of the τ's energy that its pion takes, less 1/2, times the helicity of the τ in the file."""
    for decays, event in zip(tau_decays(path), pylhe.LHEFile.fromfile(path).events):
        tau, pion = decays[15]
        helicity = next(particle.spin for particle in event.particles if particle.id == 15)
        yield helicity * (pion.e() / tau.e() - 0.5)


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


def write(process: str, energy: int | None, keys: str, count: int, path: Path) -> None:
    options = ["--process", process, "--count", str(count), *(["--energy", str(energy)] if energy else [])]
    options += [word for key in keys.split() for word in ["--set", key]]
    subprocess.run(["wto", "events", *options, "--output", path], check=True, capture_output=True)


def wrong_spins(path: Path) -> int:
    """How many samples lose the spins of their τ's: from a Higgs boson that wto or Pythia decays, and from a Z."""
    failures = 0
    for process, keys, measure, expected in [
        ("vm vm~ ta- ta+", "diagrams=higgs", acoplanarities, -(math.pi**2) / 32),
        ("vm vm~ h", "", acoplanarities, -(math.pi**2) / 32),
        # The pion of a τ of helicity ±1 takes 1/2 ± 1/6 of its energy, if m_π is neglected.
        ("vm vm~ ta- ta+", "diagrams=background cuts.mass.3-4.min=80", pion_shares, 1 / 6),
    ]:
        write(process, 240, f"{keys} integration.precision=1e-2", TAU_COUNT, path)
        values = list(measure(path))
        mean, error = statistics.fmean(values), statistics.stdev(values) / math.sqrt(len(values))
        print(f"{measure.__name__} of {process} {keys}: {mean:.3f} ± {error:.3f}, where {expected:.3f} is right")
        failures += len(values) != TAU_COUNT or abs(mean - expected) > 4 * error
    return failures


def wrong_vertices(folder: Path) -> int:
    """How many readers do not find a heavy neutral lepton's decays within the cut on its length, and with the mean that
    wto integrates. Pythia must decay an undecayed one by the table in the file."""
    card = Path(__file__).parents[1] / "examples/displaced_lepton.toml"
    keys = ["model.m_n=20", "define.mixing_squared=1e-9", "observables.length.mean=decay_length(N)"]
    options = [str(card), *(word for key in keys for word in ["--set", key])]
    report = subprocess.run(["wto", "run", *options, "--format", "json"], check=True, capture_output=True).stdout
    expected = json.loads(report)["results"][0]["observables"]["length"]["mean"]

    def written(name: str, *further: str) -> Path:
        command = ["wto", "events", *options, *further, "--count", str(COUNT), "--output", str(folder / name)]
        subprocess.run(command, check=True, capture_output=True)
        return folder / name

    def of_pythia(path: Path) -> Iterator[float]:
        pythia = reading(path, [])
        for _ in range(COUNT):
            if pythia.next():
                lepton = [p for p in pythia.event if p.idAbs() == 9900014][-1]
                yield pythia.event[lepton.daughter1()].vProd().pAbs()

    with pyhepmc.open(written("n.hepmc")) as events:
        leptons = (p for event in events for p in event.particles if abs(p.pid) == 9900014)
        of_hepmc = [lepton.end_vertex.position.length() for lepton in leptons]
    undecayed = written("undecayed.lhe", "--process", "N vm~", "--set", "diagrams=all")
    failures = 0
    for name, lengths in [
        ("HepMC3", of_hepmc),
        # A lighter pair of quarks cannot become hadrons, as wto warns. The cut does not move the mean length.
        ("Pythia", list(of_pythia(written("n.lhe", "--set", "cuts.mass.3-4.min=2")))),
        ("Pythia, undecayed", list(of_pythia(undecayed))),
    ]:
        mean, error = statistics.fmean(lengths), statistics.stdev(lengths) / math.sqrt(len(lengths))
        print(f"{name}: {len(lengths)} decay lengths of {mean:.1f} ± {error:.1f} mm, where {expected:.1f} is right")
        is_inside = 0.399 < min(lengths) and max(lengths) < 1201
        failures += len(lengths) != COUNT or not is_inside or abs(mean - expected) > 4 * error
    return failures


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        compressed, plain, hepmc = (Path(folder) / name for name in ["a.lhe.gz", "a.lhe", "a.hepmc.gz"])
        failures = wrong_spins(plain) + wrong_vertices(Path(folder))
        for process, energy, keys in CASES:
            for path in [compressed, hepmc]:
                write(process, energy, keys, COUNT, path)
            # Pythia reads compressed files only if it was built with zlib.
            plain.write_bytes(gzip.decompress(compressed.read_bytes()))
            counts = [balanced_events(compressed), showered_events(plain), hadronised_events(hepmc)]
            print(f"{process} {keys}: of {COUNT} events, {counts} were read, showered, and taken from HepMC3")
            failures += counts != [COUNT] * 3
    return failures


if __name__ == "__main__":
    sys.exit(main())
