"""The daily loop of the resampling models.

Time is cut into fixed segments of about 100 years. Several are advanced together, because one chain alone would wait
on memory. Each starts a year early on the random numbers of the days before it, so it nearly always falls in step
with the previous segment before the join, which then leaves no trace.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from weathergen.models.resampling.neighbours import Table
from weathergen.models.resampling.packing import LOW_32, class_offset_of, day_of, is_heavy, lag_of, place_in_pool
from weathergen.records.seasons import CYCLE_DAYS, cycle_slots
from weathergen.system.arrays import Ints
from weathergen.system.randomness import Purpose, bits, derive

SEGMENT = 36_528
_GUARD_DAYS = 10
_LANES = 16
_BATCH = 48  # days; it divides the segment and the spin-up
_SPIN_UP = 384
_RESTART = 128
_REDRAWS = 16
_STEP = 4  # days for which the tilt is constant
_SPELL_DAYS = 6.0
_YEAR_DAYS = 365.0
_MEMORY_STEPS = 800  # how far back the tilt starts: nine times the slower time scale
_LOTTERY_BITS = 16


class Tilt(NamedTuple):
    """Two slowly varying wet or dry states, made of a fast and a slow AR(1) process of unit variance.

    The main state is `offset` + `spells` x fast + `years` x slow. On a share |state| of the days two random numbers
    are drawn, and the one that points to the wetter (state > 0) or drier successor is kept. Averaged over a state that
    is symmetric about zero, every successor keeps its probability.

    The heavy state, `heavy_offset` + `heavy_years` x slow, does the same among the highest `heavy_share` of the random
    numbers alone. It trades light days for heavy ones, and so moves the total far more than the number of wet days.

    Each process x counts as x + `skew` (x^2 - 1): it can be far wetter than usual more easily than far drier.

    Both states lengthen dry spells beyond the record's. `relief` takes that back: late in a dry spell, the chance of
    rain is divided by 1 - `relief`.
    """

    offset: float = 0.0
    spells: float = 0.0
    years: float = 0.0
    heavy_offset: float = 0.0
    heavy_years: float = 0.0
    heavy_share: float = 0.0
    skew: float = 0.0
    relief: float = 0.0


def calendar(season_of_slot: Ints, restart_slot: int | None) -> Ints:
    """The season of every day in a calendar cycle, continued so that a segment never has to wrap around."""
    codes = season_of_slot.astype(np.uint8)
    if restart_slot is not None:
        codes[restart_slot] += _RESTART
    return np.resize(codes.take(cycle_slots()), CYCLE_DAYS + _SPIN_UP + SEGMENT)


def draw_days(table: Table, seasons: Ints, tilt: Tilt, key: int, first: int, count: int) -> Ints:
    """The historical day chosen for each of `count` days from day number `first`."""
    segment, skip = divmod(first, SEGMENT)
    segments = -(-(skip + count) // SEGMENT)
    days = np.empty((segments, SEGMENT), dtype=np.int32)
    day_key, spell_key, guard_key = (derive(key, purpose) for purpose in (Purpose.DAYS, Purpose.SPELLS, Purpose.GUARD))
    for lanes in np.array_split(np.arange(segments), max(segments // _LANES, 1)):
        starts = (segment + lanes) * SEGMENT
        length = min(SEGMENT, skip + count)
        tilts = _tilts(spell_key, starts, length, tilt)
        _advance(days[lanes[0] : lanes[-1] + 1], starts, length, seasons, tilts, tilt, day_key, guard_key, table)
    return days.ravel()[skip : skip + count]


@njit(cache=True, nogil=True)
def _tilts(key: int, starts: Ints, length: int, tilt: Tilt) -> Ints:
    """The main and the heavy state per step and lane, from the start of the spin-up, in lottery tickets."""
    steps = (_SPIN_UP + length + _BATCH) // _STEP
    tilts = np.zeros((2, steps, len(starts)), dtype=np.int32)
    if tilt.offset == tilt.spells == tilt.years == tilt.heavy_share == 0:
        return tilts
    keep_fast, keep_slow = np.exp(-_STEP / _SPELL_DAYS), np.exp(-_STEP / _YEAR_DAYS)
    gain_fast = np.sqrt(12 * (1 - keep_fast**2)) * 2.0**-32
    gain_slow = np.sqrt(12 * (1 - keep_slow**2)) * 2.0**-32
    fast, slow = np.zeros(len(starts)), np.zeros(len(starts))
    origin, tickets = (starts - _SPIN_UP) // _STEP, 2**_LOTTERY_BITS
    for step in range(-_MEMORY_STEPS, steps):
        at = np.uint64(max(step, 0))
        for lane in range(len(starts)):
            random = np.int64(bits(key, origin[lane] + step))
            fast[lane] = keep_fast * fast[lane] + gain_fast * np.int32(random)
            slow[lane] = keep_slow * slow[lane] + gain_slow * np.int32(random >> 32)
            spell = fast[lane] + tilt.skew * (fast[lane] * fast[lane] - 1)
            year = slow[lane] + tilt.skew * (slow[lane] * slow[lane] - 1)
            tilts[0, at, lane] = np.int32((tilt.offset + tilt.spells * spell + tilt.years * year) * tickets)
            tilts[1, at, lane] = np.int32((tilt.heavy_offset + tilt.heavy_years * year) * tickets)
    return tilts


@njit(cache=True, nogil=True)
def _tilted_randoms(randoms: Ints, key: int, starts: Ints, tilts: Ints, first_step: int, heavy_share: int) -> None:
    """32 random bits per day and lane: uniform, but the higher or lower of two if a state wins the day's lottery.

    A day's 64 bits hold its own number, then 16 bits of the rival's, then the ticket. The main state holds the lowest
    tickets, and the heavy state the highest. `heavy_share` is in tickets too.
    """
    last_ticket, heavy_start = 2**_LOTTERY_BITS - 1, 2**32 - (heavy_share << _LOTTERY_BITS)
    for day in range(len(randoms)):
        step = np.uint64(first_step + day // _STEP)
        for lane in range(len(starts)):
            randoms[day, lane] = bits(key, starts[lane] + day)
        # Selections instead of branches, which no processor could predict.
        for lane in range(len(starts)):
            random, main, heavy = randoms[day, lane], np.int64(tilts[0, step, lane]), np.int64(tilts[1, step, lane])
            own, rival, ticket = (random >> 32) & LOW_32, random & LOW_32, random & last_ticket
            near = heavy_start + (rival >> _LOTTERY_BITS) * (heavy_share & last_ticket)
            near = max(own, near) if heavy > 0 else min(own, near)
            own = near if (last_ticket - ticket < abs(heavy)) & (own >= heavy_start) else own
            far = max(own, rival) if main > 0 else min(own, LOW_32 - rival)
            randoms[day, lane] = far if ticket < abs(main) else own


@njit(cache=True, nogil=True)
def _is_replay(days: Ints, lane: int, today: int, chosen: int) -> bool:
    replayed = False
    for back in range(1, _GUARD_DAYS + 1):
        replayed |= days[lane, today - back] == day_of(chosen)
    return replayed


@njit(cache=True, nogil=True)
def _advance(
    days: Ints,
    starts: Ints,
    length: int,
    seasons: Ints,
    tilts: Ints,
    tilt: Tilt,
    key: int,
    guard_key: int,
    table: Table,
) -> None:
    """Fill the first `length` days of each row of `days`, in whole batches. The spin-up borrows the end of the row."""
    rows, columns, pool = table.rows.ravel(), table.columns, table.pool
    per_season = table.rows[0].size
    lanes, heavy = len(starts), int(tilt.heavy_share * 2**_LOTTERY_BITS)
    late, stretch = table.late_in_spell, int((1 - tilt.relief) * 2**_LOTTERY_BITS)
    state, lag = np.zeros(lanes, dtype=np.int64), np.zeros(lanes, dtype=np.int64)
    work = np.empty(lanes, dtype=np.int64)
    randoms = np.empty((_BATCH, lanes), dtype=np.int64)
    days[:, -_SPIN_UP - _GUARD_DAYS :] = -1
    origin, counters = (starts - _SPIN_UP) % CYCLE_DAYS, starts - _SPIN_UP
    for batch in range(0, _SPIN_UP + length, _BATCH):
        _tilted_randoms(randoms, key, counters, tilts, batch // _STEP, heavy)
        for day in range(_BATCH):
            today = batch + day - _SPIN_UP
            column = np.uint64(today if today >= 0 else today + SEGMENT)
            # Short loops let the processor overlap the lanes' memory reads; one long loop would not fit its window.
            rare = _RESTART * (today == -_SPIN_UP)
            for lane in range(lanes):
                season = seasons[np.uint64(origin[lane] + day)]
                rare |= season
                work[lane] = rows[np.uint64((season & (_RESTART - 1)) * per_season + state[lane])]
            for lane in range(lanes):
                random = randoms[day, lane]
                # The masks tell the compiler that 32-bit products will do.
                relieved = abs(LOW_32 - (((LOW_32 - random) & LOW_32) * (stretch & LOW_32) >> _LOTTERY_BITS))
                randoms[day, lane] = relieved if state[lane] >= late else random
            for lane in range(lanes):
                work[lane] = place_in_pool(columns, work[lane], randoms[day, lane])
            for lane in range(lanes):
                chosen = pool[np.uint64(work[lane])]
                if rare >= _RESTART or (is_heavy(chosen) and _is_replay(days, lane, today, chosen)):
                    season = seasons[origin[lane] + day] | _RESTART * (today == -_SPIN_UP)
                    draws = (counters[lane] + day) * 4 * _REDRAWS
                    chosen = _checked(chosen, days, lane, today, season, state, lag, guard_key, draws, table)
                days[lane, column] = day_of(chosen)
                state[lane] = class_offset_of(chosen) + lag[lane]
                lag[lane] = lag_of(chosen)
        for lane in range(lanes):
            origin[lane] += _BATCH
            counters[lane] += _BATCH


@njit(cache=True, nogil=True)
def _checked(
    chosen: int,
    days: Ints,
    lane: int,
    today: int,
    season: int,
    state: Ints,
    lag: Ints,
    key: int,
    draws: int,
    table: Table,
) -> int:
    """The rare cases: a fresh start, and a heavy day that is a replay.

    A refused day is drawn again from the neighbours and, if they offer no other, from the whole season.
    """
    fresh, season = season >= _RESTART, season & (_RESTART - 1)
    for attempt in range(4 * _REDRAWS):
        random = np.int64(bits(key, draws + attempt) >> np.uint64(32))
        if fresh or attempt > _REDRAWS:
            first, end = table.pool_start[season], table.pool_start[season + 1]
            place = first + (random * (end - first) >> 32)
            chosen, lag[lane] = table.pool[place], table.lag_before[place]
        elif attempt > 0:
            lags = table.rows.shape[2]
            row = table.rows[season, state[lane] // lags, state[lane] % lags]
            chosen = table.pool[place_in_pool(table.columns, row, int(random))]
        if not (is_heavy(chosen) and _is_replay(days, lane, today, chosen)):
            break
    return chosen
