"""Formats that the general reader understands once it has a few `Hints` from the provider's documentation.

Each is one `Service` in the lists below. The first that matches is used, so a special case precedes the general one.
"""

from __future__ import annotations

import re
import string
from collections.abc import Callable
from dataclasses import dataclass, replace

from weathergen.readers.cells.places import to_float
from weathergen.readers.containers.text import Text
from weathergen.readers.hints import Hints
from weathergen.readers.providers.rewriting import cliflo_rain, cligen_days, ncdc_months
from weathergen.records.units import DAY, HOUR, HUNDREDTHS, INCHES, MM, TENTHS


@dataclass(frozen=True)
class Service:
    """A provider's format: how to recognise it, and what to tell the general reader.

    Attributes:
        mark: a regular expression, in lower case, that must be found in the file's first lines.
        hints: the provider's columns, units, codes and flags.
        fits: a further test of the file, for a mark that other files might match too.
        prepare: rewrites a file that is not quite a table into one.
    """

    mark: str
    hints: Hints
    fits: Callable[[Text], bool] = bool
    prepare: Callable[[Text], Text] = lambda text: text


def service_of(text: Text, head: str) -> Service | None:
    """Return the first service that recognises the file, or None. `head` holds its first lines in lower case."""
    found = (service for service in _SERVICES if re.search(service.mark, head, re.MULTILINE) and service.fits(text))
    return next(found, None)


def _line_with(*names: str) -> str:
    """Return a pattern for a line that has all these words, in any order. Each may itself be a pattern."""
    return "^" + "".join(rf"(?=.{{0,3000}}?(?<![^\W_]){name}(?![^\W_]))" for name in names)


def _labelled(**labels: str) -> dict[str, str]:
    """Return patterns for `Hints.facts` from their labels: `lat="Latitude"` finds `Latitude: -15,78`."""
    values = {"id": r"(\w[\w-]*)", "name": r"([^\W\d][^\t\n;,'\"]*)"}
    number = r"(-?\d+(?:[.,]\d+)?)"
    return {
        fact: rf"(?<!\w)(?:{label})[ \t]*[:=,][\t ;:'\"]*{values.get(fact, number)}" for fact, label in labels.items()
    }


def _warmer_by_day(text: Text) -> bool:
    """Return whether the third and fourth of 11 columns are a minimum and a maximum, as in Meteostat's files."""
    rises = [to_float(cells[3]) - to_float(cells[2]) for line in text.head if len(cells := line.split(",")) == 11]
    return sum(rise > 0 for rise in rises) > 3 + 20 * sum(rise <= 0 for rise in rises)


def _has_clock_times(text: Text) -> bool:
    """Return whether the rows are like SWMM's `G1 2001 1 31 9 0 4.5`, with an hour and a minute.

    In other files with seven cells a row, the fifth and sixth may be temperatures.
    """
    rows = [line.split() for line in text.head if line.strip() and not line.lstrip().startswith(";")]
    if not all(len(cells) == 7 and "".join(cells[1:6]).isdecimal() and int(cells[4]) <= 24 for cells in rows):
        return False
    # A short year may be an abbreviation, unless the rows start as weathergen writes them.
    if len(rows[0][1]) < 4 and not re.search(r" [1-9]\d* 1 1 \d+ 0 \d+\.\d{3}$", text.head[0]):
        return False
    repeats_days = len({tuple(cells[:4]) for cells in rows}) < len(rows)
    return repeats_days or len({cells[5] for cells in rows}) == 1


_PLACE = _labelled(lat="latitude?", lon="longitude?", elevation="elevation|altitude?")
_IMGW = Hints(
    format="IMGW",
    rain=["SMDB"],
    station=["NSP"],
    units=[MM],
    zero={"WSMDB": "9"},
    rejected={"WSMDB": "8|Z"},
)
# A row of Poland's IMGW, which has no header: "249180010","NAME","2001","01","31" and %s further cells.
_IMGW_ROW = r'^"?\s*\d{9}"?,[^,\n]*,"?\d{4}"?(,"?\d\d?"?){2}(,[^,\n]*){%s}$'
_IMGW_FIRST = ("station", "name", "year", "month", "day")
_IMGW_CLIMATE = ("tmax (C)", "WTMAX", "tmin (C)", "WTMIN", "tmean (C)", "WSTD", "TMNG", "WTMNG", "SMDB", "WSMDB")
_DSSAT = Hints(
    format="DSSAT",
    rain=["RAIN"],
    units=[MM],
    marks=string.ascii_letters,
    facts={fact: rf"^@ *INSI.*\n *(?:\S+ +){{{at}}}(\S+)" for at, fact in enumerate(("id", "lat", "lon", "elevation"))},
)
_GSOD = Hints(
    format="GSOD",
    rain=["PRCP"],
    units=[INCHES],
    missing=["99.99"],
    degrees="F",
    marks="ABCDEFGHI*",
    rejected={"PRCP_ATTRIBUTES": "H", "PRCP": ".*H"},
    doubted={"PRCP_ATTRIBUTES": "[ABCE]", "PRCP": ".*[ABCE]"},
    presumed_dry={"PRCP_ATTRIBUTES": "I", "PRCP": ".*I"},
)
_NORWAY = Hints(
    format="MET Norway",
    rain=["Nedbør (døgn)", "Precipitation (24 h)"],
    station=["sourceId"],
    units=[MM],
    dry=["-1"],
    rejected={"qualityCode": "7"},
    doubted={"qualityCode": "5|6"},
    stamps="end",
)
_EHYD = Hints(
    format="eHYD", below="Werte:", names=["date", "value"], facts=_labelled(id="HZB-Nummer", name="Messstelle")
)
_CLIGEN = Hints(format="CLIGEN", rain=["prcp"], units=[MM], model_years=True)
# The columns of NOAA's hourly TD-3240, which has a row for each day with four cells for each hour.
_NCDC_FIRST = ("station", "division", "HPCP", "steps", "year", "month", "day")
_NCDC_HOURS = [f"{part} {hour}" for hour in range(24) for part in ("end", "amount", "flag", "quality")]
_GSOD_NAMES = "station WBAN date TEMP n1 DEWP n2 SLP n3 STP n4 VISIB n5 WDSP n6 MXSPD GUST tmax tmin PRCP"

_EUROPE = (
    # Stationsnamn;Stationsnummer;... and, a few lines below, Nederbördsmängd;...
    Service(
        r"^stationsnamn;(.*\n){1,6}nederb\w+;",
        Hints(
            format="SMHI",
            rain=["Nederbördsmängd"],
            date=["Representativt dygn"],
            units=[MM],
            doubted={"Kvalitet": "Y"},
            stamps="end",
            revised=True,
            facts={"name": r"^Stationsnamn.*\n([^;]*)", "id": r"^Stationsnamn.*\n[^;]*;(\d+)"}
            | {"elevation": r";([\d.]+);.*;.*\n\n(?:Fr|Datum)", "lat": r";([\d.]+);[\d.]+\n\n(?:Fr|Datum)"}
            | {"lon": r";([\d.]+)\n\n(?:Fr|Datum)"},
        ),
    ),
    Service(
        _line_with("(year|vuosi|år)", "(time|klo|aika|tid)", "(precipitation amount|sademäärä|nederbördsmängd)"),
        Hints(format="FMI", dry=["-1"], stamps="end"),
    ),
    Service(
        _line_with(
            "(year|vuosi)", "(time zone|aikavyöhyke|observation station|havaintoasema)", "(precipitation|sateen)"
        ),
        Hints(format="FMI", stamps="end"),
    ),
    # Frost may give each day twice, and names the sum up to 06 UTC as the standard.
    Service(r"precipitation_amount p1d.*,pt6h,", replace(_NORWAY, without={"timeOffset": "PT18H"})),
    Service(r"tid ?\(norsk normaltid\)|time ?\(norwegian mean time\)|sum\(precipitation_amount p", _NORWAY),
    # time,station,rr above 2001-01-31T00:00+00:00,105,4.5
    Service(
        _line_with("time", "station", "rr") + r".*\n\d{4}-\d\d-\d\dt\d\d:\d\d\+00:00,\d+,",
        Hints(format="GeoSphere", rain=["rr"], dry=["-1"], stamps="end"),
    ),
    Service(
        _line_with("rre150[dhz]0"),
        Hints(format="MeteoSwiss", rain=["rre150d0", "rre150h0", "rre150z0"], units=[MM], stamps="end"),
    ),
    Service(
        _line_with("poste", "date", "rr", "qrr"),
        Hints(format="Météo-France", rain=["RR"], units=[MM], rejected={"QRR": "2"}),
    ),
    Service(_line_with("indicativo", "fecha", "prec"), Hints(format="AEMET", rain=["prec"], units=[MM])),
    Service(
        _line_with("indicativo", "p1", "p31"),
        Hints(format="AEMET", units=[TENTHS, MM], words={"-3": "Ip", "-4": "Acum"}),
    ),
    Service(_IMGW_ROW % 11, replace(_IMGW, names=(*_IMGW_FIRST, "SMDB", "WSMDB"), unlisted="months")),
    Service(_IMGW_ROW % 13, replace(_IMGW, names=(*_IMGW_FIRST, *_IMGW_CLIMATE))),
    Service(_IMGW_ROW % 60, replace(_IMGW, names=(*_IMGW_FIRST, *_IMGW_CLIMATE))),
    Service(_line_with("smdb", "wsmdb", "hss"), replace(_IMGW, unlisted="months")),
    Service(_line_with("smdb", "wsmdb"), _IMGW),
    Service(
        _line_with("element", "dt", "val(ue)?", "(timefunc|vtype|flag)"),
        Hints(
            format="CHMI",
            rain=["VALUE", "VAL"],
            date=["DT"],
            units=[MM],
            only={"ELEMENT": "SRA|SRA1H|SRA10M"},
            stamps="end",
            rejected={"QUALITY": "1|2|4"},
        ),
    ),
    Service(r"^hzb-nummer:(.*\n)*?.*intervall zusammengefasst", replace(_EHYD, unlisted="held", stamps="start")),
    Service(r"^hzb-nummer:(.*\n)*?.*0,001 - nicht messbar", replace(_EHYD, dry=["0,001"])),
    Service(r"^hzb-nummer:(.*\n)*?(exportzeitreihe|werte):", _EHYD),
    Service(
        _line_with("measure", "datetime", "value") + r".*\n.*rainfall",
        Hints(
            format="Environment Agency",
            rain=["value"],
            date=["dateTime"],
            units=[MM],
            rejected={"quality": "SUSPECT|MISSING|INVALID"},
            doubted={"completeness": "INCOMPLETE"},
        ),
    ),
    # Lines about the series, from dataType,id,... to data,last,..., above rows like 2001-01-31,4.5
    Service(
        r"^datatype,id,(.*\n)+?data,last,",
        Hints(
            format="NRFA",
            below="data,last",
            names=["date", "value"],
            units=[MM],
            facts=_labelled(id="station,id", name="station,name"),
        ),
    ),
    Service(
        _line_with("src_id", "prcp_amt"),
        Hints(
            format="MIDAS",
            below=r"data\W*$",
            rain=["prcp_amt"],
            date=["ob_date", "ob_end_time"],
            station=["src_id"],
            units=[MM],
            without={"version_num": "0", "ob_hour_count": "6|12|24"},
            rejected={"prcp_amt_q": r"\d*1\d\d|2\d{4}"},  # of its five digits: suspect, or part of a longer total
            spans={"ob_day_cnt": DAY, "ob_hour_count": HOUR},
            stamps="end",
        ),
    ),
)
_ELSEWHERE = (
    Service(
        _line_with(r"(amount|rainfall) ?[(\[]mm", r"period ?[(\[]hrs"),
        Hints(
            format="NIWA",
            rain=["Amount(mm)", "Rainfall [mm]"],
            spans={"Period(Hrs)": HOUR, "PERIOD [hrs]": HOUR},
            stamps="end",
        ),
        prepare=cliflo_rain,
    ),
    Service(
        _line_with("(날짜|일시)", "일?강수량"),
        Hints(
            format="KMA",
            rain=["일강수량(mm)", "강수량(mm)", "강수량"],
            units=[MM],
            blank_dry=True,
            rejected={"강수량 QC플래그": "1"},
            stamps="end",
        ),
    ),
    Service(
        _line_with("tanggal", "rr"),
        Hints(
            format="BMKG",
            units=[MM],
            facts=_labelled(id="ID WMO", name="Nama Stasiun", lat="Lintang", lon="Bujur", elevation="Elevasi"),
        ),
    ),
    Service(
        _line_with("index", "year", "mn", "dt", "rf"), Hints(format="IMD", rain=["RF"], station=["INDEX"], units=[MM])
    ),
    Service(
        r"^codigo \(wmo\):",
        Hints(format="INMET", stamps="end", facts=_PLACE | _labelled(id=r"CODIGO \(WMO\)", name="ESTA.{1,2}O")),
    ),
    Service(
        r"^periodicidade da medicao",
        Hints(format="INMET", stamps="end", facts=_PLACE | _labelled(id="Codigo Estacao", name="Nome")),
    ),
    Service(_line_with("data", r"hora \(utc", r"chuva \(mm"), Hints(format="INMET", stamps="end")),
    Service(
        r"^ *cve-omm *:", Hints(format="CONAGUA", units=[MM], facts=_PLACE | _labelled(id="ESTACI.N", name="NOMBRE"))
    ),
    # AÑO / MES / DÍA,TEMPERATURA (°C),HUMEDAD RELATIVA (%),PRECIPITACIÓN (mm/día) above MAX,MIN,TOTAL
    Service(
        r"^a.o / mes / d.a,temperatura[^,]*,humedad[^,]*,precipitaci[^,]*\nmax,min,total$",
        Hints(format="SENAMHI", below="(?i)max,min", names=["date", "tmax (C)", "tmin (C)", "humidity", "rain (mm)"]),
    ),
    Service(_line_with("prcp", "frshtt", "date"), _GSOD),
    Service(r"^stn--- +wban +yearmoda", replace(_GSOD, names=_GSOD_NAMES.split())),
    Service(
        _line_with("station", "date", "hpcp"),
        Hints(
            format="NOAA hourly",
            rain=["HPCP"],
            units=[MM, INCHES],
            missing=["999.99", "99999", "25399.75"],
            rejected={"Quality Flag": "[AQR]"},
            gap_flags=["Measurement Flag"],
            stamps="end",
            unlisted="months",
        ),
    ),
    # 123456,01,HPCP,HI,2001,01,31,0100,...
    Service(
        r"^\d{6},\d\d,hpcp,h[it],\d{4},\d\d,\d\d,0100,",
        Hints(
            format="NOAA hourly",
            names=[*_NCDC_FIRST, *_NCDC_HOURS, "2500", "rain", "flag"],
            rain=["rain"],
            units=[HUNDREDTHS],
            missing=["99999"],
            rejected={"flag": "[AIP]"} | {f"quality {hour}": "[QR]" for hour in range(24)},
            gap_flags=[f"flag {hour}" for hour in range(24)],
            unlisted="months",
        ),
    ),
    # No header, and ten cells after the date: 2001-01-31,3.0,1.4,8.1,4.5,,,,,,
    Service(
        r"\A\d{4}-\d\d-\d\d(,[^,\n]*){10}$",
        Hints(
            format="Meteostat", names=["date", "tavg (C)", "tmin (C)", "tmax (C)", "prcp"], rain=["prcp"], units=[MM]
        ),
        _warmer_by_day,
    ),
    # DLY12345601PRCPHI2001019999031...
    Service(
        r"\Adly\d{8}[a-z\d]{4}..\d{6}9999\d{3}",
        Hints(format="NOAA TD-3200", names=["station", "year", "month", *map(str, range(1, 32))], units=[HUNDREDTHS]),
        prepare=ncdc_months,
    ),
    Service(
        _line_with("rrr", "tr", "sss"), Hints(format="rp5", rain=["RRR"], units=[MM], spans={"tR": HOUR}, stamps="end")
    ),
    Service(
        _line_with("tempmax", "precip", "precipcover"),
        Hints(format="Visual Crossing", rain=["precip"], ignored=["stations"], units=[MM, INCHES]),
    ),
    Service(
        r"^[ \t]*date\s+time\s+out\s.*rain\s+rate", Hints(format="Davis", rain=["Rain"], ignored=["Tx"], stamps="end")
    ),
    Service(r'\A"?toa5\b', Hints(format="Campbell TOA5", stamps="end", midnight_ends=True)),
    Service(
        _line_with("station", "valid", "p01i"),
        Hints(format="IEM ASOS", rain=["p01i"], units=[INCHES], totals="hourly"),
    ),
    Service(r"daymet software version", Hints(format="Daymet", facts=_PLACE)),
)
_MODELS = (
    Service(r"^@ *date .*rain.*\n\d{5} ", replace(_DSSAT, date_format="%y%j")),
    Service(r"^@ *date .*rain", _DSSAT),
    Service(r"^\[weather\.met\.weather\]", Hints(format="APSIM", ignored=["code"], units=[MM], facts=_PLACE)),
    Service(_line_with("day", "irrad", "vap", "rain"), Hints(format="PCSE", units=[MM], facts=_PLACE)),
    Service(
        r"\A(\*.*\n)+"  # * comments
        r" *(-?[\d.]+ +){4}-?[\d.]+ *\n(\*.*\n)*"  # the place and two coefficients: 8.2 47.1 610. -0.18 -0.55
        r" *-?\d+ +\d{4} +\d+( +\S+){6} *$",  # 1 2001 31 2200. 1.4 8.1 0.7 3.0 4.5
        Hints(
            format="PCSE (CABO)",
            names=["number", "year", "doy", "irrad", "tmin (C)", "tmax (C)", "vap", "wind", "rain"],
            below=r" *(-?[\d.]+ +){4}",
            rain=["rain"],
            units=[MM],
            without={"number": "-999"},
            facts={"lon": r"^ *(-?[\d.]+) ", "lat": r"^ *-?[\d.]+ +(\S+)", "elevation": r"^ *(?:-?[\d.]+ +){2}(\S+)"},
        ),
    ),
    # A 1 in the middle of the second line, as in "1 1 0", announces breakpoints.
    Service(
        r"\A.*\n *\d+ +1 +\d *\n(.*\n){1,20} *da +mo +year",
        replace(_CLIGEN, names=["day", "month", "year", "prcp", "tmax (C)", "tmin (C)"], below=r" *\(mm\)"),
        prepare=cligen_days,
    ),
    Service(r"^ *da +mo +year +prcp", _CLIGEN),
    # Any ; comments, then rows like G1 2001 1 31 9 0 4.5
    Service(
        r"\A(\s*;.*\n)*\s*\S+[ \t]+\d{1,4}([ \t]+\d\d?){4}[ \t]+[\d.]+[ \t]*$",
        Hints(
            format="SWMM",
            names=["station", "year", "month", "day", "hour", "minute", "rain"],
            units=[MM, INCHES],
            stamps="start",
            unlisted="all",
            model_years=True,
        ),
        _has_clock_times,
    ),
)
_SERVICES = (*_EUROPE, *_ELSEWHERE, *_MODELS)
