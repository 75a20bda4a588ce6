import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weathergen as wg
from weathergen import Station

nan = np.nan


def dly(element, *days, station="XXC00000001", month="200102"):
    """Each day is a value, or a value and its three flags."""
    cells = [day if isinstance(day, tuple) else (day, "   ") for day in days] + [(-9999, "   ")] * (31 - len(days))
    return f"{station}{month}{element}" + "".join(f"{value:5d}{flags}" for value, flags in cells) + "\n"


def ana(level, month, values, status):
    rest = 31 - len(values)
    return f"77;{level};01/{month}/2001;" + ";".join([*values, *[""] * rest, *status, *"0" * rest]) + ";\r\n"


def hadukp(month, *values):
    return f" 2001 {month:4d}" + "".join(f"{value:7.2f}" for value in [*values, *[-99.99] * (31 - len(values))]) + "\n"


DAYS = [f"Chuva{day:02d}" for day in range(1, 32)]
ANA = "Agência\r\n\r\nEstacaoCodigo;NivelConsistencia;Data;" + ";".join(DAYS + [f"{d}Status" for d in DAYS]) + "\r\n"
BOM = (
    "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
    "Period over which rainfall was measured (days),Quality\n"
)
CDO = '"STATION","NAME","DATE","PRCP","PRCP_ATTRIBUTES","TMAX"\n'
DWD = "STATIONS_ID;MESS_DATUM;QN_4; RSK;RSKF; TXK; TNK; TGK;eor\r\n"
METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n-1.5,30.25,900.0,0,GMT,GMT\n\n"
LIST = (
    "XXC00000001,20010201,PRCP,15,,,7,\nXXC00000001,20010201,TMAX,51,,,7,\n"
    "XXC00000001,20010202,PRCP,990,,G,7,0700\nXXC00000001,20010203,PRCP,0,T,,7,\n"
)
POWER = (
    "-BEGIN HEADER-\nLocation: Latitude  -1.5   Longitude 30.25\nElevation from MERRA-2: region = 900.0 meters\n"
    "-END HEADER-\n"
)
GHCN, POINT = Station("XXC00000001"), Station("1.5S_30.25E", "", -1.5, 30.25, 900)

# The content, the station, the rainfall from 1 February 2001, and the maximum temperature on that day.
SAMPLES = {
    "dly": (
        dly("PRCP", 15, (0, "T 7"), (990, " T7"), (0, "P 7"), 0, 0, 7, 3)
        + dly("MDPR", *[-9999] * 6, 120)
        + dly("DAPR", *[-9999] * 6, 2)
        + dly("TMAX", -51)
        + dly("SNOW", 400),
        GHCN,
        [1.5, 0, nan, 0, 0, nan, nan, 0.3],
        -5.1,
    ),
    "by station": (LIST, GHCN, [1.5, nan, 0], 5.1),
    "by station, headed": (
        "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n" + LIST,
        GHCN,
        [1.5, nan, 0],
        5.1,
    ),
    "CDO standard": (
        CDO
        + '"XXC00000001","A, B","2001-02-01","0.50",",,7,","50"\n"XXC00000001","A, B","2001-02-02","9.00",",X,7,",\n'
        '"XXC00000001","A, B","2001-02-03","0.00","T,,7,",\n',
        Station("XXC00000001", "A, B"),
        [12.7, nan, 0],
        10,
    ),
    "CDO metric": (CDO + '"XXC00000001","","2001-02-01","0.5",",,7,","5.0"\n', GHCN, [0.5], 5),
    "CDO legacy": (
        "STATION,STATION_NAME,DATE,PRCP,Measurement Flag,Quality Flag,TMAX\nGHCND:XXC00000001,,20010201,5, , ,50\n"
        "GHCND:XXC00000001,,20010202,-9999, , ,-9999\nGHCND:XXC00000001,,20010203,800, ,O,50\n",
        GHCN,
        [0.5, nan, nan],
        5,
    ),
    "access": (
        '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","PRCP","PRCP_ATTRIBUTES"\n'
        '"XXC00000001","2001-02-01","1.5","-2.5","30.0","A","   25",",,W"\n',
        Station("XXC00000001", "A", 1.5, -2.5, 30),
        [2.5],
        None,
    ),
    "KNMI etmgeg": (
        "BRON: KNMI\n# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 900  5.100  52.100  1.90  De Proef\n"
        "# STN,YYYYMMDD,   TX,   DR,   RH,  RHX\n\n  900,20010201,   51,    9,   15,    7\n"
        "  900,20010202,     ,     ,     ,     \n  900,20010203,   -1,    0,   -1,   -1\n",
        Station("900", "De Proef", 52.1, 5.1, 1.9),
        [1.5, nan, 0],
        5.1,
    ),
    "KNMI hourly": (
        "# STN,YYYYMMDD,   HH,   RH\n" + "".join(f"900,20010201,{hour},{hour}\n" for hour in range(1, 25)),
        Station("900"),
        [30],
        None,
    ),
    "KNMI neerslaggeg": (
        "RD = in 0.1 mm\n\nSTN,YYYYMMDD,   RD,   SX,\n901,20010201,   15,     ,\n901,20010203,    0,  997,\n",
        Station("901"),
        [1.5, nan, 0],
        None,
    ),
    "DWD klima": (
        DWD + "  9;20010201;  1;  1.5; 6; 5.1; 1.0;-3.0;eor\r\n  9;20010202;-999;-999;-999; 5.1;-999;-999;eor\r\n",
        Station("9"),
        [1.5, nan],
        5.1,
    ),
    "DWD nieder": ("STATIONS_ID;MESS_DATUM;QN_6;  RS; RSF;eor\n 9;20010201; 5; 9.0; 1;eor\n", Station("9"), [9], None),
    "ECA&D": (
        "01-06 SOUID: Source, and so on\nThis is the blended series of station NOWHERE, TOWN (STAID: 7).\n\n"
        " SOUID,    DATE,   RR, Q_RR\n1,20010201,   15,    0\n1,20010202,  900,    1\n1,20010203,-9999,    9\n"
        "2,20010204,    0,    0\n",
        Station("7", "NOWHERE, TOWN"),
        [1.5, nan, nan, 0],
        None,
    ),
    "BoM": (
        BOM
        + "".join(
            f"IDCJAC0009,009999,2001,02,0{day},{rest}\n"
            for day, rest in enumerate(["1.6,1,N", "0.0,,Y", ",,", "30.0,3,Y", "0.0,,Y"], 1)
        ),
        Station("009999"),
        [1.6, nan, nan, nan, 0],
        None,
    ),
    "SILO text": (
        '"19970526" 365 -99.9 999 9999.9 999"\n" * Patched Point data for station: 99 FAR OUT Lat: -35.1 Long: 147.4"\n'
        '" * Elevation: 212 m "\nDate Day T.Max Smx Rain Srn\n(yyyymmdd) () (oC) () (mm) ()\n'
        "20010201  32  31.9  0  1.5  0\n20010202  33  30.0  0  4.0 15\n20010203  34  30.0  0  2.0 25\n",
        Station("99", "FAR OUT", -35.1, 147.4, 212),
        [1.5, nan, 2],
        31.9,
    ),
    "SILO CSV": (
        "station,YYYY-MM-DD,daily_rain,daily_rain_source,max_temp,metadata\n"
        '99,2001-02-01,  1.5,0, 31.9,"name=FAR OUT"\n'
        '99,2001-02-02,  4.0,13, 30.0,"latitude= -35.1"\n',
        Station("99", "FAR OUT", -35.1),
        [1.5, nan],
        31.9,
    ),
    "Canada bulk": (
        '\ufeff"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Max Temp (°C)",'
        '"Total Rain (mm)",'
        '"Total Precip (mm)","Total Precip Flag"\n'
        + "".join(
            f'"-70.5","45.5","ICI","70A","2001-02-0{day}","5.1","0.0","{amount}","{flag}"\n'
            for day, (amount, flag) in enumerate([(1.5, "E"), (0, "T"), (0, "C"), (0, "L"), (9, "A"), ("", "M")], 1)
        ),
        Station("70A", "ICI", 45.5, -70.5),
        [1.5, 0, nan, nan, nan, nan],
        5.1,
    ),
    "Canada legacy": (
        '"Station Name","ICI"\n"Latitude","45.50"\n"Longitude","-70.50"\n"Elevation","7.0"\n'
        '"Climate Identifier","70A"\n'
        '\n"Date/Time","Total Precip (mm)","Total Precip Flag"\n"2001-02-01","1.5",""\n',
        Station("70A", "ICI", 45.5, -70.5, 7),
        [1.5],
        None,
    ),
    "Canada GeoMet": (
        "x,y,STATION_NAME,CLIMATE_IDENTIFIER,LOCAL_DATE,MAX_TEMPERATURE,TOTAL_PRECIPITATION,TOTAL_PRECIPITATION_FLAG\n"
        "-70.5,45.5,ICI,70A,2001-02-01 00:00:00,5.1,1.5,\n-70.5,45.5,ICI,70A,2001-02-02 00:00:00,5.1,8,F\n",
        Station("70A", "ICI", 45.5, -70.5),
        [1.5, nan],
        5.1,
    ),
    "Met Éireann": (
        "Station Name: BOG\nStation Height: 46 M \nLatitude:52.1  ,Longitude: -8.2\n\ndate:  -  00 to 00 utc\n"
        "rain:  -  Amount (mm)\n\ndate,ind,maxtp,ind,rain,ind,hm\n01-feb-2001,8,5.1,2,1.5,8, \n"
        "02-feb-2001,0,5.0,8,0.0,0,1\n"
        "03-feb-2001,0,5.0,0, ,0,1\n",
        Station("BOG", "BOG", 52.1, -8.2, 46),
        [1.5, nan, nan],
        5.1,
    ),
    "Météo-France": (
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;RR;QRR;TX;QTX\n 1001;ICI;48.5;2.5;40;20010201;1.5;9;5.1;1\n"
        " 1001;ICI;48.5;2.5;40;20010202;80.0;2;5.0;1\n 1002;SEC;48.0;2.0;40;20010201;;;5.0;1\n",
        Station("1001", "ICI", 48.5, 2.5, 40),
        [1.5, nan],
        5.1,
    ),
    "CAMELS": (
        " 45.0\n 318.0\n 7714\nYear Mnth Day Hr\tPRCP(mm/day)\tTmax(C)\tTmin(C)\n2001 02 01 12\t1.50\t5.10\t1.00\n",
        Station("gauge", "", 45, None, 318),
        [1.5],
        5.1,
    ),
    "POWER": (POWER + "YEAR,MO,DY,PRECTOTCORR,T2M_MAX\n2001,2,1,1.5,5.1\n2001,2,2,-999,5\n", POINT, [1.5, nan], 5.1),
    "POWER by day of year": (POWER + "YEAR,DOY,PRECTOT\n2001,32,1.5\n", POINT, [1.5], None),
    "Open-Meteo": (
        METEO + "time,precipitation (mm)\n2001-02-01T00:00,9.0\n\n"
        "time,temperature_2m_max (°F),rain_sum (inch),precipitation_sum (inch)\n2001-02-01,50.0,0.1,0.500\n",
        POINT,
        [12.7],
        10,
    ),
    "Open-Meteo hourly": (
        METEO
        + "time,precipitation (mm)\n"
        + "".join(f"2001-02-0{1 + h // 24}T{h % 24:02d}:00,0.10\n" for h in range(25)),
        POINT,
        [2.4],
        None,
    ),
    "HadUKP": (
        "Daily Test precipitation (mm).\nAlexander & Jones\nFormat=Year, Month, 1-31 daily values.\n"
        + hadukp(2, 1.5, 0),
        Station("Test", "Test"),
        [1.5, 0],
        None,
    ),
    "HadUKP by date": (
        "Daily Test precipitation (mm).\nAlexander & Jones\n\nDate       Value\n2001-02-01   1.50\n",
        Station("Test", "Test"),
        [1.5],
        None,
    ),
    "ANA": (
        (
            ANA
            + ana(1, "02", ["9,9"] * 8, "1" * 8)
            + ana(2, "02", ["1,5", "", "", "70,0", "8,0", "5,0", "6,0", "0,0"], "24413401")
        ).encode("latin-1"),
        Station("77"),
        [1.5, nan, nan, nan, nan, nan, 6, 0],
        None,
    ),
}


@pytest.mark.parametrize(("content", "station", "amounts", "tasmax"), SAMPLES.values(), ids=SAMPLES)
def test_format(read, content, station, amounts, tasmax):
    record = read(content)
    assert record.source.format != "table"
    assert record.stations == (station,)
    assert record.start == np.datetime64("2001-02-01")
    assert_allclose(record.pr[:, 0], amounts)
    assert (record.variables["tasmax"][0, 0] if "tasmax" in record.variables else None) == tasmax
    assert read(content, station=station.id).checksum == record.checksum


@pytest.mark.parametrize(
    "content",
    [
        '"STATION","DATE","NAME","PRCP"\n"XXC00000001","2001-02","A","55.1"\n',
        "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;MO_RR;eor\n9;20010101;20010131;55.0;eor\n",
        "Product code,Bureau of Meteorology station number,Year,Month,Total\nIDCJAC0001,009999,2001,01,55.0\n",
        POWER + "PARAMETER,YEAR,JAN,FEB\nPRECTOTCORR,2001,1.5,2.5\n",
    ],
)
def test_monthly_products_are_refused(read, content):
    with pytest.raises(wg.InputError, match="monthly"):
        read(content)


def test_options_cannot_spoil_a_known_format(read):
    with pytest.raises(wg.InputError, match="without --units: 1 station"):
        read(SAMPLES["DWD klima"][0], units="in")
    with pytest.raises(wg.InputError, match="without --column: 1 station"):
        read(SAMPLES["DWD klima"][0], column="TXK")


def test_another_column_of_a_known_format_is_read_with_its_unit(read):
    content = "STN,YYYYMMDD,RH,RHX\n901,20010201,15,7\n"
    with pytest.raises(wg.InputError, match="--units"):
        read(content, column="RHX")
    assert read(content, column="RHX", units="0.1mm").pr[0, 0] == 0.7


def test_a_converted_copy_is_not_divided_by_ten_again(read):
    converted = "STN,YYYYMMDD,RD\n901,20010201,1.5\n"
    with pytest.raises(wg.InputError, match="--units"):
        read(converted)
    assert read(converted, units="mm").pr[0, 0] == 1.5


def test_noaa_unit_that_the_decimals_do_not_show(read):
    content = "STATION,DATE,PRCP\n" + "".join(f"XXC00000001,2001-02-0{day},{day}5.0\n" for day in range(1, 9))
    with pytest.raises(wg.InputError, match="--units"):
        read(content)
    assert read(content, units="0.1mm").pr[0, 0] == 1.5


@pytest.mark.parametrize(("station", "mm"), [("US1COLR0001", 1.5), ("USR0000AALP", 1.5), ("station0001", 15)])
def test_only_ghcn_ids_make_a_table_noaas(read, station, mm):
    assert read(f"STATION,DATE,PRCP\n{station},2001-02-01,15\n").pr[0, 0] == mm


def test_truncated_dly_names_the_line(read):
    with pytest.raises(wg.InputError, match=r"line 2.*truncated"):
        read(dly("PRCP", 1) + dly("PRCP", 1, month="200103")[:100])


def test_dly_without_rain(read):
    with pytest.raises(wg.InputError, match="no rainfall"):
        read(dly("TMAX", 1))


def test_dwd_archives_join_and_the_checked_file_holds(save):
    def archive(name, rows):
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as files:
            files.writestr("produkt.txt", DWD + "".join(f"9;200102{day:02d};1;{mm};0;1;1;1;eor\n" for day, mm in rows))
            places = "Stations_id;h;lat;lon;von_datum;bis_datum;name\n9;1;2;3;19500101;19991231;Alt\n"
            files.writestr(
                "Metadaten_Geographie_9.txt", (places + "9;50;48.5;9.5;20000101; ;Mühle\n").encode("latin-1")
            )
        return save(data.getvalue(), name)

    record = wg.read([archive("akt.zip", [(2, 9.0), (3, 3.0)]), archive("hist.zip", [(1, 1.0), (2, 2.0)])])
    assert record.pr[:, 0].tolist() == [1, 2, 3]
    assert record.stations == (Station("9", "Mühle", 48.5, 9.5, 50),)
    assert any("1 day differs" in note for note in record.source.notes)


def test_ecad_temperature_file_joins_its_rainfall(save):
    heat = "(STAID: 7)\n SOUID, DATE, TX, Q_TX\n1,20010201,51,0\n1,20010202,500,1\n"
    record = wg.read([save(SAMPLES["ECA&D"][0], "RR.txt"), save(heat, "TX.txt")])
    assert_allclose(record.variables["tasmax"][:2, 0], [5.1, nan])


def test_own_csv_past_9999(read):
    rows = [
        f"{date},{realization},{name},{realization}.{day},-999,1990-01-01"
        for day, date in enumerate(["9999,12,31", "10000,1,1"])
        for realization in (0, 1)
        for name in ("'=a", "''b")
    ]
    content = "# weathergen, 2 stations\nyear,month,day,realization,station,pr,level,source_date\n" + "\n".join(rows)
    with pytest.raises(wg.InputError, match=r"--realization 0: .*\n  --realization 1: "):
        read(content)
    record = read(content, realization=1)
    assert (record.ids, str(record.dates[-1]), list(record.variables)) == (["=a", "'b"], "10000-01-01", ["level"])
    assert record.pr[:, 0].tolist() == [1.0, 1.1]
    assert read(content, realization=0, station="=a").pr[:, 0].tolist() == [0.0, 0.1]


def test_own_csv_of_hours(save):
    rows = (f"1,1,{day},{hour},{run},a,{run * day}" for day in (1, 2) for hour in range(24) for run in (1, 2))
    path = save("year,month,day,hour,realization,station,pr\n" + "\n".join(rows))
    record = wg.read(path, realization=2)
    assert (str(record.start), record.pr[:, 0].tolist(), dict(record.variables)) == ("0001-01-01", [48, 96], {})
    assert wg.read_hours(path, realization=1).pr[:, 0].tolist() == [1] * 24 + [2] * 24


def summary(record, column):
    rain = record.to_pandas().iloc[:, column].dropna()
    days = [str(day.date()) for day in (rain.index[0], rain.index[-1], rain.idxmax())]
    return [*days, len(rain), round(rain.sum(), 2), round(rain.max(), 2)]


@pytest.mark.parametrize("expected", ["expected.csv", "expected_meteo_france_by_station.csv"])
def test_real_downloads(data, expected):
    table = pd.read_csv(data / "native" / expected, dtype={"station": str})
    for name, rows in table.groupby("file"):
        record = wg.read(data / "native" / name)
        fullest = np.isfinite(record.pr).sum(axis=0).argmax()
        columns = [record.ids.index(station) for station in rows["station"]] if "station" in rows else [fullest]
        wanted = rows[["first", "last", "max_date", "valid_days", "total_mm", "max_mm"]].to_numpy().tolist()
        assert [summary(record, column) for column in columns] == wanted, name


def test_flags_still_apply_after_the_table_is_saved_again(read):
    content, station, amounts, _ = SAMPLES["Météo-France"]
    table = pd.read_csv(io.StringIO(content), sep=";").rename(columns=lambda name: name.title().replace("_", " "))
    record = read(table.iloc[:, ::-1].to_csv(index=False))
    assert record.stations == (station,)
    assert_allclose(record.pr[:, 0], amounts)
