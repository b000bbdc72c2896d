"""Cross sections, matrix elements and events for e⁺e⁻ → two to six particles.

Each call takes the name of a card, keywords, or both. The keywords are the card's keys, and its tables are dicts:

>>> run(process="mu- vm~ u d~", energy=240, model={"mw": 80.37}).results[0].sigma_pb
"""

import json
import numbers
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _card, _native
from ._card import Path
from ._histogram import Floats, Histogram, Histogram2d
from ._native import InputError
from ._progress import job
from ._report import PrecisionWarning, Report, ResultWarning, Row, told

__all__ = [
    "Events",
    "Fit",
    "Histogram",
    "Histogram2d",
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


def m2(
    momenta: "ArrayLike | Events",
    card: Path | None = None,
    *,
    threads: int | None = None,
    loop: str | None = None,
    **keys: object,
) -> Floats:
    """|M|² for `Events`, or for an array (n, legs, 4): E, px, py, pz in GeV of the two beams and each final particle.

    With `loop="ew"` or `"qcd"`, and μ in GeV as `scale`, the result has the shape (n, 4): the Born term, and the finite
    part and the poles 1/ε and 1/ε² of its interference with the loops.
    """
    if loop is None:
        return _m2(momenta, _card.read(card, keys), threads)
    scale = keys.pop("scale", None)
    if scale is not None and not isinstance(scale, numbers.Real):
        raise InputError(f"scale: expected a number in GeV, not {scale!r}")
    return _m2(momenta, _card.read(card, keys), threads, (str(loop), None if scale is None else float(scale)))


def _m2(
    momenta: "ArrayLike | Events", card: _native.Card, threads: int | None, loop: tuple[str, float | None] | None = None
) -> Floats:
    try:
        points = np.asarray(momenta._points if isinstance(momenta, Events) else momenta)
        points = points.astype(np.float64, order="C", casting="same_kind", copy=False)
    except (TypeError, ValueError) as cause:
        raise InputError(f"momenta: expected an array of real numbers: {cause}") from cause
    if points.ndim < 2 or points.shape[-1] != 4:
        raise InputError(f"momenta: expected a shape like (n, 6, 4), not {points.shape}; the beams come first")
    flat = np.require(points.reshape(-1), requirements=["C", "A"])
    with job(threads) as own:
        if isinstance(momenta, Events):
            codes = card.final_codes(own)
            if any(event != codes for event in np.unique(momenta.pdg, axis=0).tolist()):
                raise InputError(f"process: not all events have its particles {codes} in this order; name theirs")
        if loop is None:
            return card.m2(flat, points.shape[-2], own).reshape(points.shape[:-2])
        values, cautions = card.loops(flat, points.shape[-2], *loop, own)
    for caution in cautions:
        warnings.warn(caution, ResultWarning, stacklevel=3)
    return values.reshape((*points.shape[:-2], 4))


_OF_BEAMS = {f"{beam}_{key}" for beam in ["electron", "positron"] for key in ["energy", "spread", "polarisation"]}


class Fit:
    """A card that is set up once, and then evaluated on the same points, so that its results are smooth.

    Its methods take numbers of `[model]`, of `[beams]` and of `[define]`, and the energy, as keywords:
    `fit.run(mw=80.4, spread=0.001)`. A key that the card scans takes as many values. A fit can be pickled.
    """

    def __init__(self, card: Path | None = None, *, threads: int | None = None, **keys: object) -> None:
        self._set_up(_card.read(card, keys), threads)

    def _set_up(self, card: _native.Card, threads: int | None) -> None:
        with job(threads) as own:
            self._native = card.fit(own)
        self._card, self._threads = self._native.stored_card(), threads
        self._sections = {
            entry["path"][1]: entry["path"][0]
            for entry in json.loads(self._card)["entries"]
            if entry["path"][0] in ["define", "model"]
        }

    def _settings(self, values: dict[str, ArrayLike]) -> list[tuple[str, str]]:
        settings = []
        for name, value in values.items():
            section = self._sections.get(name, "beams" if name in _OF_BEAMS or name == "spread" else "model")
            key = name if name == "energy" else f"{section}.{name}"
            if not all(isinstance(own, numbers.Real) for own in np.ravel(np.array(value, dtype=object))):
                raise InputError(f"{key}: expected one number, or one for each value of its scan, not {value!r}")
            settings.append((key, _card.toml(key, value)))
        return settings

    def run(self, **values: ArrayLike) -> Report:
        """The report at these values. It raises no warnings; they are in its `warnings`."""
        with job(self._threads) as own:
            return Report(self._native.at(self._settings(values), own).written(True))

    def m2(self, momenta: "ArrayLike | Events", **values: ArrayLike) -> Floats:
        """|M|² at these values, as `wto.m2` gives it."""
        return _m2(momenta, _native.Card.restored(self._card, self._settings(values)), self._threads)

    def __getstate__(self) -> tuple[str, int | None]:
        return self._card, self._threads

    def __setstate__(self, state: tuple[str, int | None]) -> None:
        # The same card gives the same points again.
        self._set_up(_native.Card.restored(state[0], []), state[1])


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
    beams: Floats = field(default_factory=lambda: np.empty((0, 2, 4)))
    """(n, 2, 4): the positron and the electron after their radiation. They add up to the final particles."""
    photons: Floats = field(default_factory=lambda: np.empty((0, 2, 4)))
    """(n, 2, 4): the photons that those two have radiated."""
    _points: Floats = field(default_factory=lambda: np.empty((0, 2, 4)), repr=False)
    """The beams and the final particles as the amplitude has them, which lacks the masses that a shower needs."""

    def __len__(self) -> int:
        return len(self.momenta)


def _count(name: str, value: float) -> int:
    if not (isinstance(value, numbers.Real) and 1 <= value <= 1e12 and value == int(value)):
        raise InputError(f"{name}: expected a whole number from 1 to 1e12, not {value!r}")
    return int(value)


def _drawn(sample: _native.Sample, report: Report, start: int, end: int, threads: int | None) -> Events:
    with job(threads) as own:
        vectors, pdg, helicities, weights = sample.events(start, end, own)
    names = sample.weight_names()
    count = end - start
    named = dict(zip(names, weights.reshape(count, len(names)).T, strict=True))
    momenta, initial, points = (own.reshape(count, -1, 4) for own in vectors)
    pdg, helicities = pdg.reshape(count, -1), helicities.reshape(count, -1)
    return Events(momenta, pdg, helicities, named, report, initial[:, :2], initial[:, 2:], points)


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
