import numpy as np
import pytest
from pytest import approx
from running import forces, run

from mortplug_plugins.closures.kannisto import Kannisto


def tables(closure, *overrides):
    result = run(f"closure={closure}", *overrides)
    return [forces(result, sex)[2030] for sex in "MF"]


def logit(force):
    return np.log(force / (1 - force))


def test_kannisto_has_the_fixed_weights():
    force = tables("kannisto")[0]
    for x in (91, 120):
        weights = 1 / 11 + (np.arange(80, 91) - 85) * (x - 85) / 110
        assert logit(force[x]) == approx(weights @ logit(force.loc[80:90]))


@pytest.mark.parametrize("broken", [0, 1, 1.2])
def test_kannisto_clips_nothing(broken):
    batch = np.linspace([0.05, 0.05], [0.2, 0.2], 11)
    batch[4, 1] = broken
    closed = Kannisto().close({"M": batch}, np.arange(80, 91))["M"]
    assert np.isnan(closed).all(axis=0).tolist() == [False, True]


def test_coherent_kannisto_is_joint_least_squares():
    men, women = tables("coherent_kannisto")
    design = np.column_stack([np.repeat(np.eye(2), 11, axis=0), np.tile(np.arange(80, 91), 2)])
    male, female, slope = np.linalg.lstsq(
        design, logit(np.append(men.loc[80:90], women.loc[80:90]))
    )[0]
    assert (logit(men[105]), logit(women[105])) == approx(
        (male + 105 * slope, female + 105 * slope)
    )


def test_coale_kisker_slows_evenly_to_its_closing_force():
    men, women = tables("coale_kisker", "closure.closing_force.F=0.9")
    assert (men[110], men[120], women[110]) == approx((1, 1, 0.9))
    assert np.diff(np.log(men.loc[89:110]), 3) == approx(0, abs=1e-12)


def test_denuit_goderniaux_is_least_squares_from_75():
    log_q = np.log(1 - np.exp(-tables("denuit_goderniaux")[1]))
    (c,) = np.linalg.lstsq((130.0 - np.arange(75, 91))[:, None] ** 2, log_q.loc[75:90])[0]
    assert list(log_q.loc[91:]) == approx(c * (130 - np.arange(91, 121)) ** 2)
