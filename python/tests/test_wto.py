import json
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import hist
import numpy as np
import pandas
import pytest
import wto
from uhi.typing.plottable import PlottableHistogram

ROOT = Path(__file__).parents[2]
WW = {"process": "mu- vm~ u d~", "energy": 190}
MASS = {"w": {"histogram": "mass(3,4)", "edges": np.linspace(70, 90, 11)}, "e": {"mean": "energy(1)"}}


def command(*arguments, text=None):
    program = Path(sys.executable).with_name("wto")
    return subprocess.run([program, *arguments], input=text, capture_output=True, text=True, check=False, timeout=600)


def with_beams(sample):
    beams = np.broadcast_to([[95, 0, 0, -95], [95, 0, 0, 95]], (len(sample), 2, 4))
    return np.concatenate([beams, sample.momenta], axis=1)


def test_a_run_has_the_bits_of_the_command():
    card = ROOT / "examples/models/four_fermion.toml"
    report = wto.run(card, integration={"precision": 1e-2})
    assert report.json == command("run", card, "--precision", "1e-2", "--format", "json").stdout
    assert pickle.loads(pickle.dumps(report)).json == report.json


def test_arrays_scan_and_pandas_takes_the_table():
    masses = np.array([80.2, 80.4], dtype=np.float32)
    report = wto.run(process=2, energy=np.arange(160, 163), model={"mw": masses}, observables=MASS)
    table = pandas.DataFrame(report.table)
    assert list(table["sigma_pb"]) == list(report.sigma_pb) and len(table) == 6
    assert set(table["model.mw"]) == set(masses.tolist()) and (table["e"] > 20).all()
    assert "<svg" in report._repr_html_()


def test_histograms_follow_uhi():
    row = wto.run(**WW, observables=MASS).results[0]
    own = row.observables["w"]
    assert isinstance(own, PlottableHistogram)
    assert hist.Hist(own).sum(flow=True).value == pytest.approx(row.sigma_pb)
    assert np.array_equal(hist.Hist(own).variances(), own.errors_pb**2)


def test_bins_with_few_points_are_marked():
    tail = {"m": {"histogram": "mass(3,4)", "range": [0, 160], "bins": 40}}
    own = wto.run(process=2, energy=161, integration={"precision": 1e-2}, observables=tail).results[0].observables["m"]
    assert own.sparse()[37] and not own.sparse()[19]
    assert np.array_equal(own.sparse(flow=True)[1:-1], own.sparse())


def test_m2_with_loops_agrees_with_the_command_and_warns():
    point = [[50, 0, 0, 50], [50, 0, 0, -50], [50, 30, 0, 40], [50, -30, 0, -40]]
    line = " ".join(map(str, np.ravel(point)))
    printed = command("m2", "--process", "u u~", "--loop", "ew", "--scale", "70", text=line).stdout.split()
    values = wto.m2([point] * 2, process="u u~", loop="ew", scale=70)
    assert np.array_equal(values, np.array([printed] * 2, dtype=float))
    with pytest.raises(wto.InputError, match="qcd"):
        wto.m2([point], process="u u~", loop="qed")
    with pytest.warns(wto.ResultWarning, match="yukawa_mb"):
        assert wto.m2(np.empty((0, 6, 4)), process="mu- mu+ b b~", loop="qcd").shape == (0, 4)


def test_m2_takes_any_array_and_agrees_with_the_command():
    points = with_beams(wto.events(50, **WW, beams={"isr": "none"}))
    lines = "\n".join(" ".join(map(repr, point.ravel().tolist())) for point in points)
    expected = np.array(command("m2", "--process", "2", text=lines).stdout.split(), dtype=float)
    assert np.array_equal(wto.m2(points, process=2), expected)
    assert np.array_equal(wto.m2(np.asfortranarray(points)[::2], process=2), expected[::2])
    assert np.allclose(wto.m2(points.astype(np.float32), process=2), expected, rtol=1e-3, atol=0)
    assert np.array_equal(wto.Fit(**WW).m2(points, mw=80.0), wto.m2(points, process=2, model={"mw": 80.0}))


@pytest.mark.parametrize(
    "momenta", [np.zeros((3, 4, 4)), np.full((1, 6, 4), np.nan), np.zeros((1, 6, 4), complex), "text", None, [[1], []]]
)
def test_wrong_arrays_are_refused(momenta):
    with pytest.raises(wto.InputError):
        wto.m2(momenta, process=2)


@pytest.mark.parametrize("keys", [{"enrgy": 1}, {"energy": np.nan}, {"energy": None}, {"threads": 0}, {"energy": []}])
def test_wrong_keys_are_value_errors(keys):
    with pytest.raises(ValueError, match=next(iter(keys))):
        wto.run(**{**WW, **keys})


def test_warnings_are_pythons():
    with pytest.warns(wto.PrecisionWarning):
        wto.run(**WW, integration={"precision": 1e-6, "max_points": 1e5})
    with pytest.warns(wto.ResultWarning, match="no effect"):
        wto.run(**WW, model={"mh": 120})


def test_batches_are_the_events_of_one_call():
    keys = {**WW, "events": {"weights": {"same": {"lambda_z": 0}, "other": {"lambda_z": 0.5}}}}
    whole, batches = wto.events(10_000, **keys), list(wto.event_batches(10_000, size=3000, threads=1, **keys))
    assert np.array_equal(np.concatenate([batch.momenta for batch in batches]), whole.momenta)
    assert (whole.pdg == [13, -14, 2, -1]).all() and (whole.helicities == [-1, 1, -1, 1]).all()
    assert np.allclose(whole.weights["same"], 1) and whole.weights["other"].std() > 0.01


def test_a_fit_follows_the_mass_of_an_undecayed_higgs_boson():
    card = {"process": "mu- mu+ h", "energy": 240}
    fitted = wto.Fit(**card).run(mh=126).results[0]
    own = wto.run(**card, model={"mh": 126}).results[0]
    assert abs(fitted.sigma_pb - own.sigma_pb) < 4 * np.hypot(fitted.error_pb, own.error_pb)


def test_shorter_states_leave_places_empty():
    sample = wto.events(2000, process=["z h", "vm vm~ h"], energy=240, beams={"isr": "none"})
    is_short = sample.pdg[:, 2] == 0
    assert sample.momenta.shape == (2000, 3, 4) and 0 < is_short.sum() < 2000
    assert (sample.pdg[is_short] == [23, 25, 0]).all() and (sample.pdg[~is_short] == [14, -14, 25]).all()
    assert set(sample.helicities[is_short, 0]) == {-1, 0, 1} and (sample.helicities[is_short, 1:] == 9).all()
    assert np.allclose(sample.momenta.sum(axis=1), [240, 0, 0, 0])


def test_ctrl_c_stops_a_run_and_other_threads_go_on():
    # A job in the background starts with this signal ignored, and the run would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        wto.run(**WW, integration={"precision": 1e-9, "max_points": 10**9})


def sigma(energy):
    return wto.run(process=2, energy=energy).results[0].sigma_pb


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_run():
    own = sigma(190)
    time.sleep(0.1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(sigma, [190]).get(60) == own


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL):
        exec(block, names)  # noqa: S102
    assert np.all(np.abs(names["best"].x - [80.38, 2.1]) < 3 * names["errors"])
    assert names["errors"][0] < 0.0005 and json.loads(names["report"].json)["results"]


# What must hold after the Python blocks of each guide.
GUIDES = {
    "w-mass": "abs(mass - 80.4) < 3 * mass_error < 0.04",
    "higgs-recoil": "len(showered) == 5000 and 125 < np.nanmedian(before) < np.nanmedian(after) < 127",
    "smeft": "names == ['clq', 'cwtil'] and all(abs(best - [5, -8]) < 4 * errors) and all(errors < 4)",
    "long-lived": "1e-11 < mixing[events >= 3].min() < 5e-11 and mass[events >= 3].max() == 60",
}


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/guide-*.md")), ids=lambda page: page.stem)
def test_a_guide_reaches_its_result_and_its_plot(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": {**os.environ, "PATH": path, "MPLBACKEND": "svg"}, "timeout": 600}
    text, script = page.read_text(), ""
    for language, name, body in re.findall(r"```(\w+) ?(\S*)\n(.*?)```", text, re.DOTALL):
        if name:
            (tmp_path / name).write_text(body)
        elif language == "sh":
            subprocess.run(["sh", "-ec", body], check=True, **options)
        elif language == "python":
            script += body
    script += f"assert {GUIDES[page.stem.removeprefix('guide-')]}"
    subprocess.run([sys.executable, "-c", script], check=True, **options)
    assert (tmp_path / re.search(r"\(images/(.*?)\)", text)[1]).exists()


def test_histograms_add_as_the_sum_does():
    mass = {"histogram": "mass(sum quark)", "range": [60, 100], "bins": 4}
    plane = {"histogram": ["mass(sum quark)", "cos_theta(lepton)"], "range": [[60, 100], [-1, 1]], "bins": [4, 3]}
    keys = {"energy": 240, "integration": {"precision": 1e-2}, "observables": {"m": mass, "p": plane}}
    report = wto.run(process="l v q q", **keys)
    for name in "mp":
        added, own = sum(row.observables[name] for row in report.results), report.sums[0].observables[name]
        assert isinstance(own, PlottableHistogram)
        assert np.allclose(added.values(flow=True), own.values(flow=True), rtol=1e-12)
        assert np.allclose(added.variances(flow=True), own.variances(flow=True), rtol=1e-12)
        assert np.allclose((np.float64(3) * own - own / 0.5).errors_pb, own.errors_pb, rtol=1e-12)
    assert np.array_equal(hist.Hist(own).values(), own.values_pb) and own.values_pb.shape == (4, 3)
    with pytest.raises(wto.InputError, match="different bins"):
        own + report.sums[0].observables["m"]


@pytest.mark.parametrize("keys", [{}, {"events": {"photon_pt": True}, "beams": {"crossing_angle_mrad": 30}}])
def test_m2_takes_events_with_radiation(keys):
    sample = wto.events(np.int64(300), threads=np.int32(1), **WW, **keys)
    assert np.allclose(sample.beams.sum(axis=1), sample.momenta.sum(axis=1), atol=1e-9)
    assert np.allclose((sample.beams + sample.photons).sum(axis=1)[:, 0], 190, rtol=1e-3)
    joined = np.concatenate([sample.beams, sample.momenta], axis=1)
    assert np.allclose(wto.m2(sample, process=2, threads=2), wto.m2(joined, process=2), rtol=1e-6)
    assert (wto.m2(wto.events(300, process="ta- vt~ c s~", energy=190), process="ta- vt~ c s~") > 0).all()


def test_a_fit_varies_the_beams_and_is_pickled(tmp_path):
    card = tmp_path / "card.toml"
    card.write_text("process = 2\nenergy = [160, 162]\nbeams.spread = 0.001\nintegration.precision = 3e-3")
    fit = wto.Fit(card)
    card.unlink()
    moved = fit.run(energy=np.array([160.5, 162.5]), spread=0.005)
    own = wto.run(process=2, energy=[160.5, 162.5], beams={"spread": 0.005})
    assert (abs(moved.sigma_pb - own.sigma_pb) < 4 * np.hypot(moved.error_pb, own.error_pb)).all()
    assert np.array_equal(pickle.loads(pickle.dumps(fit)).run(mw=80.3).sigma_pb, fit.run(mw=80.3).sigma_pb)


@pytest.mark.parametrize("keys", [{"energy": 190}, {"process": 2}, {**WW, "model": {"mw": "x y"}}, {**WW, "a..b": 1}])
def test_messages_speak_of_keywords(keys):
    with pytest.raises(wto.InputError, match="keyword") as raised:
        wto.run(**keys)
    assert "--" not in str(raised.value) and "command line" not in str(raised.value)
