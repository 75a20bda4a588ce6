"""The parametric generators of Buishand (2007, sections 2 and 3)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from weathergen.arrays import Floats
from weathergen.errors import InputError, check_between, check_choice, check_count, notify
from weathergen.models.amounts import Amounts, CompoundGamma, Gamma, ThresholdInvariant, fit_amounts
from weathergen.models.blocks import BlockGrid, BlockRain
from weathergen.models.history import History
from weathergen.models.occurrence import Occurrence, fit_occurrence
from weathergen.models.tails import FittedTail
from weathergen.seasons import CYCLE_DAYS, Season, Seasons, divide_year, frozen_seasons, season_of_slot, slots_from

# Two months each, cut so that every season holds six 10-day blocks and a block starts on 1 April and 1 October.
_SIXTY_DAYS = ("01-01:03-01", "03-02:04-30", "05-01:06-30", "07-01:08-31", "09-01:10-31", "11-01:12-31")
_POSITIVE = (1e-6, 1e6)
_OCCURRENCE: dict[str, dict[str, tuple[float, float]]] = {
    "binomial": {"wet_day_probability": (0, 1)},
    "beta-binomial": {"wet_day_probability": (0, 1), "clustering": (0, 1e6)},
}
_AMOUNTS: dict[str, dict[str, tuple[float, float]]] = {
    "exponential": {"scale": _POSITIVE},
    "gamma": {"shape": _POSITIVE, "scale": _POSITIVE},
    "compound-gamma": {"shape": _POSITIVE, "tau": (1, 1e6), "beta": _POSITIVE},
    "mtm": {"shape": (-1, 1), "scale": _POSITIVE},
}


@dataclass(frozen=True)
class Parametric:
    """Rain at one station, in independent blocks of `block` days with parameters per season.

    Blocks are laid from each season's first day; the days left over at its end form one shorter block.

    `parameters` replaces the fit, so that no record is needed. Each is one number or one per season:
    `wet_day_probability` and, for the beta-binomial, `clustering` (the paper's gamma); then `scale` (exponential),
    `shape` and `scale` (gamma; mtm, as a GPD from zero), or `shape`, `tau` and `beta` (compound gamma).
    """

    occurrence: Literal["binomial", "beta-binomial"] = "beta-binomial"
    amounts: Literal["exponential", "gamma", "compound-gamma", "mtm"] = "compound-gamma"
    _: KW_ONLY
    block: int = 10
    seasons: Seasons = _SIXTY_DAYS
    parameters: Mapping[str, float | Sequence[float]] | None = None

    def __post_init__(self) -> None:
        check_choice("occurrence", self.occurrence, _OCCURRENCE)
        check_choice("amounts", self.amounts, _AMOUNTS)
        check_count("block", self.block, 1, 365)
        object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
        if self.parameters is not None:
            object.__setattr__(self, "parameters", self._checked(self.parameters))

    def _checked(self, parameters: Mapping[str, Any]) -> dict[str, tuple[float, ...]]:
        limits = _OCCURRENCE[self.occurrence] | _AMOUNTS[self.amounts]
        if set(parameters) != set(limits):
            raise InputError(
                f"{self.occurrence} occurrence with {self.amounts} amounts takes the parameters "
                f"{', '.join(limits)}; got {', '.join(parameters) or 'none'}."
            )
        count = len(divide_year(self.seasons))
        checked = {}
        for name, given in parameters.items():
            values = list(given) if np.ndim(given) else [given] * count
            if len(values) != count:
                raise InputError(f"{name} has {len(values)} values; give one, or one for each of {count} seasons.")
            for value in values:
                check_between(name, value, *limits[name])
            checked[name] = tuple(float(value) for value in values)
        return checked

    def fit(
        self, history: History | None, tail: FittedTail | None, state: Mapping[str, Any] | None = None
    ) -> ParametricFit:
        """Estimate the parameters, unless they are given or `state` holds those of a saved fit."""
        if history is not None and len(history.ids) > 1:
            raise InputError(
                f"The parametric model cannot make {len(history.ids)} stations rain together. Use the k-NN model "
                "(--model knn), or pick one station with --station."
            )
        seasons = divide_year(self.seasons)
        grid = BlockGrid.lay(seasons, self.block)
        if state is not None:
            occurrence = [Occurrence(**part) for part in state["occurrence"]]
            amounts = [_amounts_from(part) for part in state["amounts"]]
        elif self.parameters is not None:
            rows = [dict(zip(self.parameters, row, strict=True)) for row in zip(*self.parameters.values(), strict=True)]
            occurrence = [Occurrence(*(row.pop(name) for name in _OCCURRENCE[self.occurrence])) for row in rows]
            amounts = [ThresholdInvariant(**row) if self.amounts == "mtm" else _amounts_from(row) for row in rows]
        else:
            assert history is not None
            occurrence, amounts = self._estimate(history, seasons, grid)
        return ParametricFit(seasons, grid, tuple(occurrence), tuple(amounts), tail)

    def _estimate(
        self, history: History, seasons: Sequence[Season], grid: BlockGrid
    ) -> tuple[list[Occurrence], list[Amounts]]:
        rain = history.observed[:, 0]
        numbers = history.first + np.arange(len(rain) - self.block + 1)
        starts = np.flatnonzero(np.isin(numbers % CYCLE_DAYS, grid.full_starts))
        blocks = rain[starts[:, None] + np.arange(self.block)]
        season_of_day = season_of_slot(seasons).take(history.slots)
        fallbacks = defaultdict(list)
        occurrence, amounts = [], []
        for number, season in enumerate(seasons):
            days = rain[(season_of_day == number) & ~np.isnan(rain)]
            if not len(days):
                raise InputError(f"The record has no data for {season}. A generator needs all parts of the year.")
            whole = blocks[(season_of_day[starts] == number) & ~np.isnan(blocks).any(axis=1)]
            wet, wet_reason = fit_occurrence(self.occurrence, days, whole)
            amount, reason = fit_amounts(self.amounts, days, whole)
            occurrence.append(wet)
            amounts.append(amount)
            for why in filter(None, (wet_reason, reason)):
                fallbacks[why].append(str(season))
        for why, where in fallbacks.items():
            notify(f"Season {', '.join(where)}: {why}.")
        return occurrence, amounts


def _amounts_from(fields: Mapping[str, Any]) -> Amounts:
    if "tau" in fields:
        return CompoundGamma(**fields)
    if "small" in fields:
        return ThresholdInvariant(**{**fields, "small": tuple(fields["small"])})
    return Gamma(fields.get("shape", 1.0), fields["scale"])


@dataclass(frozen=True, eq=False)
class ParametricFit:
    """A parametric model with its parameters per season, and its tail."""

    seasons: tuple[Season, ...]
    grid: BlockGrid
    occurrence: tuple[Occurrence, ...]
    amounts: tuple[Amounts, ...]
    tail: FittedTail | None

    def state(self) -> dict[str, Any]:
        return {"occurrence": [asdict(part) for part in self.occurrence], "amounts": [asdict(a) for a in self.amounts]}

    def parameters(self) -> list[dict[str, Any]]:
        return [
            {"season": str(season), **asdict(wet), **{k: v for k, v in asdict(amount).items() if k != "small"}}
            for season, wet, amount in zip(self.seasons, self.occurrence, self.amounts, strict=True)
        ]

    @cached_property
    def _rain(self) -> BlockRain:
        return BlockRain.build(self.grid, self.occurrence, self.amounts)

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        rain = self._rain.draw(key, first, count)
        if self.tail is not None:
            self._reshape(rain, first, self.tail)
        return {"pr": rain[:, None]}

    def _reshape(self, rain: Floats, first: int, tail: FittedTail) -> None:
        """Move the model's rarest amounts to the tail's amounts of the same probability."""
        own, theirs = season_of_slot(self.seasons), season_of_slot(tail.seasons)
        pairs, pair_of_slot = np.unique(np.column_stack([own, theirs]), axis=0, return_inverse=True)
        limits = np.full(len(pairs), np.inf)
        for pair, (season, part) in enumerate(pairs):
            wet, probability = self.occurrence[season].wet_day_probability, tail.probability[part, 0]
            if wet > 0 and probability > 0:
                limits[pair] = self.amounts[season].isf(min(probability / wet, 1))
        slots = slots_from(first, len(rain))
        heavy = np.flatnonzero(rain > limits[pair_of_slot].take(slots))
        pair_of_heavy = pair_of_slot[slots[heavy]]
        for pair, (season, part) in enumerate(pairs):
            if len(days := heavy[pair_of_heavy == pair]):
                survival = self.occurrence[season].wet_day_probability * self.amounts[season].sf(rain[days])
                rain[days] = tail.quantile(part, 0, survival)
