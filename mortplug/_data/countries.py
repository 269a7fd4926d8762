"""Countries under the codes and names that providers give them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from mortplug._config.options import build, option
from mortplug._errors import InputError


@dataclass(frozen=True)
class Country:
    """A population that data can be about: a country, a region or a portfolio."""

    names: tuple[str, ...] = option((), "Its name, then any other names and codes")
    codes: Mapping[str, str] = option({}, "Its code at each provider that can be fetched from")
    parts: tuple[str, ...] = option((), "Countries that add up to it, where it has no data itself")
    predecessor: str | None = option(None, "The country that stands in for it in early years")
    since: int | None = option(None, "The first year in which it replaces its predecessor")

    def __post_init__(self) -> None:
        if (self.predecessor is None) != (self.since is None):
            raise InputError("A country's `predecessor` and `since` go together: give both.")


class Countries:
    """The known countries. A label that none of them has is a country of its own."""

    def __init__(self, *layers: Mapping[str, Country]) -> None:
        """Later layers add to earlier ones, and replace countries of the same code."""
        self.definitions = {code: c for layer in layers for code, c in layer.items()}
        self._codes: dict[str, str] = {}
        for code, country in self.definitions.items():
            for label in (code, *country.names, *country.codes.values()):
                if (other := self._codes.setdefault(_folded(label), code)) != code:
                    raise InputError(
                        f"{label!r} names both {other} and {code}. Take it away from one of them."
                    )
        for code in self.definitions:
            self.family([code])

    def code(self, label: str) -> str:
        """The code for any code or name. Case, accents and punctuation do not matter."""
        return self._codes.get(_folded(label), label.strip().upper())

    def __contains__(self, label: str) -> bool:
        return _folded(label) in self._codes

    def __getitem__(self, code: str) -> Country:
        """The country, with its parts and predecessor as codes."""
        country = self.definitions.get(code, Country())
        return replace(
            country,
            names=country.names or (code,),
            parts=tuple(map(self.code, country.parts)),
            predecessor=country.predecessor and self.code(country.predecessor),
        )

    def family(self, codes: Iterable[str], _above: tuple[str, ...] = ()) -> list[str]:
        """These countries with all their parts and predecessors."""
        found = []
        for code in codes:
            if code in _above:
                raise InputError(f"{code} is its own part or predecessor. Mend its definition.")
            country = self[code]
            relatives = filter(None, (*country.parts, country.predecessor))
            found += [code, *self.family(relatives, (*_above, code))]
        return list(dict.fromkeys(found))


def _folded(label: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c)
    )
    return re.sub(r"[\W_]+", " ", letters).strip().casefold()


def read_countries(path: Path) -> dict[str, Country]:
    """Countries from a YAML file that gives the fields of `Country` under each code."""
    import yaml

    try:
        # The base loader leaves every value as text, so that Norway's NO does not become false.
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        listed = yaml.load(path.read_bytes(), loader) or {}
        if not isinstance(listed, dict):
            raise InputError("It must list countries by their code.")
        return {code: build(Country, fields or {}, code) for code, fields in listed.items()}
    except (InputError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {error}") from None
