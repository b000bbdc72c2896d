"""Histograms, in the shape of the UHI plotting protocol."""

from collections.abc import Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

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


class Histogram:
    """The cross section in each bin, in pb. mplhep and hist take it as it is."""

    kind = "COUNT"

    def __init__(self, fields: dict[str, Any], label: str) -> None:
        self.edges: Floats = np.array(fields["edges"], dtype=float)
        self.axes = (Axis(self.edges, label),)
        self._values = np.array([fields["underflow_pb"], *fields["values_pb"], fields["overflow_pb"]])
        self._errors = np.array([fields["underflow_error_pb"], *fields["errors_pb"], fields["overflow_error_pb"]])
        self.values_pb: Floats = self._values[1:-1]
        self.errors_pb: Floats = self._errors[1:-1]
        self._sparse = np.zeros(len(self._values), dtype=np.bool_)
        self._sparse[fields.get("sparse_bins", [])] = True

    def values(self, flow: bool = False) -> Floats:
        """The bins; with `flow`, between the underflow and the overflow."""
        return self._values if flow else self.values_pb

    def variances(self, flow: bool = False) -> Floats:
        """The squares of their standard errors."""
        return np.square(self._errors if flow else self.errors_pb)

    def sparse(self, flow: bool = False) -> NDArray[np.bool_]:
        """For each bin, whether hardly any point has reached it, so that it may be too low by many times its error."""
        return self._sparse if flow else self._sparse[1:-1]

    def counts(self, flow: bool = False) -> Floats:
        """The numbers of events that would give the same relative errors."""
        variances = self.variances(flow)
        counts = np.zeros_like(variances)
        np.divide(self.values(flow) ** 2, variances, out=counts, where=variances > 0)
        return counts

    def _to_boost_histogram_(self) -> Any:
        import boost_histogram as boost

        axis = boost.axis.Variable(self.edges)
        axis.label = self.axes[0].label
        histogram = boost.Histogram(axis, storage=boost.storage.Weight())
        histogram[...] = np.stack([self.values(flow=True), self.variances(flow=True)], axis=-1)
        return histogram

    def __repr__(self) -> str:
        return f"<Histogram of {self.axes[0].label}: {len(self.axes[0])} bins, {self.values_pb.sum():.6g} pb>"
