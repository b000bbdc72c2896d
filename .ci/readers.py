"""Gives wto's event files to Herwig, Rivet and Delphes. They are too large for CI, so this script is run by hand:

    for name in herwig rivet delphes; do micromamba create -y -p FOLDER/$name -c conda-forge $name; done
    python .ci/readers.py FOLDER [herwig] [rivet] [delphes]

`wto` must be on the PATH. The exit status is the number of checks that failed.
"""

import gzip
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

COUNT = 500
WEIGHTS = "events.weights.high.lambda_z=0.5 events.weights.low.lambda_z=-0.2 events.weights.low.lambda_gamma=0.1"
# The further keys of each sample. The last spectrum has very unequal beams, and the letters "mpi" in its name.
BEAMS = [
    "",
    "beams.spread=0.002",
    "beams.electron_spread=0.01 beams.crossing_angle_mrad=30 events.photon_pt=true",
    "beams.crossing_angle_mrad=30",
    "beams.spread=0.002 beams.spectrum=ilc250",
    "beams.spectrum=compiled.out",
]
COLLISIONS = "500.6 31.29\n500.0 31.23\n499.4 31.25\n480.0 31.21\n"

# What was checked, and whether it holds.
Check = tuple[str, bool]


@dataclass
class Bench:
    """The environment of one program, and the folder in which it runs."""

    prefix: Path
    folder: Path

    def run(self, *command: str) -> str:
        """All that a command of the environment prints. A failure shows in what the command leaves behind."""
        variables = {
            "PATH": f"{self.prefix}/bin:{os.environ['PATH']}",
            "LHAPDF_DATA_PATH": f"{self.folder}:{self.prefix}/share/LHAPDF",
            "CONDA_PREFIX": str(self.prefix),
        }
        result = subprocess.run(
            command, cwd=self.folder, env=os.environ | variables, capture_output=True, text=True, check=False
        )
        if result.returncode != 0:
            print(f"{command[0]} failed: {(result.stdout + result.stderr)[-600:]}")
        return result.stdout + result.stderr

    def events(self, keys: str, name: str, process: str = "mu- vm~ u d~") -> str:
        """Writes a sample with two further weights, and returns the text of its file."""
        (self.folder / "compiled.out").write_text(COLLISIONS)
        command = ["wto", "events", "--process", process, "--energy", "250", "--threads", "1"]
        command += [word for key in f"{WEIGHTS} {keys}".split() for word in ["--set", key]]
        subprocess.run(
            [*command, "--count", str(COUNT), "--output", name], cwd=self.folder, check=True, capture_output=True
        )
        return (self.folder / name).read_text()

    def take(self, name: str) -> str:
        """The text of an output file, which is then removed; empty if there is no such file."""
        path = self.folder / name
        text = path.read_text() if path.exists() else ""
        path.unlink(missing_ok=True)
        return text


def numbers(pattern: str, text: str) -> list[float]:
    return [float(number) for number in re.findall(pattern, text, re.MULTILINE)]


def agree(seen: list[float], wanted: list[float], tolerance: float) -> bool:
    return len(seen) == len(wanted) and all(math.isclose(a, b, rel_tol=tolerance) for a, b in zip(seen, wanted))


def les_houches_sigma(text: str) -> float:
    return numbers(r"^<init>\n.*\n(\S+)", text)[0]


def hepmc_sigma(text: str) -> float:
    return numbers(r"GenCrossSection (\S+)", text)[0]


def write_stub_pdf(folder: Path, name: str) -> None:
    """Herwig loads its default proton PDFs when it starts, though lepton beams never use them."""
    flavours = [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 21]
    (folder / name).mkdir()
    (folder / name / f"{name}.info").write_text(
        f"SetDesc: stub\nFormat: lhagrid1\nDataVersion: 1\nNumMembers: 1\nParticle: 2212\nFlavors: {flavours}\n"
        "XMin: 1e-9\nXMax: 1\nQMin: 1\nQMax: 1e5\nErrorType: replicas\nOrderQCD: 0\n"
        "AlphaS_Type: analytic\nAlphaS_OrderQCD: 1\nAlphaS_Lambda5: 0.2\n"
    )
    grid = f"1e-9 1e-6 1e-3 1\n1 10 1e3 1e5\n{' '.join(map(str, flavours))}\n" + ("0.1 " * len(flavours) + "\n") * 16
    (folder / name / f"{name}_0000.dat").write_text(f"PdfType: central\nFormat: lhagrid1\n---\n{grid}---\n")


def herwig_card() -> str:
    """The input file that the manual shows."""
    manual = (Path(__file__).parent.parent / "docs/events.md").read_text()
    return manual.partition("```text wto.in\n")[2].partition("```")[0]


def herwig(bench: Bench) -> Iterator[Check]:
    for name in ["CT14lo", "CT14nlo"]:
        write_stub_pdf(bench.folder, name)
    (bench.folder / "wto.in").write_text(herwig_card())
    # A QED shower would lose many events of the last process.
    for keys, process in [*((keys, "mu- vm~ u d~") for keys in BEAMS), ("", "ve ve~ u u~")]:
        text = bench.events(keys, "events.lhe", process)
        bench.run("Herwig", "read", "wto.in")
        bench.run("Herwig", "run", "wto.run", "-N", str(COUNT), "-q")
        summary, showered = bench.take("wto.out"), bench.take("wto.hepmc")
        found = re.search(r"^Total:\s+(\d+)\s+(\d+)\s", summary, re.MULTILINE)
        # Herwig writes HepMC2, in which each event has the cross section so far.
        sigma, own = numbers(r"^C (\S+)", showered)[-1:], les_houches_sigma(text)
        yield (
            f"{keys}: {found and found[1]} of {found and found[2]} events give {sigma} pb for {own:.4f}",
            found is not None and int(found[1]) == int(found[2]) == COUNT and agree(sigma, [own], 1e-6),
        )
        names = re.findall(r'"(.*?)"', showered.partition("\nN ")[2].partition("\n")[0])
        values = showered.partition("\nE ")[2].partition("\n")[0].split()[-len(names) :]
        weights = dict(zip(names, map(float, values)))
        seen = [weights.get(name, 0) for name in ["lambda_z=0.5", "lambda_z=-0.2 lambda_gamma=0.1"]]
        yield f"{keys}: the weights are {weights}", agree(seen, numbers(r"<wgt.*> (\S+)", text)[:2], 1e-6)


def rivet(bench: Bench) -> Iterator[Check]:
    for keys in BEAMS:
        text = bench.events(keys, "events.hepmc")
        # Rivet takes the first cross section from the file, and scales it by the mean of each weight.
        weights = [line.split()[1:] for line in text.splitlines() if line.startswith("W 1")]
        wanted = [hepmc_sigma(text) * sum(map(float, column)) / COUNT for column in zip(*weights)]
        bench.run("rivet", "--analysis", "MC_XS", "--histo-file", "out.yoda.gz", "events.hepmc")
        path = bench.folder / "out.yoda.gz"
        result = gzip.decompress(path.read_bytes()).decode() if path.exists() else ""
        path.unlink(missing_ok=True)

        def first_line(name: str, result: str = result) -> list[float]:
            block = result.partition(f" {name}\n")[2].partition("\nEND")[0]
            return [float(word) for word in block.rpartition("\n")[2].split()]

        events = first_line("/_EVTCOUNT")[:1]
        sigmas = [sigma for weight in ["", "[high]", "[low]"] for sigma in first_line(f"/_XSEC{weight}")[:1]]
        yield f"{keys}: {events} events with {sigmas} pb", events == [COUNT] and agree(sigmas, wanted, 1e-5)


# Prints the number of events, and of the first its cross section, its number of further weights and its muon's mass.
DELPHES_SUMMARY = """
import ROOT
file = ROOT.TFile("out.root")
tree = file.Get("Delphes")
def first(leaf, selection=""):
    return tree.GetV1()[0] if tree.Draw(leaf, selection, "goff", 1) > 0 else -1
print("summary", tree.GetEntries(), first("Event.CrossSection"), first("Weight_size"), first("Particle.Mass", "Particle.PID == 13"))
"""


def delphes(bench: Bench) -> Iterator[Check]:
    card = f"{bench.prefix}/cards/delphes_card_CircularEE.tcl"
    for keys in [BEAMS[0], BEAMS[-1]]:
        les_houches, hepmc = bench.events(keys, "events.lhe"), bench.events(keys, "events.hepmc")
        for program, name, wanted in [
            ("DelphesLHEF", "events.lhe", [COUNT, les_houches_sigma(les_houches), 2, 0]),
            ("DelphesHepMC3", "events.hepmc", [COUNT, hepmc_sigma(hepmc), 3, 0.1056584]),
        ]:
            (bench.folder / "out.root").unlink(missing_ok=True)
            bench.run(program, card, "out.root", name)
            summary = bench.run("python", "-c", DELPHES_SUMMARY).partition("summary")[2].split()[:4]
            seen = [float(word) for word in summary]
            yield f"{keys}: {program} has the events, σ, weights and muon mass {seen}", agree(seen, wanted, 1e-6)


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    readers = {"herwig": herwig, "rivet": rivet, "delphes": delphes}
    failures = 0
    for name in sys.argv[2:] or readers:
        with tempfile.TemporaryDirectory() as folder:
            for what, holds in readers[name](Bench(Path(sys.argv[1]).resolve() / name, Path(folder))):
                print("ok    " if holds else "FAILED", name, what, flush=True)
                failures += not holds
    return failures


if __name__ == "__main__":
    sys.exit(main())
