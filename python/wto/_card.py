"""From Python's values to the keys of a card."""

import json
import numbers
import os
from collections.abc import Mapping

import numpy as np

from ._native import Card, InputError

Path = str | os.PathLike[str]


def toml(key: str, value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, int) else repr(float(value))
    if isinstance(value, Mapping):
        pairs = (f"{toml(key, str(name))} = {toml(f'{key}.{name}', own)}" for name, own in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(toml(key, element) for element in value) + "]"
    raise InputError(f"{key}: a card cannot hold {type(value).__name__}; give a number, a string, a list or a dict")


def read(path: Path | None, keys: Mapping[str, object]) -> Card:
    if not isinstance(path, str | os.PathLike | None):
        raise InputError(f"the card is the name of a file, not {type(path).__name__}; give keys as keywords")
    given = {key: value for key, value in keys.items() if not isinstance(value, Mapping) or value}
    return Card(path, [(key, toml(key, value)) for key, value in given.items()])
