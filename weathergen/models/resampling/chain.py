"""The daily loop of the resampling models, which chooses a historical day for each simulated day.

Time is cut into fixed segments of about 25 years. Several are advanced together, each in a "lane", because one chain
alone would wait on memory. Each starts a year early on the random numbers of the days before it, so it nearly always
falls in step with the previous segment before the join, which then leaves no trace.
"""

from typing import NamedTuple

import numpy as np

from weathergen.models.resampling.neighbours import NeighbourTable
from weathergen.models.resampling.packing import LOW_32, class_offset_of, day_of, is_heavy, lag_of, place_in_pool
from weathergen.records.seasons import CYCLE_DAYS, cycle_slots
from weathergen.system.arrays import Floats, Ints
from weathergen.system.kernels import inner, kernel
from weathergen.system.randomness import Purpose, bits, derive

SEGMENT = 9168  # days
CENTURY = 4 * SEGMENT
_GUARD_DAYS = 10  # a heavy historical day is not used twice within this many days
_LANES = 48  # segments that are advanced together
_SPIN_UP = 384  # days by which a segment starts early
_RESTART = 128  # added to a day's season if the chain starts afresh on it
_REDRAWS = 16  # attempts among the neighbours to replace a replayed day, before the whole season is tried
_STEP = 4  # days for which the tilt is constant; it divides the segment and the spin-up
# The AR(1) coefficients of the fast and the slow process, with time scales of 6 and 365 days, and the factors that
# turn a random 32-bit integer into their innovations.
_KEEP = tuple(np.exp(-_STEP / np.array([6, 365])).tolist())
_GAIN = tuple((12 * (1 - keep**2)) ** 0.5 * 2.0**-32 for keep in _KEEP)
_MEMORY_STEPS = 800  # how far back the tilt starts: nine times the slower time scale
# Probabilities are whole numbers of "tickets" out of 2^16, which a day's random bits are compared with.
_LOTTERY_BITS = 16
_TICKETS = 2**_LOTTERY_BITS


class Tilt(NamedTuple):
    """A slowly varying bias of the chain toward wetter or drier days, which gives it wet and dry spells and years.

    It has two states, made of a fast and a slow AR(1) process of unit variance.

    The main state is `offset` + `spells` x fast + `years` x slow. On a share |state| of the days two random numbers are
    drawn, and the one that points to the wetter (state > 0) or drier successor is kept. Averaged over a state that is
    symmetric about zero, every successor keeps its probability.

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
    """Return the season of every day in a 400-year cycle, continued so that no segment has to wrap around.

    The day of the year `restart_slot` is marked as the one on which the chain starts afresh.
    """
    codes = season_of_slot.astype(np.uint8)
    if restart_slot is not None:
        codes[restart_slot] += _RESTART
    return np.resize(codes.take(cycle_slots()), CYCLE_DAYS + _SPIN_UP + SEGMENT)


def draw_days(table: NeighbourTable, seasons: Ints, tilt: Tilt, key: int, first: int, count: int) -> Ints:
    """Return the row of the history that is chosen for each of `count` days from day number `first`."""
    segment, skip = divmod(first, SEGMENT)
    segments, length = -(-(skip + count) // SEGMENT), min(SEGMENT, skip + count)
    days = np.empty((segments, SEGMENT), dtype=np.int32)
    days[:, -_SPIN_UP - _GUARD_DAYS :] = -1
    keys = derive(key, Purpose.DAYS), derive(key, Purpose.SPELLS), derive(key, Purpose.GUARD)
    memory = _MEMORY_STEPS if tilt.offset or tilt.spells or tilt.years or tilt.heavy_share else 0
    for lanes in np.array_split(np.arange(segments), max(segments // _LANES, 1)):
        starts, own = (segment + lanes) * SEGMENT - _SPIN_UP, days[lanes[0] : lanes[-1] + 1]
        scratch = *np.zeros((4, len(lanes)), dtype=np.int64), *np.zeros((2, len(lanes)))
        drawn = np.zeros((2, len(lanes)), dtype=np.int32), np.empty(len(lanes), dtype=np.uint32)
        _advance(own, starts, starts % CYCLE_DAYS, memory, length, seasons, tilt, keys, table, *scratch, *drawn)
    return days.ravel()[skip : skip + count]


@inner
def _drift(fast: Floats, slow: Floats, key: int, starts: Ints, step: int) -> None:
    """Advance each lane's fast and slow AR(1) process by one step, in place."""
    for lane in range(len(starts)):
        random = np.int64(bits(key, starts[lane] // _STEP + step))
        fast[lane] = _KEEP[0] * fast[lane] + _GAIN[0] * np.int32(random)
        slow[lane] = _KEEP[1] * slow[lane] + _GAIN[1] * np.int32(random >> 32)


@inner
def _fill_states(tickets: Ints, fast: Floats, slow: Floats, tilt: Tilt) -> None:
    """Write each lane's main and heavy state to `tickets`."""
    for lane in range(len(fast)):
        spell = fast[lane] + tilt.skew * (fast[lane] * fast[lane] - 1)
        year = slow[lane] + tilt.skew * (slow[lane] * slow[lane] - 1)
        tickets[0, lane] = np.int32((tilt.offset + tilt.spells * spell + tilt.years * year) * _TICKETS)
        tickets[1, lane] = np.int32((tilt.heavy_offset + tilt.heavy_years * year) * _TICKETS)


@inner
def _fill_randoms(randoms: Ints, key: int, starts: Ints, day: int, tickets: Ints, heavy_share: int) -> None:
    """Write each lane's 32-bit random number for the day to `randoms`, with the tilt applied.

    The number is uniform, unless a state wins the day's lottery: then it is the higher or lower of its own and a rival.

    A day's 64 bits hold its own number, then 16 bits of the rival's, then the ticket. The main state holds the lowest
    tickets, and the heavy state the highest. `heavy_share` is in tickets too.
    """
    u32 = np.uint32
    last_ticket, heavy_start = u32(_TICKETS - 1), u32(2**32 - (heavy_share << _LOTTERY_BITS))
    # Selections instead of branches, which no processor could predict.
    for lane in range(len(starts)):
        random, main, heavy = bits(key, starts[lane] + day), tickets[0, lane], tickets[1, lane]
        own, rival = u32(random >> np.uint64(32)), u32(random)
        ticket = u32(rival & last_ticket)
        near = u32(heavy_start + u32(rival >> u32(_LOTTERY_BITS)) * u32(heavy_share))
        near = max(own, near) if heavy > 0 else min(own, near)
        own = near if (u32(last_ticket - ticket) < u32(abs(heavy))) & (own >= heavy_start) else own
        far = max(own, rival) if main > 0 else min(own, u32(~rival))
        randoms[lane] = far if ticket < u32(abs(main)) else own


@kernel
def _advance(
    days: Ints,
    starts: Ints,
    dates: Ints,
    memory: int,
    length: int,
    seasons: Ints,
    tilt: Tilt,
    keys: tuple[int, int, int],
    table: NeighbourTable,
    state: Ints,
    lag: Ints,
    random: Ints,
    work: Ints,
    fast: Floats,
    slow: Floats,
    tickets: Ints,
    own: Ints,
) -> None:
    """Run the chain: fill the first `length` days of each row of `days` with historical days, a row per lane.

    `starts` are the day numbers at which the spin-ups begin, and `dates` the same within the calendar's cycle. The tilt
    starts `memory` steps before them. The spin-up borrows the end of each row. The arrays from `state` on are scratch
    space. The steps stay in one function for speed.
    """
    rows, columns, pool, late = table.rows, table.columns, table.pool, table.late_in_spell
    lanes, (day_key, spell_key, guard_key) = len(starts), keys
    stretch, heavy_share = int((1 - tilt.relief) * _TICKETS), int(tilt.heavy_share * _TICKETS)
    for day in range(-_STEP * memory, _SPIN_UP + length):
        if memory and day % _STEP == 0:
            _drift(fast, slow, spell_key, starts, day // _STEP)
        if day < 0:
            continue
        if day % _STEP == 0:
            _fill_states(tickets, fast, slow, tilt)
        _fill_randoms(own, day_key, starts, day, tickets, heavy_share)
        today, restarts, heavy = day - _SPIN_UP, _RESTART * (day == 0), 0
        # Short loops let the processor overlap the lanes' memory reads; one long loop would not fit its window.
        # 1. Late in a dry spell, shift the random number toward rain.
        for lane in range(lanes):
            plain = np.int64(own[lane])
            # The masks tell the compiler that 32-bit products will do.
            relieved = abs(LOW_32 - (((LOW_32 - plain) & LOW_32) * (stretch & LOW_32) >> _LOTTERY_BITS))
            random[lane] = relieved if state[lane] >= late else plain
        # 2. Look up the state's neighbours, and draw a successor.
        for lane in range(lanes):
            season = seasons[np.uint64(dates[lane] + day)]
            restarts |= season
            work[lane] = rows[np.uint64(season & (_RESTART - 1)), np.uint64(state[lane])]
        for lane in range(lanes):
            work[lane] = chosen = pool[place_in_pool(columns, work[lane], random[lane])]
            heavy |= is_heavy(chosen)
        # 3. Draw again where the chain restarts, or a heavy day would be replayed.
        for lane in range(lanes if heavy or restarts >= _RESTART else 0):
            season = seasons[np.uint64(dates[lane] + day)] | _RESTART * (day == 0)
            if is_heavy(work[lane]) or season >= _RESTART:
                draws = (starts[lane] + day) * 4 * _REDRAWS
                work[lane] = _redrawn_if_needed(
                    work[lane], days, lane, today, season, state, lag, guard_key, draws, table
                )
        # 4. Store the day, and move on to its state.
        for lane in range(lanes):
            days[lane, np.uint64(today if today >= 0 else today + SEGMENT)] = day_of(work[lane])
        for lane in range(lanes):
            state[lane] = class_offset_of(work[lane]) + lag[lane]
            lag[lane] = lag_of(work[lane])


@inner
def _redrawn_if_needed(
    chosen: int,
    days: Ints,
    lane: int,
    today: int,
    season: int,
    state: Ints,
    lag: Ints,
    key: int,
    draws: int,
    table: NeighbourTable,
) -> int:
    """Return the `chosen` successor, or another if the chain restarts today or a heavy day would be replayed.

    A refused day is drawn again from the neighbours and, if they offer no other, from the whole season.
    """
    fresh, season = season >= _RESTART, season & (_RESTART - 1)
    for attempt in range(4 * _REDRAWS):
        if fresh or attempt:
            random = np.int64(bits(key, draws + attempt) >> np.uint64(32))
            if fresh or attempt > _REDRAWS:
                first, end = table.pool_start[season], table.pool_start[season + 1]
                place = first + (random * (end - first) >> 32)
                chosen, lag[lane] = table.pool[place], table.lag_before[place]
            else:
                chosen = table.pool[place_in_pool(table.columns, table.rows[season, state[lane]], int(random))]
        replayed = False
        for back in range(1, _GUARD_DAYS + 1):
            replayed |= days[lane, today - back] == day_of(chosen)
        if not (replayed and is_heavy(chosen)):
            break
    return chosen
