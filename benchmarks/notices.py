"""On how many of the long gauges each warning and note of `design` appears: one that is always there is none.

    python benchmarks/notices.py [--every N] [--screen]

Each gauge's whole record is fitted with the defaults, and gives each of the tables below from 10,000 simulated years
and no intervals. Messages count as one if they differ only in names and numbers. `--screen` also simulates every fit
without its prior, to count the lowered amounts that `design` misses by first comparing the two daily tails.
"""

import argparse
import re
from collections import Counter
from functools import partial

from gauges import long_gauges, on_all_cores, rain_of
from shared import print_table

import weathergen as wg
from weathergen.design.amounts import without_prior
from weathergen.design.amounts.options import DesignOptions
from weathergen.design.amounts.request import design_request
from weathergen.errors import held_back

YEARS = 10_000
TABLES = {
    "default": {},
    "12 amounts": {"durations": [1, 3, 10, 30], "return_periods": [2, 10, 100]},
    "partial": {"durations": [1, 10], "return_periods": [0.5, 2, 10], "series": "partial"},
}
KIND_WORDS = 7


def kind_of(message):
    """A message's first words, without names and numbers."""
    words = re.sub(r"(?<!\w)'[^']*'|\d[\d,.]*", "#", str(message)).split()
    side = re.search(r"the amount is (too \w+)", str(message))
    return " ".join(words[:KIND_WORDS]) + (f" ... {side[1]}" if side else "")


def missed_by_screen(generator):
    """Whether a table has an amount that the prior lowers much, although it lowers no day enough to be simulated."""
    request = design_request(generator._fit, DesignOptions(**TABLES["12 amounts"]), None, 1, None)
    tail = without_prior.free_tail(request)
    if not 0 < without_prior.day_lowered(request, tail) <= without_prior.DAY_LOWERED:
        return False
    run = request.start()
    run.extend(YEARS)
    return 1 - 1 / without_prior.free_ratios(request, run, tail).max() > without_prior.LOWERED


def heard_at(gauge, screen):
    """Pairs of a table's name and a kind of message."""
    with held_back() as of_fit:
        generator = wg.Generator().fit(rain_of(gauge))
    heard = set()
    for name, options in TABLES.items():
        run = generator.design(**options, years=YEARS, confidence=None, threads=1).attrs
        heard |= {(name, kind_of(message)) for message in (*of_fit, *run["warnings"], *run["notes"])}
    if screen and missed_by_screen(generator):
        heard.add(("12 amounts", "(missed by the screen)"))
    return heard


def main(every, screen):
    gauges = long_gauges().index[::every]
    counts = Counter(pair for heard in on_all_cores(partial(heard_at, screen=screen), gauges) for pair in heard)
    kinds = dict.fromkeys(kind for (_, kind), _ in counts.most_common())
    rows = [[kind, *(counts[name, kind] for name in TABLES)] for kind in kinds]
    print_table([f"of {len(gauges)} gauges", *TABLES], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="use every so many gauges")
    parser.add_argument("--screen", action="store_true", help="check the comparison of daily tails")
    main(**vars(parser.parse_args()))
