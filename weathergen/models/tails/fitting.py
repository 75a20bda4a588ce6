"""Fit a tail to each station and season."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from weathergen.errors import FitError, InputError, notify, warn, warn_of_station
from weathergen.extremes.gpd.pareto import growth
from weathergen.models.history import History
from weathergen.models.seasonal import SeasonsSetting
from weathergen.models.tails.daily import chosen_threshold, fit_daily_tail
from weathergen.models.tails.pooling import pooled_shapes, yearly_errors
from weathergen.models.tails.priors import ShapePrior
from weathergen.models.tails.settings import GPDPerturbation, MTMTail, Tail
from weathergen.models.tails.storms import one_group, sharing_groups
from weathergen.records.seasons import DAYS_PER_YEAR, SLOTS, Season, divide_year, season_of_slot
from weathergen.system.arrays import Bools, Floats, Ints
from weathergen.system.blocks import each_station
from weathergen.system.repeats import fingerprint

_ARRAYS = ("threshold", "probability", "base", "scale", "shape")
_OF_STORMS = ("storm_variance", "storm_groups")
# A season's scale counts the all-year scale as this many days of its own.
_POOLED_DAYS = 5
_MIN_EXCESSES = 5  # a season with fewer days above its threshold is not perturbed
_HEAVY_SHAPE = 0.5  # a larger shape gets a warning


@dataclass(frozen=True, eq=False)
class FittedTail:
    """The fitted tails of all stations. The five arrays of parameters are season x station.

    Attributes:
        seasons: the tail's own seasons.
        threshold: historical days above this amount, in mm, are redrawn.
        probability: the share of all days that they are.
        base: they become this amount plus a GPD excess.
        scale: the scale of that GPD.
        shape: its shape.
        storm_days: heavy days within a stretch of this length share a random strength; 0 for none.
        storm_variance: the variance of that strength's inverse, at each station.
        storm_groups: which stations share it; see `storms.sharing_groups`.
        priors: the prior of each station's shape.
        pooling: the width, in cells of a grid, over which the shapes were averaged; 0 if each is the station's own.
    """

    seasons: tuple[Season, ...]
    threshold: Floats
    probability: Floats
    base: Floats
    scale: Floats
    shape: Floats
    storm_days: int
    storm_variance: Floats
    storm_groups: Ints
    priors: list[ShapePrior | None]
    pooling: float = 0.0

    def quantile(self, season: int, station: int, survival: Floats) -> Floats:
        """Return the amount that a share `survival` of all days exceeds."""
        at = season, station
        return self.base[at] + self.scale[at] * growth(np.log(self.probability[at] / survival), self.shape[at])

    def parameters(self, ids: Sequence[str]) -> list[dict[str, Any]]:
        """Return the estimates for the user, a row per station and season."""
        return [
            {
                "station": name,
                "season": str(span),
                **{part: float(getattr(self, part)[season, station]) for part in _ARRAYS},
            }
            for station, name in enumerate(ids)
            for season, span in enumerate(self.seasons)
        ]

    def state(self) -> dict[str, Any]:
        """Return the tail as JSON values, for a saved model."""
        arrays = {name: getattr(self, name).tolist() for name in (*_ARRAYS, *_OF_STORMS)}
        seasons = [str(season) for season in self.seasons]
        others = {"storm_days": self.storm_days, "priors": self.priors, "pooling": self.pooling}
        return {"seasons": seasons, **others, **arrays}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> FittedTail:
        """Rebuild a fitted tail from what `state` gave, as it is stored in a saved model."""
        seasons = tuple(Season.parse(season) for season in state["seasons"])
        arrays = {name: np.array(state[name]) for name in (*_ARRAYS, *_OF_STORMS)}
        priors = [prior and ShapePrior(*prior) for prior in state["priors"]]
        return cls(seasons, **arrays, storm_days=state["storm_days"], priors=priors, pooling=state.get("pooling", 0.0))


def _fit_stations(
    history: History, seasons: tuple[Season, ...], priors: list[ShapePrior | None], fit: Callable[..., Floats]
) -> FittedTail:
    """Fit each station's tail to its measured days. `fit` gives a row of `_ARRAYS` per season.

    The storms' settings are left empty here; `fit_tail` adds them.
    """
    fits = []
    known: dict[tuple[bytes, ShapePrior | None], Floats] = {}  # a station that repeats another gets its fit
    for name, rain, own in zip(history.ids, each_station(history.observed), priors, strict=True):
        measured, key = ~np.isnan(rain), (fingerprint(rain), own)
        try:
            if key not in known:
                known[key] = fit(rain[measured], history.slots[measured], seasons, own)
            fits.append(known[key])
        except FitError as error:
            message = f"Station {name!r} gets no tail, so its rare amounts will be too low. {error}"
            warn_of_station(name, "no tail", message)
            fits.append(np.tile(_unchanged(rain[measured]), (len(seasons), 1)))
    threshold, probability, base, scale, shape = np.transpose(fits, (2, 1, 0))
    no_storms = 0, np.zeros(len(fits)), one_group(len(fits))
    tail = FittedTail(seasons, threshold, probability, base, scale, shape, *no_storms, priors)
    if tail.shape.max() > _HEAVY_SHAPE:
        name = history.ids[int(tail.shape.max(axis=0).argmax())]
        warn(f"The tail at {name!r} has shape {tail.shape.max():.2f}, far heavier than rainfall has. Check the record.")
    return tail


def _unchanged(rain: Floats) -> list[float]:
    """Return a row of `_ARRAYS` that redraws no day."""
    largest = float(rain.max(initial=0))
    return [largest, 0.0, largest, 0.0, 0.0]


def fit_tail(
    tail: Tail,
    history: History,
    model_seasons: SeasonsSetting,
    priors: list[ShapePrior | None],
    groups: Ints | None = None,
) -> FittedTail:
    """Fit every station's tail, with its own `priors`. The `groups` that share storms are found if not given."""
    if isinstance(tail, MTMTail):
        fitted = _fit_stations(history, divide_year(tail.seasons), priors, partial(_fit_mtm, tail))
        if tail.pool and tail.shape is None:
            fitted = _pooled_on_grid(fitted, history, by_climate=tail.prior == "climate")
        variance = fitted.shape[0] if tail.storm_variance is None else np.full(len(history.ids), tail.storm_variance)
        if groups is None:
            groups = fitted.storm_groups if tail.storm_everywhere else sharing_groups(history.observed)
        return replace(fitted, storm_days=tail.storm_days, storm_variance=variance, storm_groups=groups)
    setting = tail.seasons or (6 if isinstance(model_seasons, int) else model_seasons)
    seasons = divide_year(setting)
    named = setting if isinstance(setting, int) else len(setting)
    if isinstance(tail.threshold, tuple) and len(tail.threshold) not in (named, len(seasons)):
        raise InputError(f"threshold has {len(tail.threshold)} values; give one, or one for each of {named} seasons.")
    return _fit_stations(history, seasons, priors, partial(_fit_perturbation, tail))


def _pooled_on_grid(tail: FittedTail, history: History, *, by_climate: bool) -> FittedTail:
    """Return the tail with the shapes of a grid's cells pooled. Each cell keeps its mean excess, and so its mean rain.

    A cell without a tail, or with one too heavy to be believed, neither gives nor takes.
    """
    sound = np.flatnonzero(tail.probability.any(axis=0) & (tail.shape[0] <= _HEAVY_SHAPE))
    if history.grid is None or len(sound) < 2:
        return tail
    rows, columns = history.grid.positions(history.ids)
    errors = yearly_errors(history.observed, tail.threshold[0], tail.priors, by_climate)
    pooled = pooled_shapes(tail.shape[0, sound], errors[:, sound], rows[sound], columns[sound])
    if not pooled.width:
        return tail
    shape, scale = tail.shape.copy(), tail.scale.copy()
    shape[:, sound] = pooled.shapes
    scale[:, sound] *= (1 - pooled.shapes) / (1 - tail.shape[0, sound])
    return replace(tail, shape=shape, scale=scale, pooling=pooled.width)


@lru_cache
def _masks(seasons: tuple[Season, ...], widen: int) -> Bools:
    """Return season x day of the year: whether the day lies in the season, or within `widen` days of it."""
    return np.array([season.mask(widen) for season in seasons])


def _fit_mtm(
    settings: MTMTail, rain: Floats, slots: Ints, seasons: tuple[Season, ...], prior: ShapePrior | None
) -> Floats:
    """Fit one GPD to the whole year, and scale it in each season by that season's mean excess."""
    tail = fit_daily_tail(rain, settings.thresholds, settings.estimator, settings.shape, prior)
    heavy = np.flatnonzero(rain > tail.threshold)
    excesses = rain[heavy] - tail.threshold
    inside, near = _masks(seasons, 0), _masks(seasons, settings.widen)
    by_slot = np.bincount(slots[heavy], minlength=SLOTS)
    days, counts = inside @ np.bincount(slots, minlength=SLOTS), inside @ by_slot
    totals = near @ np.bincount(slots[heavy], excesses / excesses.mean(), SLOTS)
    relative = (totals + _POOLED_DAYS) / (near @ by_slot + _POOLED_DAYS)
    scale = tail.scale * relative / np.average(relative, weights=counts)
    probability = counts / np.maximum(days, 1)
    return np.column_stack(np.broadcast_arrays(tail.threshold, probability, tail.base, scale, tail.shape))


def _fit_perturbation(
    settings: GPDPerturbation, rain: Floats, slots: Ints, spans: Sequence[Season], prior: ShapePrior | None
) -> Floats:
    """Fit the GPD that replaces each season's few largest days (Buishand 2007, section 4.2)."""
    seasons, season_of_day = len(spans), season_of_slot(spans).take(slots)
    given: Any = settings.threshold
    if isinstance(given, str):
        given = chosen_threshold(rain, given)
    shape = settings.shape
    if shape is None:
        span = (given, given) if isinstance(given, int | float) else None
        shape = fit_daily_tail(rain, span, settings.estimator, None, prior).shape
    thresholds = [*given, *[None] * seasons] if isinstance(given, tuple) else [given] * seasons
    wanted = max(round(len(rain) / DAYS_PER_YEAR / 2), 10, 2 * settings.largest)
    rows = []
    for season in range(seasons):
        days = np.sort(rain[season_of_day == season])[::-1]
        threshold = thresholds[season]
        if threshold is None:
            threshold = days[wanted] if wanted < len(days) else 0.0
        excesses = days[days > threshold] - threshold
        if len(excesses) < max(_MIN_EXCESSES, settings.largest + 1):
            rows.append(_unchanged(days))
            continue
        # Appendix 2: above the next largest day the GPD keeps its shape, and its scale moves along.
        anchor = days[settings.largest]
        scale = max((1 - shape) * excesses.mean() + shape * (anchor - threshold), 0)
        rows.append([anchor, (days > anchor).mean(), anchor, scale, shape])
    skipped = sum(row[1] == 0 for row in rows)
    if skipped:
        notify(f"{skipped} of {seasons} seasons have too few heavy days to perturb, and stay as they are.")
    return np.array(rows)
