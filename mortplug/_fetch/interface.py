"""What provider plugins are given, and what they answer."""

from abc import ABC


class Provider(ABC):
    """A place that `mortplug fetch` downloads from."""
