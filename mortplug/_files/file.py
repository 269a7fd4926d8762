"""A file as a reader sees it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from mortplug._config.options import option


@dataclass(frozen=True)
class Hints:
    """What a file does not say about itself."""

    format: str | None = option(None, "The reader to use, where the content does not tell")
    source: str | None = option(None, "Who published the file, as merge.priority names them")
    country: str | None = option(None, "The country of all rows")
    sex: Literal["M", "F", "T"] | None = option(None, "The sex of all rows")
    year: int | None = option(None, "The year of all rows")
    measure: Literal["deaths", "exposure", "population", "cohort_deaths"] | None = option(
        None, "What the values count"
    )
    columns: Mapping[str, str] = option({}, "The file's own column names, such as {age: Alter}")
    decimal: Literal[".", ","] | None = option(None, "The decimal mark")
    encoding: str | None = option(None, "The text encoding, such as cp1250")


@dataclass(frozen=True, eq=False)
class File:
    """A file, already unpacked from any archive. `name` is its path, as messages give it."""

    name: str
    content: bytes
    hints: Hints = field(default_factory=Hints)
