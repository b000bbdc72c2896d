"""Next-to-leading order from Python."""

import numpy as np
import pytest
import wto

MUONS = {"process": "mu- mu+", "energy": 90, "corrections": {"nlo": ["ew"]}, "integration": {"precision": 2e-3}}

pytestmark = pytest.mark.filterwarnings("ignore::wto.ResultWarning")


def test_the_contributions_add_up():
    row = wto.run(**MUONS).results[0]
    assert list(row.contributions) == ["born", "virtual_ew", "real_ew", "folded_ew"]
    assert sum(part.value for part in row.contributions.values()) == pytest.approx(row.sigma_pb, rel=1e-12)


def test_a_fit_is_smooth_and_agrees_with_a_run():
    model = {"mass_convention": "propagator", "mz": 91.15}
    fit = wto.Fit(**MUONS, model=model)
    reports = [fit.run(mz=mass) for mass in (91.149, 91.15, 91.151, 91.25)]
    low, middle, high, far = (report.sigma_pb[0] for report in reports)
    assert abs(low + high - 2 * middle) < 0.02 * abs(high - low)
    plain = wto.run(**MUONS, model=model | {"mz": 91.25})
    assert abs(far - plain.sigma_pb[0]) < 4 * np.hypot(reports[3].error_pb[0], plain.error_pb[0])
