"""What a fit refuses, and what it must let through."""

import numpy as np
import pandas as pd
import pytest

import weathergen as wg
from weathergen.records.screening import check_rainfall

DAYS = pd.date_range("1971-01-01", "2000-12-31")
CHANCE = np.random.default_rng(5).random(len(DAYS))


def check(rain):
    check_rainfall("a", rain.to_numpy(), rain.index.to_numpy().astype("datetime64[D]"), rain.index.month.to_numpy() - 1)


def weather(wet=0.45, scale=8.0):
    """Wet spells that last, and are heaviest in their middle."""
    rng = np.random.default_rng(0)
    state = np.convolve(rng.normal(size=len(DAYS)), [0.7, 0.7], "same")
    excess = (state - np.quantile(state, 1 - wet)).clip(0)
    return pd.Series(np.round(excess * rng.gamma(2, scale / 2, len(DAYS)) + 0.1 * (excess > 0), 1), DAYS)


RAIN = weather()
DRIZZLE = RAIN + np.random.default_rng(1).gamma(0.5, 0.1, len(DAYS))
REFUSED = {
    "dry days blank": (RAIN.where(RAIN > 0), "--blank-dry"),
    "nearly all blank": (RAIN.where((RAIN > 0) | (CHANCE < 0.03)), "--blank-dry"),
    "traces written as 0": (RAIN.where((RAIN > 0) | (CHANCE < 0.25)), "--blank-dry"),
    "blank from 1986": (RAIN.where((RAIN > 0) | (DAYS.year < 1986)), "15 years from 1986"),
    "blank in a desert": (weather(0.03).replace(0, np.nan), "--blank-dry"),
    "flux": (RAIN / 86400, rf'Give --units "kg m-2 s-1" \({RAIN.mean() * 365.2425:,.0f} mm a year\)\.'),
    "metres": (RAIN / 1000, r"Give --units m \(.*\) or --units ft \("),
    "inches": ((RAIN / 25.4).round(2), r"Give --units in \([^)]*\) or --units cm \([^)]*\)\."),
    "hundredfold": (RAIN * 100, "No place has"),
    "temperature": (pd.Series(288 + 9 * np.sin(DAYS.day_of_year / 58) + CHANCE, DAYS), "not rainfall"),
}
SOUND = {
    "desert": weather(0.004, 3),
    "monsoon": weather(0.8, 45) * DAYS.month.isin(range(5, 10)),
    "a third missing": RAIN.mask(CHANCE < 0.33),
    "wet and gappy": weather(0.75).mask(CHANCE < 0.4),
    "no weekends": RAIN.mask(DAYS.day_of_week > 4),
    "drizzle": DRIZZLE,
    "drizzle with gaps": DRIZZLE.mask(CHANCE < 0.2),
    "drizzle in alternate years": DRIZZLE.mask(DAYS.year % 2 == 0),
    "drizzle from April to October": DRIZZLE.where(DAYS.month.isin(range(4, 11))),
}


@pytest.mark.parametrize(("rain", "message"), REFUSED.values(), ids=REFUSED)
def test_refused(rain, message):
    with pytest.raises(wg.InputError, match=message):
        check(rain)
    assert any(
        finding.fatal for finding in wg.inspect(wg.Record(DAYS[0], rain, [wg.Station("a")])).stations[0].findings
    )


@pytest.mark.parametrize("rain", SOUND.values(), ids=SOUND)
def test_let_through(rain):
    check(rain)
    assert not any(finding.fatal for finding in wg.inspect(rain).stations[0].findings)


@pytest.mark.parametrize(
    ("case", "options"), [("dry days blank", {"blank_dry": True}), ("flux", {"units": "kg m-2 s-1"})]
)
def test_the_advice_works_for_pandas(case, options):
    with pytest.raises(wg.InputError, match=r"weathergen\.read\(data"):
        wg.Generator().fit(REFUSED[case][0])
    assert wg.read(REFUSED[case][0], **options).pr[:, 0] == pytest.approx(RAIN.to_numpy())


def test_real_records_pass_and_fail_once_their_dry_days_are_blank(data):
    for path in data.glob("records/*.csv"):
        rain = wg.read(path).to_pandas().iloc[:, 0]
        check(rain)
        check(rain.mask(rain.index.year % 2 == 0))
        with pytest.raises(wg.InputError, match="--blank-dry"):
            check(rain.where((rain > 0) | (np.arange(len(rain)) % 50 == 0)))
