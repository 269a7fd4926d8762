"""No weights."""

from dataclasses import dataclass

from mortplug.plugin import Ints, Weighting, Weights, hookimpl


@dataclass(frozen=True)
class NoWeighting(Weighting):
    """Every year counts in full."""

    def weigh(self, years: Ints) -> Weights:
        return Weights()


@hookimpl
def register_weightings() -> dict[str, type[Weighting]]:
    return {"none": NoWeighting}
