"""What closure plugins are given, and what they answer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from mortplug._types import Floats, Ints


class Closure(ABC):
    """Forces of mortality above the last fitted age."""

    @abstractmethod
    def close(self, forces: Mapping[str, Floats], ages: Ints) -> Mapping[str, Floats]:
        """Extend a batch of life tables to `LAST_AGE`.

        It is called from several threads, and is fastest if it keeps the dtype that it is given.

        Args:
            forces: By sex, [age, table]. A table is one year of one path.
            ages: The fitted ages, which are consecutive.

        Returns:
            By sex, [age, table] for the ages after the last fitted one. A table that the method
            cannot close gets NaN, and the engine counts and reports its path.
        """
