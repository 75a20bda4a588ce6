import numpy as np
import pytest
from scipy import stats


@pytest.fixture
def rng():
    return np.random.default_rng(20)


@pytest.fixture
def draw(rng):
    """GPD values from SciPy; rounded to `step`, or to a mixture given as {step: share}."""

    def sample(shape, scale, size, step=None):
        x = stats.genpareto.rvs(shape, scale=scale, size=size, random_state=rng)
        if isinstance(step, dict):
            step = rng.choice(list(step), size, p=list(step.values()))
        return x if step is None else np.round(x / step) * step

    return sample


@pytest.fixture
def daily(draw, rng):
    """Days of which a fifth are wet, with GPD amounts."""

    def sample(shape=0.2, scale=9, step=0.2, years=50):
        days = round(years * 365.25)
        return draw(shape, scale, days, step) * (rng.random(days) < 0.2)

    return sample


@pytest.fixture
def agrees():
    """Whether the mean of samples is within four standard errors of a figure, plus that figure's rounding."""

    def check(samples, expected, rounding=0.0):
        error = np.std(samples, axis=0) / np.sqrt(len(samples))
        return bool(np.all(abs(np.mean(samples, axis=0) - expected) <= 4 * error + rounding))

    return check
