"""The `seasons` setting that models and tails share."""

from collections.abc import Sequence

from weathergen.system.options import Option, count_or_words

SeasonsSetting = int | Sequence[str]
SEASONS = Option("The model's seasons: a number of equal ones, or dates such as 10-01:03-31.", parse=count_or_words)


def frozen_seasons(seasons: SeasonsSetting) -> int | tuple[str, ...]:
    """Check a `seasons` setting, and return it in a form that a frozen dataclass can hold."""
    from weathergen.records.seasons import divide_year

    divide_year(seasons)
    if isinstance(seasons, Sequence):
        return (seasons,) if isinstance(seasons, str) else tuple(str(season) for season in seasons)
    return int(seasons)
