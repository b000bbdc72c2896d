"""Histograms, in the shape of the UHI plotting protocol."""

from __future__ import annotations

import copy
import numbers
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._native import InputError

if TYPE_CHECKING:
    from typing_extensions import Self

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Axis:
    """A sequence of bins, each as its two edges."""

    edges: Floats
    label: str
    traits = SimpleNamespace(circular=False, discrete=False)

    def __len__(self) -> int:
        return len(self.edges) - 1

    def __getitem__(self, index: int) -> tuple[float, float]:
        return float(self.edges[:-1][index]), float(self.edges[1:][index])

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return (self[index] for index in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Axis) and np.array_equal(self.edges, other.edges)


class _Bins:
    """What histograms of one and of two dimensions share. They add, subtract, and scale by a number."""

    kind = "COUNT"
    # NumPy then leaves a product with one of its numbers to this class.
    __array_ufunc__ = None
    axes: tuple[Axis, ...]
    _inside: slice

    def _fill(self, values: Floats, errors: Mapping[bytes, Floats], sparse: NDArray[np.bool_]) -> None:
        """`errors` has the part of each independent integral, under the bytes that it had in its report.

        Equal states repeat one integral, bit for bit. Their errors meet under one key, and so add linearly.
        """
        self._values, self._parts, self._sparse = values, dict(errors), sparse
        self._errors: Floats = np.sqrt(np.sum([np.square(part) for part in errors.values()], axis=0))
        self.values_pb: Floats = self._values[self._inside]
        self.errors_pb: Floats = self._errors[self._inside]

    def _share_errors(self, parts: list[Histogram | Histogram2d]) -> None:
        """Makes the errors those of the rows that it is the sum of, so that they cancel in a difference."""
        if errors := self._summed_errors(parts):
            self._fill(self._values, errors, self._sparse)

    @staticmethod
    def _summed_errors(terms: Iterable[_Bins]) -> dict[bytes, Floats]:
        """The errors of a sum of histograms, for each independent integral."""
        errors: dict[bytes, Floats] = {}
        for term in terms:
            errors |= {key: errors.get(key, 0.0) + own for key, own in term._parts.items()}
        return errors

    def values(self, flow: bool = False) -> Floats:
        """The bins; with `flow`, between the underflow and the overflow."""
        return self._values if flow else self.values_pb

    def variances(self, flow: bool = False) -> Floats:
        """The squares of their standard errors."""
        return np.square(self._errors if flow else self.errors_pb)

    def sparse(self, flow: bool = False) -> NDArray[np.bool_]:
        """For each bin, whether hardly any point has reached it, so that it may be too low by many times its error."""
        return self._sparse if flow else self._sparse[self._inside]

    def counts(self, flow: bool = False) -> Floats:
        """The numbers of events that would give the same relative errors."""
        variances = self.variances(flow)
        counts = np.zeros_like(variances)
        np.divide(self.values(flow) ** 2, variances, out=counts, where=variances > 0)
        return counts

    def __mul__(self, factor: float) -> Self:
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        scaled = copy.copy(self)
        scaled._fill(self._values * factor, {key: part * factor for key, part in self._parts.items()}, self._sparse)
        return scaled

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Self:
        return self * (1 / divisor)

    def __add__(self, other: Self | int) -> Self:
        if not isinstance(other, _Bins):
            # `sum` starts from 0.
            return self if isinstance(other, int) and other == 0 else NotImplemented
        if self.axes != other.axes:
            raise InputError("these histograms have different bins; give both the same edges")
        total = copy.copy(self)
        total._fill(self._values + other._values, self._summed_errors([self, other]), self._sparse | other._sparse)
        return total

    __radd__ = __add__

    def __sub__(self, other: Self) -> Self:
        return self + other * -1

    def _to_boost_histogram_(self) -> Any:
        import boost_histogram as boost

        has_flow = len(self.axes) == 1
        axes = [boost.axis.Variable(own.edges, underflow=has_flow, overflow=has_flow) for own in self.axes]
        for axis, own in zip(axes, self.axes, strict=True):
            axis.label = own.label
        histogram = boost.Histogram(*axes, storage=boost.storage.Weight())
        histogram[...] = np.stack([self.values(flow=True), self.variances(flow=True)], axis=-1)
        return histogram

    def __repr__(self) -> str:
        labels, bins = " and ".join(own.label for own in self.axes), " × ".join(str(len(own)) for own in self.axes)
        return f"<Histogram of {labels}: {bins} bins, {self.values_pb.sum():.6g} pb>"


def _marks(fields: dict[str, Any], count: int) -> NDArray[np.bool_]:
    marks = np.zeros(count, dtype=np.bool_)
    marks[fields.get("sparse_bins", [])] = True
    return marks


class Histogram(_Bins):
    """The cross section in each bin, in pb. mplhep and hist take it as it is."""

    _inside = slice(1, -1)

    def __init__(self, fields: dict[str, Any], label: str) -> None:
        self.edges: Floats = np.array(fields["edges"], dtype=float)
        self.axes = (Axis(self.edges, label),)
        values = np.array([fields["underflow_pb"], *fields["values_pb"], fields["overflow_pb"]])
        errors = np.array([fields["underflow_error_pb"], *fields["errors_pb"], fields["overflow_error_pb"]])
        self._fill(values, {errors.tobytes(): errors}, _marks(fields, len(values)))


class Histogram2d(_Bins):
    """The same for a plane. The first index is that of the first axis. It has no bins for what lies outside."""

    _inside = slice(None)

    def __init__(self, fields: dict[str, Any], labels: list[str]) -> None:
        self.edges: list[Floats] = [np.array(own, dtype=float) for own in fields["edges"]]
        self.axes = tuple(Axis(edges, label) for edges, label in zip(self.edges, labels, strict=True))
        values, errors = np.array(fields["values_pb"]), np.array(fields["errors_pb"])
        self._fill(values, {errors.tobytes(): errors}, _marks(fields, values.size + 1)[1:].reshape(values.shape))
