"""From deaths and exposures to period effects and their dynamics."""
