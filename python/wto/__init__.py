"""Cross sections, matrix elements and events for e⁺e⁻ → two to six particles.

Each call takes the name of a card, keywords, or both. The keywords are the card's keys, and its tables are dicts:

>>> run(process="mu- vm~ u d~", energy=240, model={"mw": 80.37}).results[0].sigma_pb
"""

import numbers
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _card, _native
from ._card import Path
from ._histogram import Floats, Histogram
from ._native import InputError
from ._progress import job
from ._report import PrecisionWarning, Report, ResultWarning, Row, told

__all__ = [
    "Events",
    "Fit",
    "Histogram",
    "InputError",
    "PrecisionWarning",
    "Report",
    "ResultWarning",
    "Row",
    "event_batches",
    "events",
    "m2",
    "run",
]
__version__ = _native.VERSION


def run(card: Path | None = None, *, threads: int | None = None, **keys: object) -> Report:
    """Computes all that a card asks for. A list or an array in place of a number is a scan."""
    with job(threads) as own:
        return told(_card.read(card, keys).run(own))


def m2(momenta: ArrayLike, card: Path | None = None, **keys: object) -> Floats:
    """|M|² for an array (n, legs, 4): E, px, py, pz in GeV of the positron, the electron and each final particle."""
    try:
        points = np.asarray(momenta).astype(np.float64, order="C", casting="same_kind", copy=False)
    except (TypeError, ValueError) as cause:
        raise InputError(f"momenta: expected an array of real numbers: {cause}") from cause
    if points.ndim < 2 or points.shape[-1] != 4:
        raise InputError(f"momenta: expected a shape like (n, 6, 4), not {points.shape}; the beams come first")
    flat = np.require(points.reshape(-1), requirements=["C", "A"])
    return _card.read(card, keys).m2(flat, points.shape[-2]).reshape(points.shape[:-2])


class Fit:
    """A card that is set up once, and then evaluated on the same points, so that its results are smooth.

    Its methods take numbers of `[model]` as keywords: `fit.run(mw=80.4)`.
    """

    def __init__(self, card: Path | None = None, *, threads: int | None = None, **keys: object) -> None:
        self._card, self._keys, self._threads = card, keys, threads
        with job(threads) as own:
            self._native = _card.read(card, keys).fit(own)

    def run(self, **model: float) -> Report:
        """The report at these parameters. It raises no warnings; they are in its `warnings`."""
        for name, value in model.items():
            if not isinstance(value, numbers.Real):
                raise InputError(f"model.{name}: expected one number, not {type(value).__name__}")
        with job(self._threads) as own:
            given = [(f"model.{name}", float(value)) for name, value in model.items()]
            return Report(self._native.at(given, own).written(True))

    def m2(self, momenta: ArrayLike, **model: float) -> Floats:
        """|M|² at these parameters, as `wto.m2` gives it."""
        return m2(momenta, self._card, **{**self._keys, **{f"model.{name}": value for name, value in model.items()}})


@dataclass(frozen=True)
class Events:
    """Unweighted events. Their final particles are in the order of the process.

    Each event has as many places as the longest state of the card. Those that it leaves over have the code 0.
    """

    momenta: Floats
    """(n, particles, 4): E, px, py and pz in GeV."""
    pdg: NDArray[np.int32]
    """(n, particles)"""
    helicities: NDArray[np.int8]
    """(n, particles): −1 or 1, 0 for a longitudinal vector, and 9 for a scalar or an empty place."""
    weights: dict[str, Floats]
    """Those of `events.weights`, as ratios to the weight that all events share."""
    report: Report
    """The cross sections."""

    def __len__(self) -> int:
        return len(self.momenta)


def _count(name: str, value: float) -> int:
    if not (isinstance(value, numbers.Real) and 1 <= value <= 1e12 and value == int(value)):
        raise InputError(f"{name}: expected a whole number from 1 to 1e12, not {value!r}")
    return int(value)


def _drawn(sample: _native.Sample, report: Report, start: int, end: int, threads: int | None) -> Events:
    with job(threads) as own:
        momenta, pdg, helicities, weights = sample.events(start, end, own)
    names = sample.weight_names()
    count = end - start
    named = dict(zip(names, weights.reshape(count, len(names)).T, strict=True))
    return Events(momenta.reshape(count, -1, 4), pdg.reshape(count, -1), helicities.reshape(count, -1), named, report)


def events(count: int, card: Path | None = None, *, threads: int | None = None, **keys: object) -> Events:
    """The first `count` events of a card: the same as `wto events` writes."""
    count = _count("count", count)
    if count > 10**8:
        raise InputError("count: so many events do not fit in memory; use wto.event_batches")
    with job(threads) as own:
        sample = _card.read(card, keys).sample(own)
    return _drawn(sample, told(sample.report()), 0, count, threads)


def event_batches(
    count: int, card: Path | None = None, *, size: int = 131_072, threads: int | None = None, **keys: object
) -> Iterator[Events]:
    """The same events, `size` at a time, so that the memory does not grow with `count`."""
    count, size = _count("count", count), _count("size", size)
    with job(threads) as own:
        sample = _card.read(card, keys).sample(own)
    report = told(sample.report())
    return (_drawn(sample, report, start, min(start + size, count), threads) for start in range(0, count, size))
