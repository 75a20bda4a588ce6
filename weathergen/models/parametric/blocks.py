"""The blocks of the parametric model, and the loop that fills them with rain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weathergen.models.parametric.amounts import Amounts, CompoundGamma, Gamma
from weathergen.models.parametric.occurrence import Occurrence
from weathergen.records.seasons import CYCLE_DAYS, CYCLE_YEARS, Season
from weathergen.system.arrays import Floats, Ints
from weathergen.system.kernels import kernel
from weathergen.system.randomness import Purpose, derive

_SEGMENTS_PER_CYCLE = 4  # the calendar repeats after 400 years, so a segment is a century
_GAMMA, _COMPOUND, _PARETO = range(3)


@dataclass(frozen=True, eq=False)
class BlockGrid:
    """The blocks of `length` days that start in one 400-year cycle of the calendar.

    `edges` are their first day numbers, then that of the next cycle's first block. `season` is each block's season.
    Blocks are laid from each season's first day, and the days left over at its end form one shorter block.
    """

    length: int
    edges: Ints
    season: Ints

    @classmethod
    def lay(cls, seasons: Sequence[Season], length: int) -> BlockGrid:
        """Cut each season into blocks of `length` days from its first day. A season's last block may be shorter."""
        season_at = np.full(CYCLE_DAYS, -1)
        for number, season in enumerate(seasons):
            season_at[season.every(length, CYCLE_YEARS, whole=False) % CYCLE_DAYS] = number
        starts = np.flatnonzero(season_at >= 0)
        return cls(length, np.r_[starts, starts[0] + CYCLE_DAYS], season_at[starts])

    def locate(self, days: Ints) -> tuple[Ints, Ints]:
        """Return the cycle and the block that hold each day number."""
        cycle, day = np.divmod(days - self.edges[0], CYCLE_DAYS)
        return cycle, np.searchsorted(self.edges, day + self.edges[0], "right") - 1

    @property
    def full_starts(self) -> Ints:
        """The first day numbers of the blocks that have the full length."""
        return self.edges[:-1][np.diff(self.edges) == self.length]


@dataclass(frozen=True, eq=False)
class BlockRain:
    """The parametric model as the arrays that its compiled loop reads.

    `parameters` has a row per season, in the order in which `_fill` unpacks it. `small` lists the observed amounts
    below the MTM threshold, season by season from `small_start`.
    """

    grid: BlockGrid
    parameters: Floats
    small: Floats
    small_start: Ints

    @classmethod
    def build(cls, grid: BlockGrid, occurrence: Sequence[Occurrence], amounts: Sequence[Amounts]) -> BlockRain:
        """Pack each season's distributions into arrays."""
        rows, small = [], []
        for wet, amount in zip(occurrence, amounts, strict=True):
            if isinstance(amount, Gamma):
                row = [_GAMMA, amount.shape, amount.scale, 0, 0]
            elif isinstance(amount, CompoundGamma):
                row = [_COMPOUND, amount.shape, amount.beta, amount.tau, 0]
            else:
                row = [_PARETO, amount.shape, amount.excess_scale, amount.exceedance, amount.threshold]
            rows.append([wet.wet_day_probability, wet.clustering, *row])
            small.append(np.array(getattr(amount, "small", ()), dtype=np.float64))
        return cls(grid, np.array(rows, dtype=np.float64), np.concatenate(small), np.cumsum([0, *map(len, small)]))

    def draw(self, key: int, first: int, count: int) -> Floats:
        """Return rain for `count` days from day number `first`. Each century has its own random stream."""
        grid = self.grid
        bounds = np.linspace(0, len(grid.season), _SEGMENTS_PER_CYCLE + 1).astype(np.int64)
        cycles, blocks = grid.locate(np.array([first, first + count - 1]))
        low, high = cycles * _SEGMENTS_PER_CYCLE + np.searchsorted(bounds, blocks, "right") - 1
        rain = np.zeros(count, dtype=np.float32)
        for segment in range(low, high + 1):
            cycle, part = divmod(segment, _SEGMENTS_PER_CYCLE)
            random = np.random.Generator(np.random.SFC64(derive(key, Purpose.DAYS, segment % 2**32)))
            begin, end = bounds[part : part + 2]
            edges = grid.edges[begin : end + 1] + (cycle * CYCLE_DAYS - first)
            _fill(rain, random, edges, grid.season[begin:end], self.parameters, self.small, self.small_start)
        return rain


@kernel
def _fill(
    rain: Floats,
    random: np.random.Generator,
    edges: Ints,
    seasons: Ints,
    parameters: Floats,
    small: Floats,
    small_start: Ints,
) -> None:
    """Simulate the blocks between `edges`, and keep the days that fall within `rain`."""
    wet_days = np.empty(367, dtype=np.int64)
    for block, season in enumerate(seasons):
        if edges[block] >= len(rain):
            return
        probability, clustering, kind, shape, scale, extra, threshold = parameters[season]
        # Polya's urn gives Eq. 11 without drawing the block's wet-day probability.
        wet = 0
        for day in range(edges[block + 1] - edges[block]):
            wet_days[wet] = edges[block] + day
            wet += random.random() * (1 + clustering * day) < probability + clustering * wet
        if kind == _COMPOUND and wet:
            scale = 1 / (scale * random.standard_gamma(extra))
        for n in range(wet):
            if kind != _PARETO:
                amount = scale * random.standard_gamma(shape)
            elif random.random() < extra:
                depth = random.standard_exponential()
                amount = threshold + scale * (np.expm1(shape * depth) / shape if shape else depth)
            else:
                choices = small_start[season + 1] - small_start[season]
                amount = small[small_start[season] + int(random.random() * choices)]
            if 0 <= wet_days[n] < len(rain):
                rain[wet_days[n]] = amount
