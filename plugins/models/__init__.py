"""Models: period effects from data, and forces of mortality from period effects."""
