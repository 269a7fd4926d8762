"""The paper's formulas, written out in the most obvious way, to hold the fast path to."""

import math

import numpy as np


def close_kannisto(forces):
    """Forces at ages 0-90 to forces at ages 0-120."""
    oldest = np.array(forces[80:91])
    slope, intercept = np.polyfit(np.arange(80, 91), np.log(oldest / (1 - oldest)), 1)
    return [*forces, *(1 / (1 + math.exp(-intercept - slope * age)) for age in range(91, 121))]


def life_expectancy(forces):
    """Equation (6), for the forces that a person meets year after year."""
    total, alive = 0.0, 1.0
    for force in forces:
        total += alive * (1 - math.exp(-force)) / force
        alive *= math.exp(-force)
    return total


def annuity_due(forces, interest):
    total, alive = 0.0, 1.0
    for duration, force in enumerate(forces):
        total += alive / (1 + interest) ** duration
        alive *= math.exp(-force)
    return total


def period(table, age, year):
    """`table` has the forces by age for each year."""
    return table[year][age:]


def cohort(table, age, year):
    return [table[year + k][age + k] for k in range(121 - age)]
