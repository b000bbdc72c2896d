"""Results, with the names of the JSON output."""

import html
import json
import warnings
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np

from . import _native
from ._histogram import Floats, Histogram, Histogram2d


class ResultWarning(UserWarning):
    """Something that you should know about a result."""


class PrecisionWarning(ResultWarning):
    """The precision was not reached."""


@dataclass(frozen=True)
class Number:
    """A mean, a moment, a density or a derivative, with its standard error."""

    value: float
    error: float


Observables = dict[str, Number | Histogram | Histogram2d]


@dataclass(frozen=True)
class Term:
    """The coefficients of one monomial of `model.expand`."""

    powers: dict[str, int]
    sigma_pb: float
    error_pb: float
    observables: Observables


@dataclass(frozen=True)
class Sum:
    """The sum over the processes at one point of the scan; `rows` are places in `results`."""

    energy: float
    sigma_pb: float
    error_pb: float
    rows: list[int]
    observables: Observables = field(default_factory=dict, compare=False, repr=False)
    expansion: list[Term] = field(default_factory=list, compare=False, repr=False)
    process: str = "sum"
    """That of a class is as the card has it."""


def _observables(fields: dict[str, Any], inputs: dict[str, Any]) -> Observables:
    def one(name: str, own: dict[str, Any]) -> Number | Histogram | Histogram2d:
        if "edges" not in own:
            return Number(next(iter(own.values())), own["error"])
        label = inputs["observables"][name]["histogram"]
        if "outside_pb" in own:
            return Histogram2d(own, label)
        return Histogram(own, label if isinstance(label, str) else label[0])

    return {name: one(name, own) for name, own in fields.get("observables", {}).items()}


def _expansion(fields: dict[str, Any], inputs: dict[str, Any]) -> list[Term]:
    terms = fields.get("expansion", [])
    return [Term(own["powers"], own["sigma_pb"], own["error_pb"], _observables(own, inputs)) for own in terms]


class Row:
    """One process at one point of the scan. `inputs` has every setting and derived parameter."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.process: str = fields["process"]
        self.energy: float = fields["energy"]
        self.sigma_pb: float = fields["sigma_pb"]
        self.error_pb: float = fields["error_pb"]
        self.points: int = fields["points"]
        self.converged: bool = fields["converged"]
        self.inputs: dict[str, Any] = fields["inputs"]
        self.observables = _observables(fields, self.inputs)
        self.expansion = _expansion(fields, self.inputs)
        self.contributions: dict[str, Number] = {
            own["name"]: Number(own["sigma_pb"], own["error_pb"]) for own in fields.get("contributions", [])
        }
        """With `corrections.nlo`, the parts that add up to σ, in pb."""

    def __repr__(self) -> str:
        return f"<{self.process} at {self.energy:g} GeV: {self.sigma_pb:.6g} ± {self.error_pb:.2g} pb>"


class Report:
    """All results of a card, from their JSON. `energy`, `sigma_pb` and `error_pb` have an element for each row."""

    def __init__(self, text: str) -> None:
        self._native = _native.Report(text)
        self.json = text
        fields = json.loads(text)
        self.results = [Row(row) for row in fields["results"]]
        self.sums = [self._sum(own) for own in fields.get("sums", [])]
        self.classes = [self._sum(own) for own in fields.get("classes", [])]
        self.scanned: list[str] = fields.get("scanned", [])
        self.warnings: list[str] = fields.get("warnings", [])
        self.energy: Floats = np.array([row.energy for row in self.results])
        self.sigma_pb: Floats = np.array([row.sigma_pb for row in self.results])
        self.error_pb: Floats = np.array([row.error_pb for row in self.results])

    def _sum(self, fields: dict[str, Any]) -> Sum:
        inputs = self.results[fields["rows"][0]].inputs
        numbers = fields["energy"], fields["sigma_pb"], fields["error_pb"], fields["rows"]
        observables = _observables(fields, inputs)
        for name, total in observables.items():
            parts = [self.results[row].observables.get(name) for row in fields["rows"]]
            if not isinstance(total, Number):
                total._share_errors([part for part in parts if isinstance(part, Histogram | Histogram2d)])
        return Sum(*numbers, observables, _expansion(fields, inputs), fields.get("process", "sum"))

    @property
    def table(self) -> dict[str, list[Any]]:
        """Columns for `pandas.DataFrame`: the process, the scanned keys, σ, and the observables that are numbers."""
        rows = self.results
        keys = ["process", "energy", *self.scanned]
        table: dict[str, list[Any]] = {
            key: [reduce(lambda part, name: part.get(name, {}), key.split("."), row.inputs) for row in rows]
            for key in keys
        }
        table |= {name: [getattr(row, name) for row in rows] for name in ["sigma_pb", "error_pb", "converged"]}
        for index, row in enumerate(rows):
            for name, own in row.observables.items():
                if isinstance(own, Number):
                    table.setdefault(name, [None] * len(rows))[index] = own.value
                    table.setdefault(f"{name}_error", [None] * len(rows))[index] = own.error
        return table

    def __repr__(self) -> str:
        return self._native.written(False)

    def _repr_html_(self) -> str:
        return f"{self._native.plot() or ''}<pre>{html.escape(repr(self))}</pre>"

    def __reduce__(self) -> tuple[type["Report"], tuple[str]]:
        return Report, (self.json,)


def told(native: _native.Report) -> Report:
    """The report, after its warnings have been raised at the user's call."""
    report = Report(native.written(True))
    for warning in report.warnings:
        warnings.warn(warning, ResultWarning, stacklevel=3)
    if not all(row.converged for row in report.results):
        message = "the precision was not reached; raise integration.max_points, or ask for less"
        warnings.warn(message, PrecisionWarning, stacklevel=3)
    return report
