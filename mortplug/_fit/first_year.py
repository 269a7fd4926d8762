"""The search for a first year that gives stable dynamics."""

from collections.abc import Callable, Iterable

from mortplug._errors import InputError, UnstableFitError
from mortplug._notes import collect_warnings, warn
from mortplug._wording import spans

#: The search goes at most this many years back, and leaves at least this many years to fit.
_FURTHEST_BACK = 30
_SHORTEST_FIT = 15


def candidates(first: int, earliest: int, last: int) -> list[int]:
    """Other first years, the nearest first, and of two as near the one with more data."""
    years = range(max(earliest, first - _FURTHEST_BACK), last - _SHORTEST_FIT + 2)
    return sorted(set(years) - {first}, key=lambda year: (abs(year - first), year))


def stable_first_year(
    calibrate: Callable[[int], object],
    first: int,
    others: Iterable[int],
    error: UnstableFitError,
    *,
    auto: bool,
) -> int:
    """The nearest stable year if `auto`. Otherwise raise `error` with the years that would do."""
    stable = (year for year in others if _is_stable(calibrate, year))
    if auto and (found := next(stable, None)):
        warn(f"years.first=auto starts with {found}, as the dynamics from {first} are explosive.")
        return found
    if years := spans(stable):
        advice = (
            f"The fit is stable from the first years {years}; years.first=auto takes the nearest."
        )
    else:
        advice = "No other first year gives a stable fit, so years.first=auto cannot help."
    raise UnstableFitError(f"{error} {advice}")


def _is_stable(calibrate: Callable[[int], object], first: int) -> bool:
    try:
        with collect_warnings():
            calibrate(first)
    except InputError:
        return False
    return True
