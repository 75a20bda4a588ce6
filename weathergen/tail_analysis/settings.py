"""The settings of a tail analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

from weathergen.design.options import AEP, RETURN_PERIODS, SEASON, checked_periods, periods_or_aeps
from weathergen.errors import InputError, check_between, check_choice, check_count
from weathergen.system.options import Option, numbers_or_word


def _parse_threshold(text: str) -> float | tuple[float, ...] | str:
    """Parse the text of --threshold: one amount (`10`), a range (`3,12`) or the name of a method (`mrl`)."""
    value = numbers_or_word(text)
    if isinstance(value, tuple) and not (len(value) == 2 and value[0] < value[1]):
        raise ValueError("one amount, or the lowest and then the highest")
    return value


@dataclass(frozen=True, kw_only=True)
class TailSettings:
    """The settings of a tail analysis: fitting method, threshold, return periods, intervals and checks."""

    method: Annotated[
        str | None,
        Option(
            "Fitting method: mtm (multiple thresholds), or above one threshold censored, ml, mom, pwm or "
            "pwm-unbiased. By default mtm, or censored with --threshold."
        ),
    ] = None
    threshold: Annotated[
        float | tuple[float, float] | str | None,
        Option(
            "Threshold: an amount, LOW,HIGH for mtm, or a method to choose it: mrl, forward-stop, ad-rounded, "
            "cvm-rounded, ad, cvm, hill, jackson, lewis, gerstengarbe-werner.",
            parse=_parse_threshold,
        ),
    ] = None
    estimator: Annotated[str | None, Option("Estimator that mtm uses at each threshold; ml by default.")] = None
    shape: Annotated[float | None, Option("Fix the GPD shape at this value; positive is a heavy tail.")] = None
    resolution: Annotated[
        float | None, Option("Step that values are rounded to, such as 0.1, or 0 for none; detected by default.")
    ] = None
    season: Annotated[
        str | None, replace(SEASON, help="Season to use, such as DJF or 10-01:03-31; by default the whole year.")
    ] = None
    decluster: Annotated[
        int | None,
        Option("Keep one peak per cluster, which ends after this many days not above the threshold.", metavar="DAYS"),
    ] = None
    return_periods: Annotated[Sequence[float], RETURN_PERIODS] = (10, 100, 1000)
    aep: Annotated[Sequence[float], AEP] = ()
    confidence: Annotated[float, Option("Confidence level of the intervals, such as 0.9.")] = 0.9
    interval: Annotated[
        Literal["profile", "observed", "expected"] | None,
        Option(
            "Interval above one threshold: profile (likelihood), observed or expected (information).", metavar="KIND"
        ),
    ] = None
    compare: Annotated[bool, Option("Compare all methods of choosing the threshold.")] = False
    test: Annotated[bool, Option("Test whether a GPD fits above the threshold.")] = False
    resamples: Annotated[int, Option("Number of resamples in each bootstrap.")] = 999
    seed: int = 0

    def __post_init__(self) -> None:
        """Check the settings once, so that a mistake does not fail at every station of a batch."""
        from weathergen.extremes.gpd.estimators import ESTIMATORS
        from weathergen.extremes.samples import as_thresholds
        from weathergen.extremes.thresholds.selection import THRESHOLD_METHODS
        from weathergen.records.seasons import Season

        periods = periods_or_aeps(self.return_periods, self.aep, TailSettings.return_periods)
        object.__setattr__(self, "return_periods", tuple(checked_periods(periods, advice="")))
        object.__setattr__(self, "aep", ())
        if self.method in THRESHOLD_METHODS and self.threshold is None:
            object.__setattr__(self, "threshold", self.method)
            object.__setattr__(self, "method", "censored" if self.method == "forward-stop" else "ml")
        if self.method is not None:
            check_choice("method", self.method, ("mtm", *ESTIMATORS))
        if self.estimator is not None:
            check_choice("estimator", self.estimator, ESTIMATORS)
        if self.interval is not None:
            check_choice("interval", self.interval, ("profile", "observed", "expected"))
        if isinstance(self.threshold, str):
            check_choice("threshold", self.threshold, THRESHOLD_METHODS)
        elif self.threshold is not None:
            as_thresholds(self.threshold)
        if self.decluster is not None:
            check_count("decluster", self.decluster, 1, 365)
        if self.resolution is not None:
            check_between("resolution", self.resolution, 0, 1000)
        check_between("confidence", self.confidence, 0.5, 0.99)
        check_count("resamples", self.resamples, 199, 100_000)
        if not Season.parse(self.season).days:
            raise InputError("The season must have days in every year.")

    def method_for(self, *, dated: bool) -> str:
        """Return the fitting method for a daily series (`dated`) or for undated peaks.

        By default it is MTM, or "censored" if the data or the settings call for a single threshold. Raises InputError
        if settings do not go with the method or the data.
        """
        rules_out_mtm = self.decluster or self.interval or not dated
        method = self.method or self._default_method(rules_out_mtm=bool(rules_out_mtm))
        if method == "mtm" and rules_out_mtm:
            raise InputError(
                "MTM takes all days and has bootstrap intervals, so no --decluster, --interval or --years."
            )
        if method != "mtm" and (self.estimator or isinstance(self.threshold, tuple)):
            raise InputError(f"--estimator and a range of thresholds are for MTM, not for the method {method!r}.")
        if not dated and (self.season or self.decluster):
            raise InputError("Undated peaks can have neither --season nor --decluster.")
        return method

    def _default_method(self, *, rules_out_mtm: bool) -> str:
        """Return the method to use if none is given. An `estimator` is a setting of MTM, so it asks for that."""
        one_threshold = self.threshold is not None and not isinstance(self.threshold, tuple)
        return "censored" if (one_threshold or rules_out_mtm) and not self.estimator else "mtm"
