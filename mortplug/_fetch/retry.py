"""Failed downloads, and when to try them again."""

from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import sleep
from typing import TypeVar

T = TypeVar("T")

#: Seconds before each further attempt, unless the server asks for longer.
PAUSES = (1, 2, 4)
LONGEST_PAUSE = 120


class DownloadError(Exception):
    """The network or the provider is at fault, so other files are still worth trying."""


class TransientError(DownloadError):
    """A failure that another attempt may not meet."""

    def __init__(self, reason: str, retry_after: str = "") -> None:
        super().__init__(reason)
        self.retry_after = _seconds(retry_after)


def retried(attempt: Callable[[], T], tell: Callable[[str], None]) -> T:
    """The result of the first attempt that succeeds, or the failure of the last."""
    for least in PAUSES:
        try:
            return attempt()
        except TransientError as error:
            pause = min(max(least, error.retry_after), LONGEST_PAUSE)
            tell(f"{error}; trying again in {pause:.0f} s")
            sleep(pause)
    return attempt()


def _seconds(retry_after: str) -> float:
    """A Retry-After header is a number of seconds or a date. Anything else asks for no wait."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        date = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0
    return (date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
