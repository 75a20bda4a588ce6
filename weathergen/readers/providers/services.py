"""Formats that the general reader understands once it has a few `Hints` from the provider's documentation.

Each is one `Service` in the lists below. The first that matches is used, so a special case precedes the general one.
"""

import re
import string
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from weathergen.readers.cells.places import to_float
from weathergen.readers.containers.text import Text
from weathergen.readers.hints import Hints
from weathergen.readers.providers.rewriting import cliflo_rain, cligen_days, ncdc_months
from weathergen.records.units import DAY, HOUR, HUNDREDTHS, INCHES, MM, TENTHS


@dataclass(frozen=True)
class Service(Hints):
    """A provider's format: its `Hints` for the general reader, and how to recognise it.

    Attributes:
        pattern: a regular expression, in lower case, that must be found in the file's first lines.
        fits: a further test of the file, for a pattern that other files might match too.
        prepare: rewrites a file that is not quite a table into one.
    """

    format: str = field()
    pattern: str
    fits: Callable[[Text], bool] = bool
    prepare: Callable[[Text], Text] = lambda text: text


def service_of(text: Text, head: str) -> Service | None:
    """Return the first service that recognises the file, or None. `head` holds its first lines in lower case."""
    return next((one for one in _SERVICES if re.search(one.pattern, head, re.MULTILINE) and one.fits(text)), None)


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
_IMGW = Service(
    "IMGW",
    _line_with("smdb", "wsmdb"),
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
_DSSAT = Service(
    "DSSAT",
    r"^@ *date .*rain",
    rain=["RAIN"],
    units=[MM],
    marks=string.ascii_letters,
    weather={"SRAD": "radiation MJ/m2", "DEWP": "dew point C", "RHUM": "humidity %", "WIND": "wind {height} m km/day"}
    | dict.fromkeys(("VAPR", "AVP"), "vapour pressure kPa"),
    wind_height=(r"^@ *INSI(?: +\S+){6} +WNDHT.*\n *(?:\S+ +){7}([1-9]\d?(?:\.\d\d?)?)", 2),
    facts={fact: rf"^@ *INSI.*\n *(?:\S+ +){{{at}}}(\S+)" for at, fact in enumerate(("id", "lat", "lon", "elevation"))},
)
_GSOD = Service(
    "GSOD",
    _line_with("prcp", "frshtt", "date"),
    rain=["PRCP"],
    units=[INCHES],
    missing=["99.99"],
    degrees="F",
    weather={"DEWP": "dew point F", "WDSP": "wind knots"},
    marks="ABCDEFGHI*",
    rejected={"PRCP_ATTRIBUTES": "H", "PRCP": ".*H"},
    doubted={"PRCP_ATTRIBUTES": "[ABCE]", "PRCP": ".*[ABCE]"},
    presumed_dry={"PRCP_ATTRIBUTES": "I", "PRCP": ".*I"},
)
_NORWAY = Service(
    "MET Norway",
    r"tid ?\(norsk normaltid\)|time ?\(norwegian mean time\)|sum\(precipitation_amount p",
    rain=["Nedbør (døgn)", "Precipitation (24 h)"],
    station=["sourceId"],
    units=[MM],
    dry=["-1"],
    rejected={"qualityCode": "7"},
    doubted={"qualityCode": "5|6"},
    stamps="end",
)
_EHYD = Service(
    "eHYD",
    r"^hzb-nummer:(.*\n)*?(exportzeitreihe|werte):",
    below="Werte:",
    names=["date", "value"],
    facts=_labelled(id="HZB-Nummer", name="Messstelle"),
)
_FMI_PLACE_OR_ZONE = "(time zone|aikavyöhyke|observation station|havaintoasema)"
_CLIGEN = Service(
    "CLIGEN",
    r"^ *da +mo +year +prcp",
    rain=["prcp"],
    units=[MM],
    model_years=True,
    weather={"rad": "radiation langleys", "w-vl": "wind m/s", "tdew": "dew point C"},
)
_PCSE = {"irrad": "radiation kJ/m2", "vap": "vapour pressure kPa", "wind": "wind 2 m m/s"}
# The columns of NOAA's hourly TD-3240, which has a row for each day with four cells for each hour.
_NCDC_FIRST = ("station", "division", "HPCP", "steps", "year", "month", "day")
_NCDC_HOURS = [f"{part} {hour}" for hour in range(24) for part in ("end", "amount", "flag", "quality")]
_GSOD_NAMES = "station WBAN date TEMP n1 DEWP n2 SLP n3 STP n4 VISIB n5 WDSP n6 MXSPD GUST tmax tmin PRCP"

_EUROPE = (
    # Stationsnamn;Stationsnummer;... and, a few lines below, Nederbördsmängd;...
    Service(
        "SMHI",
        r"^stationsnamn;(.*\n){1,6}nederb\w+;",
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
    Service(
        "FMI",
        _line_with("(year|vuosi|år)", "(time|klo|aika|tid)", "(precipitation amount|sademäärä|nederbördsmängd)"),
        dry=["-1"],
        stamps="end",
    ),
    Service("FMI", _line_with("(year|vuosi)", _FMI_PLACE_OR_ZONE, "(precipitation|sateen)"), stamps="end"),
    # Frost may give each day twice, and names the sum up to 06 UTC as the standard.
    replace(_NORWAY, pattern=r"precipitation_amount p1d.*,pt6h,", without={"timeOffset": "PT18H"}),
    _NORWAY,
    # time,station,rr above 2001-01-31T00:00+00:00,105,4.5
    Service(
        "GeoSphere",
        _line_with("time", "station", "rr") + r".*\n\d{4}-\d\d-\d\dt\d\d:\d\d\+00:00,\d+,",
        rain=["rr"],
        weather={"cglo_j": "radiation J/cm2", "rf_mittel": "humidity %", "vv_mittel": "wind m/s"},
        dry=["-1"],
        stamps="end",
    ),
    Service(
        "MeteoSwiss", _line_with("rre150[dhz]0"), rain=["rre150d0", "rre150h0", "rre150z0"], units=[MM], stamps="end"
    ),
    Service("Météo-France", _line_with("poste", "date", "rr", "qrr"), rain=["RR"], units=[MM], rejected={"QRR": "2"}),
    Service(
        "AEMET", _line_with("indicativo", "fecha", "prec"), rain=["prec"], units=[MM], weather={"velmedia": "wind m/s"}
    ),
    Service("AEMET", _line_with("indicativo", "p1", "p31"), units=[TENTHS, MM], words={"-3": "Ip", "-4": "Acum"}),
    replace(_IMGW, pattern=_IMGW_ROW % 11, names=(*_IMGW_FIRST, "SMDB", "WSMDB"), unlisted="months"),
    replace(_IMGW, pattern=f"{_IMGW_ROW % 13}|{_IMGW_ROW % 60}", names=(*_IMGW_FIRST, *_IMGW_CLIMATE)),
    replace(_IMGW, pattern=_line_with("smdb", "wsmdb", "hss"), unlisted="months"),
    _IMGW,
    Service(
        "CHMI",
        _line_with("element", "dt", "val(ue)?", "(timefunc|vtype|flag)"),
        rain=["VALUE", "VAL"],
        date=["DT"],
        units=[MM],
        only={"ELEMENT": "SRA|SRA1H|SRA10M"},
        stamps="end",
        rejected={"QUALITY": "1|2|4"},
    ),
    replace(_EHYD, pattern=r"^hzb-nummer:(.*\n)*?.*intervall zusammengefasst", unlisted="held", stamps="start"),
    replace(_EHYD, pattern=r"^hzb-nummer:(.*\n)*?.*0,001 - nicht messbar", dry=["0,001"]),
    _EHYD,
    Service(
        "Environment Agency",
        _line_with("measure", "datetime", "value") + r".*\n.*rainfall",
        rain=["value"],
        date=["dateTime"],
        units=[MM],
        rejected={"quality": "SUSPECT|MISSING|INVALID"},
        doubted={"completeness": "INCOMPLETE"},
    ),
    # Lines about the series, from dataType,id,... to data,last,..., above rows like 2001-01-31,4.5
    Service(
        "NRFA",
        r"^datatype,id,(.*\n)+?data,last,",
        below="data,last",
        names=["date", "value"],
        units=[MM],
        facts=_labelled(id="station,id", name="station,name"),
    ),
    Service(
        "MIDAS",
        _line_with("src_id", "prcp_amt"),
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
)
_ELSEWHERE = (
    Service(
        "NIWA",
        _line_with(r"(amount|rainfall) ?[(\[]mm", r"period ?[(\[]hrs"),
        rain=["Amount(mm)", "Rainfall [mm]"],
        spans={"Period(Hrs)": HOUR, "PERIOD [hrs]": HOUR},
        stamps="end",
        prepare=cliflo_rain,
    ),
    Service(
        "KMA",
        _line_with("(날짜|일시)", "일?강수량"),
        rain=["일강수량(mm)", "강수량(mm)", "강수량"],
        units=[MM],
        blank_dry=True,
        rejected={"강수량 QC플래그": "1"},
        stamps="end",
    ),
    Service(
        "BMKG",
        _line_with("tanggal", "rr"),
        units=[MM],
        facts=_labelled(id="ID WMO", name="Nama Stasiun", lat="Lintang", lon="Bujur", elevation="Elevasi"),
    ),
    Service("IMD", _line_with("index", "year", "mn", "dt", "rf"), rain=["RF"], station=["INDEX"], units=[MM]),
    Service(
        "INMET", r"^codigo \(wmo\):", stamps="end", facts=_PLACE | _labelled(id=r"CODIGO \(WMO\)", name="ESTA.{1,2}O")
    ),
    Service(
        "INMET", r"^periodicidade da medicao", stamps="end", facts=_PLACE | _labelled(id="Codigo Estacao", name="Nome")
    ),
    Service("INMET", _line_with("data", r"hora \(utc", r"chuva \(mm"), stamps="end"),
    Service("CONAGUA", r"^ *cve-omm *:", units=[MM], facts=_PLACE | _labelled(id="ESTACI.N", name="NOMBRE")),
    # AÑO / MES / DÍA,TEMPERATURA (°C),HUMEDAD RELATIVA (%),PRECIPITACIÓN (mm/día) above MAX,MIN,TOTAL
    Service(
        "SENAMHI",
        r"^a.o / mes / d.a,temperatura[^,]*,humedad[^,]*,precipitaci[^,]*\nmax,min,total$",
        below="(?i)max,min",
        names=["date", "tmax (C)", "tmin (C)", "humidity", "rain (mm)"],
    ),
    _GSOD,
    replace(_GSOD, pattern=r"^stn--- +wban +yearmoda", names=_GSOD_NAMES.split()),
    Service(
        "NOAA hourly",
        _line_with("station", "date", "hpcp"),
        rain=["HPCP"],
        units=[MM, INCHES],
        missing=["999.99", "99999", "25399.75"],
        rejected={"Quality Flag": "[AQR]"},
        gap_flags=["Measurement Flag"],
        stamps="end",
        unlisted="months",
    ),
    # 123456,01,HPCP,HI,2001,01,31,0100,...
    Service(
        "NOAA hourly",
        r"^\d{6},\d\d,hpcp,h[it],\d{4},\d\d,\d\d,0100,",
        names=[*_NCDC_FIRST, *_NCDC_HOURS, "2500", "rain", "flag"],
        rain=["rain"],
        units=[HUNDREDTHS],
        missing=["99999"],
        rejected={"flag": "[AIP]"} | {f"quality {hour}": "[QR]" for hour in range(24)},
        gap_flags=[f"flag {hour}" for hour in range(24)],
        unlisted="months",
    ),
    # No header, and ten cells after the date: 2001-01-31,3.0,1.4,8.1,4.5,,,,,,
    Service(
        "Meteostat",
        r"\A\d{4}-\d\d-\d\d(,[^,\n]*){10}$",
        names=["date", "tavg (C)", "tmin (C)", "tmax (C)", "prcp", "snow", "wdir", "wspd (km/h)"],
        rain=["prcp"],
        units=[MM],
        fits=_warmer_by_day,
    ),
    # DLY12345601PRCPHI2001019999031...
    Service(
        "NOAA TD-3200",
        r"\Adly\d{8}[a-z\d]{4}..\d{6}9999\d{3}",
        names=["station", "year", "month", *map(str, range(1, 32))],
        units=[HUNDREDTHS],
        prepare=ncdc_months,
    ),
    Service("rp5", _line_with("rrr", "tr", "sss"), rain=["RRR"], units=[MM], spans={"tR": HOUR}, stamps="end"),
    Service(
        "Visual Crossing",
        _line_with("tempmax", "precip", "precipcover"),
        rain=["precip"],
        ignored=["stations"],
        units=[MM, INCHES],
    ),
    Service("Davis", r"^[ \t]*date\s+time\s+out\s.*rain\s+rate", rain=["Rain"], ignored=["Tx"], stamps="end"),
    Service("Campbell TOA5", r'\A"?toa5\b', stamps="end", midnight_ends=True),
    Service(
        "IEM ASOS",
        _line_with("station", "valid", "p01i"),
        rain=["p01i"],
        units=[INCHES],
        totals="hourly",
        weather={"sknt": "wind knots"},
    ),
    Service("Daymet", r"daymet software version", facts=_PLACE),
)
_MODELS = (
    replace(_DSSAT, pattern=r"^@ *date .*rain.*\n\d{5} ", date_format="%y%j"),
    _DSSAT,
    Service(
        "APSIM",
        r"^\[weather\.met\.weather\]",
        ignored=["code"],
        units=[MM],
        weather={"radn": "radiation MJ/m2"},
        facts=_PLACE,
    ),
    Service("PCSE", _line_with("day", "irrad", "vap", "rain"), units=[MM], weather=_PCSE, facts=_PLACE),
    Service(
        "PCSE (CABO)",
        r"\A(\*.*\n)+"  # * comments
        r" *(-?[\d.]+ +){4}-?[\d.]+ *\n(\*.*\n)*"  # the place and two coefficients: 8.2 47.1 610. -0.18 -0.55
        r" *-?\d+ +\d{4} +\d+( +\S+){6} *$",  # 1 2001 31 2200. 1.4 8.1 0.7 3.0 4.5
        names=["number", "year", "doy", "irrad", "tmin (C)", "tmax (C)", "vap", "wind", "rain"],
        below=r" *(-?[\d.]+ +){4}",
        rain=["rain"],
        units=[MM],
        weather=_PCSE,
        without={"number": "-999"},
        facts={"lon": r"^ *(-?[\d.]+) ", "lat": r"^ *-?[\d.]+ +(\S+)", "elevation": r"^ *(?:-?[\d.]+ +){2}(\S+)"},
    ),
    # A 1 in the middle of the second line, as in "1 1 0", announces breakpoints.
    replace(
        _CLIGEN,
        pattern=r"\A.*\n *\d+ +1 +\d *\n(.*\n){1,20} *da +mo +year",
        names=["day", "month", "year", "prcp", "tmax (C)", "tmin (C)"],
        below=r" *\(mm\)",
        prepare=cligen_days,
    ),
    _CLIGEN,
    # Any ; comments, then rows like G1 2001 1 31 9 0 4.5
    Service(
        "SWMM",
        r"\A(\s*;.*\n)*\s*\S+[ \t]+\d{1,4}([ \t]+\d\d?){4}[ \t]+[\d.]+[ \t]*$",
        names=["station", "year", "month", "day", "hour", "minute", "rain"],
        units=[MM, INCHES],
        stamps="start",
        unlisted="all",
        model_years=True,
        fits=_has_clock_times,
    ),
)
_SERVICES = (*_EUROPE, *_ELSEWHERE, *_MODELS)
