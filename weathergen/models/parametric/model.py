"""Fit a parametric model, and simulate days from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from weathergen.errors import InputError, notify
from weathergen.models.history import History
from weathergen.models.parametric.amounts import Amounts, CompoundGamma, Gamma, ThresholdInvariant, fit_amounts
from weathergen.models.parametric.blocks import BlockGrid, BlockRain
from weathergen.models.parametric.occurrence import Occurrence, fit_occurrence
from weathergen.models.parametric.settings import OCCURRENCE, Parametric
from weathergen.models.tails.fitting import FittedTail
from weathergen.records.seasons import CYCLE_DAYS, Season, divide_year, season_of_slot, slots_from
from weathergen.system.arrays import Floats


def fit_parametric(
    model: Parametric, history: History | None, tail: FittedTail | None, state: Mapping[str, Any] | None
) -> ParametricFit:
    """Fit a parametric model. Parameters that the settings give, or a saved `state` holds, are not estimated."""
    if history is not None and len(history.ids) > 1:
        raise InputError(
            f"The parametric model cannot make {len(history.ids)} stations rain together. Use the k-NN model "
            "(--model knn), or pick one station with --station."
        )
    seasons = divide_year(model.seasons)
    grid = BlockGrid.lay(seasons, model.block)
    if state is not None:
        occurrence = [Occurrence(**part) for part in state["occurrence"]]
        amounts = [_amounts_from(part) for part in state["amounts"]]
    elif model.parameters is not None:
        occurrence, amounts = _given(model)
    else:
        assert history is not None
        occurrence, amounts = _estimate(model, history, seasons, grid)
    return ParametricFit(seasons, grid, tuple(occurrence), tuple(amounts), tail)


def _given(model: Parametric) -> tuple[list[Occurrence], list[Amounts]]:
    """Return each season's distributions from the parameters in the settings."""
    given: Mapping[str, Any] = model.parameters or {}
    rows = [dict(zip(given, row, strict=True)) for row in zip(*given.values(), strict=True)]
    occurrence = [Occurrence(*(row.pop(name) for name in OCCURRENCE[model.occurrence])) for row in rows]
    return occurrence, [ThresholdInvariant(**row) if model.amounts == "mtm" else _amounts_from(row) for row in rows]


def _estimate(
    model: Parametric, history: History, seasons: Sequence[Season], grid: BlockGrid
) -> tuple[list[Occurrence], list[Amounts]]:
    """Estimate each season's distributions from the record, with a notice where a simpler one had to do."""
    rain = history.observed[:, 0]
    numbers = history.first + np.arange(len(rain) - model.block + 1)
    starts = np.flatnonzero(np.isin(numbers % CYCLE_DAYS, grid.full_starts))
    blocks = rain[starts[:, None] + np.arange(model.block)]
    fallbacks = defaultdict(list)
    occurrence, amounts = [], []
    for season in seasons:
        inside = history.stand_in(season).take(history.slots)
        days = rain[inside & ~np.isnan(rain)]
        if not len(days):
            raise InputError(f"The record has no data for {season}. Give longer seasons.")
        whole = blocks[inside[starts] & ~np.isnan(blocks).any(axis=1)]
        wet, wet_reason = fit_occurrence(model.occurrence, days, whole)
        amount, reason = fit_amounts(model.amounts, days, whole)
        occurrence.append(wet)
        amounts.append(amount)
        for why in filter(None, (wet_reason, reason)):
            fallbacks[why].append(str(season))
    for why, where in fallbacks.items():
        notify(f"Season {', '.join(where)}: {why}.")
    return occurrence, amounts


def _amounts_from(fields: Mapping[str, Any]) -> Amounts:
    """Return the distribution of amounts that has parameters of these names."""
    if "tau" in fields:
        return CompoundGamma(**fields)
    if "small" in fields:
        return ThresholdInvariant(**{**fields, "small": tuple(fields["small"])})
    return Gamma(fields.get("shape", 1.0), fields["scale"])


@dataclass(frozen=True, eq=False)
class ParametricFit:
    """A fitted parametric model: the distributions of each season, and the tail. It is a `Weather`."""

    seasons: tuple[Season, ...]
    grid: BlockGrid
    occurrence: tuple[Occurrence, ...]
    amounts: tuple[Amounts, ...]
    tail: FittedTail | None

    def state(self) -> dict[str, Any]:
        """Return the estimates as JSON values, for a saved model."""
        return {"occurrence": [asdict(part) for part in self.occurrence], "amounts": [asdict(a) for a in self.amounts]}

    def parameters(self) -> list[dict[str, Any]]:
        """Return the estimates for the user, a row per season."""
        return [
            {"season": str(season), **asdict(wet), **{k: v for k, v in asdict(amount).items() if k != "small"}}
            for season, wet, amount in zip(self.seasons, self.occurrence, self.amounts, strict=True)
        ]

    @cached_property
    def _rain(self) -> BlockRain:
        return BlockRain.build(self.grid, self.occurrence, self.amounts)

    def days(self, key: int, first: int, count: int, *, rain_only: bool) -> dict[str, Floats]:
        """Return `Weather.days`: only `pr`, at the one station, with its rarest amounts from the tail if it has one."""
        rain = self._rain.draw(key, first, count)
        if self.tail is not None:
            self._apply_tail(rain, first, self.tail)
        return {"pr": rain[:, None]}

    def _apply_tail(self, rain: Floats, first: int, tail: FittedTail) -> None:
        """Replace the model's rarest amounts by the tail's amounts of the same probability, in place."""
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
            days = heavy[pair_of_heavy == pair]
            if len(days):
                survival = self.occurrence[season].wet_day_probability * self.amounts[season].sf(rain[days])
                rain[days] = tail.quantile(part, 0, survival)
