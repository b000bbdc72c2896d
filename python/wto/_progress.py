"""The progress of a long call, in a terminal or a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from ._native import InputError

WIDTH = 40


@contextmanager
def job(threads: int | None) -> Iterator[tuple[int, Callable[[float], None]]]:
    if threads is not None and not (isinstance(threads, int | np.integer) and 1 <= int(threads) <= 1024):
        raise InputError(f"threads: expected a whole number from 1 to 1024, not {threads!r}")
    is_seen = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    start, is_shown = time.monotonic(), False

    def show(share: float) -> None:
        nonlocal is_shown
        if is_seen and time.monotonic() > start + 0.5:
            is_shown = True
            print(f"\r{'█' * round(WIDTH * share):░<{WIDTH}} {share:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield int(threads or 0), show
    finally:
        if is_shown:
            print("\r" + " " * (WIDTH + 5) + "\r", end="", file=sys.stderr, flush=True)
