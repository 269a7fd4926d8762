"""What labels mean, in English, Dutch, French and German and in the providers' codes.

Each function gives None for a label that it cannot read.
"""

import functools
import re
import unicodedata

from mortplug.plugin import UNBOUNDED, UNKNOWN

#: An age, year or week that stands for the sum over all of them.
TOTAL = -2


@functools.lru_cache(4096)
def fold(label: str) -> str:
    """Lower-case words without accents or punctuation.

    >>> fold(" Décès_(Hommes) ")
    'deces hommes'
    """
    return " ".join(re.findall(r"[^\W_]+|%|‰", _unaccented(label)))


def phrases(listed: str) -> list[str]:
    return [phrase.strip() for phrase in listed.split(",")]


_TOTALS = phrases(
    "total, totals, tot, totaal, totale, totaux, subtotal, grand total, eindtotaal, total general,"
    "sum, som, somme, summe, gesamt, insgesamt, zusammen, ensemble, all, alle, tous, all ages,"
    "total all ages, alle leeftijden, totaal leeftijd, totaal alle leeftijden, tous ages,"
    "tous les ages, alle altersgruppen"
)
_UNKNOWNS = phrases(
    "unk, unknown, not stated, age unknown, unknown age, onbekend, leeftijd onbekend, inconnu,"
    "inconnue, age inconnu, unbekannt, alter unbekannt"
)
#: Words that name a sex wherever they stand, also in a title.
SEX_WORDS = {
    **dict.fromkeys(
        phrases("male, males, men, mannen, mannelijk, homme, hommes, masculin, manner, maenner,"
                "mannlich, maennlich"), "M"),
    **dict.fromkeys(
        phrases("female, females, women, woman, vrouw, vrouwen, vrouwelijk, femme, femmes, feminin,"
                "frau, frauen, weiblich"), "F"),
}  # fmt: skip
_SEXES = {
    **SEX_WORDS,
    **dict.fromkeys(phrases("m, h, man, mann"), "M"),
    **dict.fromkeys(phrases("f, v, w"), "F"),
    **dict.fromkeys(_TOTALS, "T"),
    **dict.fromkeys(
        phrases("t, b, both, both sexes, persons, beide, beide geslachten, mannen en vrouwen,"
                "totaal mannen en vrouwen, les deux sexes, deux sexes, beide geschlechter"), "T"),
}  # fmt: skip

_AGE_FILLER = re.compile(
    r"(?<![a-z])(years?|yrs?|y|old|aged?|from|jaar|jarigen?|van|ans?|de|d|jahren?|jahr|"
    r"jahrige|von)(?![a-z])|[\s_'\u2019]"
)
_N = "([0-9]{1,3})"
_SINGLE = re.compile(rf"{_N}(?:[.,]0+)?-?")
_BAND = re.compile(rf"{_N}(?:-+|to|t/m|totenmet|a|bis){_N}|\[{_N}[,;]{_N}\]")
_BAND_BELOW = re.compile(rf"{_N}(?:tot|bisunter|-<|to<|tounder|amoins){_N}|\[{_N}[,;]{_N}[)[]")
_BELOW = re.compile(rf"(?:<|lt|under|lessthan|below|jongerdan|minderdan|onder|moins|unter){_N}")
_AND_OVER = re.compile(
    rf"{_N}(?:\+|p|plus|(?:and|or|&)(?:over|older|above|more|up)|(?:en|of)(?:ouder|meer)|"
    rf"(?:et|ou)(?:plus|\+)|(?:und|oder)(?:mehr|alter))|(?:>=|≥|ge|ab|vanaf){_N}"
)
# A spreadsheet may have given the year a thousands separator, or decimals.
_PERIOD = re.compile(r"([0-9])[.,'\s]?([0-9]{3})(?:[.,]0+|\s*\*+|[- ]?([Ww][0-9]{1,2}))?")


def is_total(label: str) -> bool:
    return fold(label) in _TOTALS


def sex(label: str) -> str | None:
    return _SEXES.get(fold(label))


@functools.lru_cache(4096)
def ages(label: str) -> tuple[int, int] | None:
    """The first and the last age of a band.

    >>> [ages(label) for label in ("7", "Y5-9", "0 tot 5 jaar", "moins d'1 an", "85 and over")]
    [(7, 7), (5, 9), (0, 4), (0, 0), (85, 999)]
    """
    if is_total(label):
        return TOTAL, TOTAL
    if fold(label) in _UNKNOWNS:
        return UNKNOWN, UNKNOWN
    if re.search(r"[0-9][\s_']+[0-9]", label):
        label = re.sub(r"(?<=[0-9])_(?=[0-9])", "-", label)
        if "-" not in label:
            return None
    text = _AGE_FILLER.sub("", re.sub("[\u2010-\u2015\u2212]", "-", _unaccented(label)))
    if found := _numbers(_SINGLE, text):
        # "85-" and "from 85" have no upper end.
        endless = label.endswith("-") or fold(label).startswith(("from", "van", "von"))
        return found[0], UNBOUNDED if endless else found[0]
    if found := _numbers(_BAND, text):
        return found[0], found[1]
    if found := _numbers(_BAND_BELOW, text):
        return found[0], found[1] - 1
    if found := _numbers(_BELOW, text):
        return 0, found[0] - 1
    if found := _numbers(_AND_OVER, text):
        return found[0], UNBOUNDED
    return None


@functools.lru_cache(4096)
def period(label: str) -> tuple[int, int] | None:
    """The year and the week, which is 0 for a whole year. An asterisk marks provisional figures.

    >>> [period(label) for label in ("2020", "2020*", "2020-W05", "2020W99")]
    [(2020, 0), (2020, 0), (2020, 5), (2020, -1)]
    """
    if is_total(label):
        return TOTAL, 0
    found = _PERIOD.fullmatch(label)
    if not found:
        return None
    number = week(found[3]) if found[3] else 0
    return None if number is None else (int(found[1] + found[2]), number)


def year(label: str) -> int | None:
    found, in_week = period(label) or (None, 0)
    return None if in_week else found


def week(label: str) -> int | None:
    """1 to 53, or `UNKNOWN`."""
    if is_total(label):
        return TOTAL
    if fold(label) in _UNKNOWNS:
        return UNKNOWN
    found = re.fullmatch(
        r"(?:w|wk|kw|s|week|woche|semaine)? ?([0-9]{1,2})(?:[.,]0+)?", label.lower()
    )
    number = int(found[1]) if found else 0
    return UNKNOWN if number == 99 else number if 1 <= number <= 53 else None


def country(label: str) -> str | None:
    if not re.search(r"\w", label) or re.search(r"[\0-\x1f\x7f]", label):
        return None
    # An apostrophe is what keeps a spreadsheet from running a name as a formula.
    return unicodedata.normalize("NFC", label.removeprefix("'"))


def _unaccented(label: str) -> str:
    if label.isascii():
        return label.lower()
    letters = unicodedata.normalize("NFKD", label.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _numbers(pattern: re.Pattern[str], text: str) -> list[int]:
    found = pattern.fullmatch(text)
    return [int(number) for number in found.groups() if number] if found else []
