"""Fitting a GPD to excesses, and the fit's standard errors and intervals."""

from __future__ import annotations

from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from weathergen.errors import FitError, check_choice, check_inside
from weathergen.extremes.gpd import likelihood
from weathergen.extremes.gpd.estimators import (
    BY_LIKELIHOOD,
    asymptotic_covariance,
    cell_counts,
    estimate,
    require_estimator,
)
from weathergen.extremes.gpd.pareto import growth, growth_slope, survival
from weathergen.extremes.gpd.rounding import cells_above, probabilities, simple_cells
from weathergen.extremes.resolution import Resolution
from weathergen.extremes.samples import Vector, as_vector, refuse_invalid
from weathergen.extremes.tally import Tally

Information = Literal["expected", "observed"]

# A fit to fewer excesses is flagged.
_FEW_EXCESSES = 30


def normal_bounds(centre: ArrayLike, error: ArrayLike, confidence: float) -> Vector:
    """Return normal confidence bounds, lower and upper along the first axis (Hosking & Wallis 1987, Eq. 9)."""
    check_inside("confidence", confidence, 0, 1, error=FitError)
    half = NormalDist().inv_cdf((1 + confidence) / 2) * np.asarray(error)
    return np.array([np.subtract(centre, half), np.add(centre, half)])


@dataclass(frozen=True, eq=False)
class GPDFit:
    """A GPD fitted to `n` excesses. Positive shape is a heavy tail. Read `flags` before trusting it.

    Attributes:
        shape: xi in P(X > x) = (1 + xi x / scale) ** (-1 / xi).
        scale: in the unit of the excesses.
        method: the estimator.
        fixed_shape: whether the shape was given.
    """

    shape: float
    scale: float
    method: str
    fixed_shape: bool
    _excesses: Vector = field(repr=False)
    _counts: Vector = field(repr=False)
    _cells: Vector | None = field(repr=False)

    @property
    def n(self) -> int:
        """The number of excesses."""
        return round(self._counts.sum())

    @property
    def flags(self) -> tuple[str, ...]:
        """Reasons for doubt, in words."""
        flags = []
        if self.n < _FEW_EXCESSES:
            flags.append(f"Only {self.n} excesses: estimates are biased and intervals too short.")
        if self.scale + self.shape * self._excesses[-1] < 0 and self.method not in BY_LIKELIHOOD:
            flags.append("The fitted distribution ends below the largest observation.")
        if not self.fixed_shape and np.isnan(asymptotic_covariance(self.method, self.shape)).any():
            flags.append(f"At shape {self.shape:.2f} the estimator {self.method!r} has no normal standard errors.")
        if self.shape >= 1:
            flags.append(f"A shape of {self.shape:.2f} means an infinite mean.")
        if self._cells is not None and len(self._cells) == len(self._counts):
            start = self._cells[:, 0, 0].min()
            if survival(start / self.scale, self.shape) ** self.n < 1e-3:
                flags.append(
                    f"No excess lies below {start:g}, which biases the fit. "
                    "Measure excesses from the edge of a rounding interval, not from a recorded value."
                )
        return tuple(flags)

    def quantile(self, probability: ArrayLike) -> Vector:
        """The excess that is not exceeded with this `probability`, in the unit of the excesses."""
        return self.scale * growth(_exponential_variate(probability), self.shape)

    def survival(self, excess: ArrayLike) -> Vector:
        """Return the probability of an excess larger than this."""
        return survival(np.maximum(excess, 0) / self.scale, self.shape)

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood at the estimates. For a censored fit, it is that of the rounding intervals."""
        return self._expansion(self.shape, self.scale)[0]

    def _expansion(self, shape: float, scale: float) -> likelihood.Expansion:
        """Return the log-likelihood of the excesses at these parameters, with its derivatives."""
        cells = simple_cells(self._excesses, 0.0) if self._cells is None else self._cells
        return likelihood.log_likelihood(cells, cell_counts(cells, self._counts), shape, scale)

    def covariance(self, information: Information | None = None) -> Vector:
        """The covariance of (shape, scale); NaN where large-sample theory gives none.

        Args:
            information: "expected" is Eq. 3, 4 or 6 of Hosking & Wallis (1987). "observed" inverts the likelihood's
                curvature, and is the default for the likelihood methods, for which they found it more accurate.

        Returns:
            A 2 x 2 matrix.

        Raises:
            FitError: "observed" is asked of an estimator without a likelihood.
        """
        by_likelihood = self.method in BY_LIKELIHOOD
        information = information or ("observed" if by_likelihood else "expected")
        check_choice(
            "information", information, ("expected", "observed") if by_likelihood else ("expected",), error=FitError
        )
        if information == "observed":
            _, d_s, _, d_ss, d_sk, d_kk = self._expansion(self.shape, self.scale)
            curvature = -np.array([[d_kk, d_sk], [d_sk, d_ss - d_s]])
            unit = np.diag([0, 1 / curvature[1, 1]]) if self.fixed_shape else np.linalg.inv(curvature)
        elif not self.fixed_shape:
            unit = asymptotic_covariance(self.method, self.shape) / self.n
        else:
            # With a known shape, only the scale has a variance.
            spread = 1 + 2 * self.shape if by_likelihood else 1 - 2 * self.shape
            unit = np.diag([0, np.nan if spread <= 0 else spread if by_likelihood else 1 / spread]) / self.n
        return unit * np.outer([1, self.scale], [1, self.scale])

    def intervals(
        self, confidence: float = 0.9, *, information: Information | None = None
    ) -> dict[str, tuple[float, float]]:
        """Normal intervals for "shape" and "scale".

        Args:
            confidence: the confidence level, between 0 and 1.
            information: as for `covariance`.

        Returns:
            The lower and upper bound under each of the two names.
        """
        errors = np.sqrt(np.diag(self.covariance(information)))
        lower, upper = normal_bounds([self.shape, self.scale], errors, confidence).tolist()
        return {"shape": (lower[0], upper[0]), "scale": (lower[1], upper[1])}

    def quantile_error(self, probability: ArrayLike, *, information: Information | None = None) -> Vector:
        """The standard error of `quantile` (Hosking & Wallis 1987, Eq. 8).

        Args:
            probability: the non-exceedance probability.
            information: as for `covariance`.

        Returns:
            One error per probability, in the unit of the excesses.
        """
        variate = _exponential_variate(probability)
        gradient = np.array([self.scale * growth_slope(variate, self.shape), growth(variate, self.shape)])
        return np.sqrt(np.einsum("i...,ij,j...", gradient, self.covariance(information), gradient))

    def quantile_interval(
        self, probability: ArrayLike, confidence: float = 0.9, *, information: Information | None = None
    ) -> Vector:
        """Normal bounds for `quantile`. Far in the tail they are too short; prefer `profile_interval`.

        Args:
            probability: the non-exceedance probability.
            confidence: the confidence level, between 0 and 1.
            information: as for `covariance`.

        Returns:
            Lower and upper bounds along the first axis, in the unit of the excesses.
        """
        error = self.quantile_error(probability, information=information)
        return normal_bounds(self.quantile(probability), error, confidence)

    def profile_interval(self, probability: ArrayLike, confidence: float = 0.9) -> Vector:
        """Profile-likelihood bounds for `quantile`; infinite where the data sets no bound.

        Args:
            probability: the non-exceedance probability.
            confidence: the confidence level, between 0 and 1.

        Returns:
            Lower and upper bounds along the first axis, in the unit of the excesses.

        Raises:
            FitError: the estimator is neither "ml" nor "censored".
        """
        from weathergen.extremes.gpd.profile_interval import Maximum, profile_bounds

        if self.method not in BY_LIKELIHOOD:
            raise FitError(f"A profile interval needs the estimator 'ml' or 'censored', not {self.method!r}.")
        variates = _exponential_variate(probability)
        drop = normal_bounds(0, 1, confidence)[1] ** 2 / 2
        reach = self._excesses[-1] if self._cells is None else self._cells[len(self._counts) - 1, :, 0].min()
        best = Maximum(self.shape, self.scale, self.fixed_shape)
        bounds = [
            profile_bounds(lambda *at: self._expansion(*at)[0], best, variate, drop, float(reach))
            for variate in variates.ravel().tolist()
        ]
        return np.transpose(bounds).reshape(2, *variates.shape)


def _exponential_variate(probability: ArrayLike) -> Vector:
    """Return -log(1 - probability), which `growth` turns into a quantile. Raises FitError if out of range."""
    probability = np.asarray(probability, dtype=np.float64)
    if ((probability < 0) | (probability >= 1)).any():
        raise FitError(f"A probability must be at least 0 and below 1, not {probability}.")
    return -np.log1p(-probability)


def fit(
    excesses: ArrayLike, method: str = "ml", *, resolution: ArrayLike | None = None, shape: float | None = None
) -> GPDFit:
    """Fit a GPD to excesses over a threshold.

    Args:
        excesses: amounts above the threshold, in any unit; 5 or more.
        method: "ml", "mom", "pwm" (plotting positions (j - 0.35) / n) or "pwm-unbiased" of Hosking & Wallis (1987), or
            "censored", the likelihood of rounded data of Ma, Yan & Zhang (2022).
        resolution: for "censored", the rounding step, or one per excess. Each excess stands for the interval of that
            width around it, so measure excesses from the edge of a rounding interval.
        shape: a known shape; only the scale is then fitted.

    Returns:
        The shape and the scale, with their errors and intervals.

    Raises:
        InvalidSampleError: an excess is negative or not finite.
        TooFewValuesError: there are too few different excesses.
        NoMaximumError: the likelihood has none, as is common in small samples.

    Example:
        >>> fitted = wg.gpd.fit(np.random.default_rng(1).exponential(5, 100_000))
        >>> round(abs(fitted.shape), 1), round(fitted.scale)
        (0.0, 5)
    """
    require_estimator(method, shape)
    given = as_vector(excesses, "excesses")
    x, cells = np.sort(given), None
    if len(x) and not (x[0] >= 0 and x[-1] < np.inf):
        refuse_invalid(given, "excesses")
    if (method == "censored") != (resolution is not None):
        raise FitError("The method 'censored' needs resolution=, and no other method takes it.")
    if resolution is None:
        counts = np.ones(len(x))
    else:
        widths = as_vector(resolution, "resolution")
        refuse_invalid(widths, "resolutions")
        if len(widths) == 1:
            x, repeats = np.unique(x, return_counts=True)
        elif len(widths) == len(x):
            pairs, repeats = np.unique(given + 1j * widths, return_counts=True)
            x, widths = pairs.real.copy(), pairs.imag
        else:
            raise FitError(f"Give one resolution, or one for each of the {len(x):,} excesses, not {len(widths):,}.")
        counts, cells = repeats.astype(np.float64), simple_cells(x, widths)
    return GPDFit(*estimate(x, counts, method, shape, cells), method, shape is not None, x, counts, cells)


def fit_above(
    tally: Tally, threshold: float, method: str, resolution: Resolution | None = None, shape: float | None = None
) -> GPDFit:
    """Fit the values of a record that lie above a threshold. Without rounding, "censored" is "ml"."""
    values, counts = tally.above(threshold)
    x, cells = values - threshold, None
    if method == "censored":
        if resolution is not None and resolution.steps:
            cells = cells_above(values, threshold, resolution)
        else:
            method = "ml"
    return GPDFit(*estimate(x, counts, method, shape, cells), method, shape is not None, x, counts, cells)


def true_exceedances(fitted: GPDFit) -> float:
    """Estimate how many values exceeded the threshold of a fit from `fit_above` before they were rounded."""
    if fitted._cells is None:
        return fitted.n
    return fitted.n / float(probabilities(fitted._cells[-1], fitted.shape, fitted.scale))
