"""From text to cells: CSV with any delimiter, TSV, and columns parted by white space."""

import csv
import gc
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice

from mortplug._errors import InputError
from mortplug._files import limits
from mortplug._files.sheet import Sheet

#: Commas come last, as they also stand in numbers and in the keys of Eurostat's TSV files.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_FILLED_LINE = re.compile(r"^[^\w\n]*\w.*", re.MULTILINE)
_SAMPLE_LINES = 100
_END = "\0"


def split(name: str, text: str, decimal: str | None) -> Sheet:
    delimiter = _delimiter(text)
    limits.hold(name, text.count("\n"), limits.TEXT_LINES, "lines")
    if delimiter != " ":
        limits.hold(name, text.count(delimiter), limits.TEXT_CELLS, "cells")
    rows: list[list[str]] = []
    lines = [1]
    # Large files repeat a few thousand cells millions of times, so equal cells share one string.
    shared: dict[str, str] = {}
    with _no_garbage_collection(), suppress(csv.Error):
        for row, line in _rows(chain(_lines(text), [_END]), delimiter):
            rows.append(list(map(shared.setdefault, row, row)))
            lines.append(line + 1)
    if rows[-1:] != [[_END]]:
        swallowed = bool(rows and rows[-1] and rows[-1][-1].endswith(_END))
        raise InputError(
            f"{name}, line {lines[-1 - swallowed]}: a quotation mark is never closed, or a cell is "
            "far too long. Correct the line, or download the file again if it was cut short."
        )
    return Sheet(
        file=name,
        rows=rows[:-1],
        lines=lines[:-2],
        delimiter=delimiter,
        unfinished=not text.endswith("\n"),
        decimal=decimal,
    )


def split_head(head: str) -> Iterator[list[str]]:
    """The rows at the start of a text, as far as they can be read."""
    with suppress(csv.Error):
        yield from (row for row, _ in _rows(_lines(head), _delimiter(head)))


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Each row with the line on which it ends."""
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    return ((list(map(str.strip, row)), reader.line_num) for row in reader)


def _lines(text: str) -> Iterator[str]:
    """Lines with their endings, a block at a time so that the text is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + (1 << 20)) + 1 or len(text)
        yield from [line + "\n" for line in text[start:end].removesuffix("\n").split("\n")]
        start = end


def _delimiter(text: str) -> str:
    """The first delimiter that cuts most lines into the same number of cells."""
    if (declared := _DECLARED.match(text)) and declared[1] in _DELIMITERS:
        return declared[1]
    found = _FILLED_LINE.finditer(text, 0, 1 << 18)
    sample = [line[0] for line in islice(found, _SAMPLE_LINES)]
    unquoted = [re.sub('"[^"]*"', "x", line) for line in sample if not line.startswith("#")]
    support = {d: _agreeing(line.count(d) for line in unquoted) for d in _DELIMITERS}
    best = max(support.values())
    if _agreeing(len(line.split()) - 1 for line in unquoted) > 2 * best and best < 3:
        return " "
    return next(d for d in _DELIMITERS if support[d] > best / 2) if best else ","


def _agreeing(cuts: Iterable[int]) -> int:
    return max(Counter(filter(None, cuts)).values(), default=0)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The collector would walk all rows made so far again and again, and find nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
