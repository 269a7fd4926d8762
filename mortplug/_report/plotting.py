"""The look of every figure."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mortplug._report.views import outer_quantiles
from mortplug._wording import printable

#: Okabe and Ito's colours, which people with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#F0E442")
SEX_COLOURS = {"M": "#0072B2", "F": "#D55E00"}
INK, GREY = "#1b1f24", "#8a9099"
_WIDTH = 8.0
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a country's name is a dollar sign
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "axes.xmargin": 0.01,
    "grid.color": "#e6e8eb",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    caption: str
    figure: Figure

    @cached_property
    def png(self) -> bytes:
        return self.image("png")

    def image(self, file_type: str) -> bytes:
        stream = io.BytesIO()
        self.figure.savefig(stream, format=file_type, dpi=150)
        return stream.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE):
        yield


def panels(count: int, columns: int, height: float = 2.4) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels, row by row."""
    rows = -(-count // columns)
    figure = Figure(figsize=(_WIDTH, height * rows + 0.5), layout="constrained")
    axes = [figure.add_subplot(rows, columns, at + 1) for at in range(count)]
    for panel in axes:
        panel.xaxis.set_major_locator(
            MaxNLocator(6 if columns < 3 else 4, integer=True, steps=[1, 2, 5, 10])
        )
        panel.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return figure, axes


def describe(panel: Axes, title: str, x: str, y: str) -> None:
    panel.set(title=_fitting(title, 48), xlabel=_fitting(x, 48), ylabel=y)


def fan(
    panel: Axes,
    x: "pd.Series[Any]",
    table: pd.DataFrame,
    colour: Any,
    label: str = "",
    *,
    outlined: bool = False,
) -> None:
    """The band between a table's outer quantiles. Outlined bands stay apart where they overlap."""
    if quantiles := outer_quantiles(table):
        face = to_rgba(colour, 0.05 if outlined else 0.22)
        edge = {"edgecolor": to_rgba(colour, 0.7), "linewidth": 0.5 * outlined}
        panel.fill_between(x, *(table[q] for q in quantiles), facecolor=face, label=label, **edge)  # type: ignore[arg-type]


def finish(
    figure: Figure, *, synthetic: bool, entries: Sequence[tuple[Artist, str]] = ()
) -> Figure:
    """Put one legend under the panels, by default of all that they label, and any notice above."""
    if not entries:
        labelled = (zip(*panel.get_legend_handles_labels(), strict=True) for panel in figure.axes)
        entries = list(
            {label: (handle, label) for each in labelled for handle, label in each}.values()
        )
        if all(label[:4].isdigit() for _, label in entries):
            entries = sorted(entries, key=lambda entry: entry[1])  # years
    if entries:
        labels = [textwrap.fill(_fitting(label, 220), 110) for _, label in entries]
        columns = max(1, min(len(labels), 110 // (max(map(len, labels)) + 9)))
        if sum(map(len, labels)) + 9 * len(labels) <= 118:
            columns = len(labels)
        lines = -(-len(labels) // columns) + sum(label.count("\n") for label in labels)
        figure.set_figheight(figure.get_figheight() + 0.19 * (lines - 1))
        figure.legend([h for h, _ in entries], labels, loc="outside lower center", ncols=columns)
    if synthetic:
        figure.suptitle("Synthetic data", x=0.995, ha="right", color="#a15c00", fontsize=8)
    return figure


def _fitting(text: str, length: int) -> str:
    text = printable(text).replace("\n", " ")
    return text if len(text) <= length else f"{text[: length - 1]}…"
