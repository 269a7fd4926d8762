"""What closure plugins are given, and what they answer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from mortplug._types import Floats, Ints


class Closure(ABC):
    """Forces of mortality above the last fitted age."""

    def ages_read(self, ages: Ints) -> int:
        """How many of the last fitted ages `close` needs. The fewer, the faster a run is."""
        return len(ages)

    @abstractmethod
    def close(self, forces: Mapping[str, Floats], ages: Ints) -> Mapping[str, Floats]:
        """Extend a batch of life tables to `LAST_AGE`.

        It is called from several threads, and is fastest if it keeps the dtype that it is given.

        Args:
            forces: By sex, [age, table]. A table is one year of one path.
            ages: The last fitted ages, as many as `ages_read` asks for.

        Returns:
            By sex, [age, table] for the ages after the last fitted one. A table that the method
            cannot close gets NaN, and the engine counts and reports its path.
        """
