"""Warnings that travel with a run: to the terminal, run.json and the report."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from mortplug._wording import printable

_collector: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(message: str) -> None:
    """Tell the user about something that does not stop the run. Repeats are told once."""
    collected = _collector.get()
    if collected is None:
        warnings.warn(message, stacklevel=2)
    elif message not in collected:
        collected.append(message)


def tell_collected() -> None:
    """Print the warnings that have been gathered so far, and forget them."""
    collected = _collector.get() or []
    sys.stdout.flush()
    while collected:
        print(printable(f"Warning: {collected.pop(0)}"), file=sys.stderr)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather what is warned about in this block, and keep it from any enclosing block."""
    collected: list[str] = []
    token = _collector.set(collected)
    try:
        yield collected
    finally:
        _collector.reset(token)
