"""Made-up files in the layouts of weather services and models, each holding the same few days."""

import contextlib
import json
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import weathergen as wg

nan = np.nan
DAYS = pd.date_range("2001-02-01", periods=14)
MM = [1.5, 0, 12.7, 0, 0, 25.4, 0.8, 0, 0, 5.1, 0, 7.6, 0, 2.5]
WARM = [5.1 + day % 4 for day in range(14)]


def rows(form, zero=None, comma=False, **changed):
    """A line for each day. In `form`, `d` is the date, `p` the rain and `t` a temperature; `day3=` replaces a line."""
    lines = []
    for number, (day, mm, warm) in enumerate(zip(DAYS, MM, WARM, strict=True), 1):
        amount = zero if zero is not None and not mm else f"{mm:.1f}".replace(".", "," if comma else ".")
        facts = {"d": day, "p": amount, "t": f"{warm:.1f}", "i": mm / 25.4, "n": day + pd.Timedelta("1D")}
        lines.append(changed.get(f"day{number}", form).format(**facts))
    return "".join(f"{line}\n" for line in lines if line)


def hours(form):
    """Each day's rain in the hour that ends with it, `h`. The first hour belongs to the day before."""
    ends = pd.date_range(DAYS[0], periods=24 * len(DAYS) + 2, freq="h")
    rain = pd.Series(MM, DAYS + pd.Timedelta("1D")).reindex(ends, fill_value=0)
    return "".join(form.format(h=end, p=mm) + "\n" for end, mm in rain.items())


def without(*days):
    return [nan if day in days else mm for day, mm in enumerate(MM, 1)]


def month(cells, separator, filler):
    return separator.join([*cells, *[filler] * (31 - len(cells))])


def frost(**offsets):
    """For each time offset, the amounts and their quality code."""
    about = {"sourceId": "SN1:0", "elementId": "sum(precipitation_amount P1D)"}
    return json.dumps(
        [
            about | {"referenceTime": f"{day:%F}", "value": mm[at], "timeOffset": offset, "qualityCode": codes[at]}
            for at, day in enumerate(DAYS)
            for offset, (mm, codes) in offsets.items()
        ]
    )


BREAKPOINTS = " 4.30\n 1 1 0\n Station: X\n da mo year nbrkpt tmax tmin rad w-vl w-dir tdew\n (mm) (C) (C)\n"
DRY_DAY = "{d.day} 2 2001 0 {t} -1.5 200 3.5 0 -2.0"
GSOD = "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,NAME,TEMP,TEMP_ATTRIBUTES,MAX,PRCP,PRCP_ATTRIBUTES,SNDP,FRSHTT\n"
IMGW = '"200000001","ŁĄKA","{d:%Y}","{d:%m}","{d:%d}",'
SAMPLES = {
    "SMHI": (
        "Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)\nProvby;123;Nät;2.0\n\n"
        "Parameternamn;Beskrivning;Enhet\nNederbördsmängd;summa 1 dygn;millimeter\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);"
        "Latitud (decimalgrader);Longitud (decimalgrader)\n"
        "1990-01-01 00:00:00;2009-12-31 23:59:59;41.0;58.5;14.5\n\n"
        "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Nederbördsmängd;Kvalitet;;Tidsutsnitt:\n"
        + rows(
            "{d:%F} 06:00:01;{n:%F} 06:00:00;{d:%F};{p};G",
            day1="{d:%F} 06:00:01;{n:%F} 06:00:00;{d:%F};{p};Y;;Ett ord vid sidan",
        ),
        MM,
    ),
    "FMI": (
        "Vuosi,Kk,Pv,Klo,Aikavyöhyke,Sademäärä (mm),Lumensyvyys (cm),Ilman lämpötila (degC),Maanpintaminimi (degC)\n"
        + rows("{d:%Y},2,{d.day},00:00,UTC,{p},-1,{t},\n{d:%Y},2,{d.day},06:00,UTC,,,,-2.5", "-1"),
        MM,
    ),
    "FMI, newer": (
        "Observation station,Year,Month,Day,Time [Local time],Precipitation amount [mm],Snow depth [cm]\n"
        + rows("Koe asema,{d:%Y},2,{d.day},02:00,{p},-1", "-1", day2="Koe asema,2001,2,2,02:00,-,-1"),
        without(2),
    ),
    "MET Norway": (
        "Navn;Stasjon;Tid(norsk normaltid);Middeltemperatur (døgn);Nedbør (døgn);Snødybde\n"
        + rows("Prøve - Dal;SN1;{d:%d.%m.%Y};-;{p};0", comma=True, day2="Prøve - Dal;SN1;{d:%d.%m.%Y};-;-;0")
        + "Data er gyldig per 17.07.2020 (CC BY 4.0), Instituttet (MET);;;;;",
        without(2),
    ),
    "MeteoSwiss": (
        "station_abbr;reference_timestamp;tre200dx;rka150d0;rre150d0;hto000d0\n"
        + rows("XYZ;{d:%d.%m.%Y} 00:00;{t};0.1;{p};0"),
        MM,
    ),
    "MeteoSwiss, by order": ("\nstn      time  rre150d0 qrre150d0\n" + rows("XYZ {d:%Y%m%d} {p:>9} 4"), MM),
    "AEMET": (
        json.dumps(
            [
                {
                    "fecha": f"{day:%F}",
                    "indicativo": "9X",
                    "nombre": "AQUÍ",
                    "prec": text,
                    "tmax": "5,1",
                    "horatmax": "Varias",
                }
                for day, text in zip(DAYS, ["1,5", "Ip", "12,7", "0,0", "Acum", *map(str, MM[5:])], strict=True)
            ]
        ),
        without(5, 6),
    ),
    "AEMET, by month": (
        "INDICATIVO;AÑO;MES;NOMBRE;"
        + ";".join(f"P{day}" for day in range(1, 32))
        + "\n9X;2001;2;AQUI;"
        + month(["15", "-3", "127", "0", "-4", *(f"{mm * 10:.0f}" for mm in MM[5:])], ";", ""),
        without(5, 6),
    ),
    "IMGW": (
        rows(
            IMGW + '{p},"","W",0,"9",0,"9","","9",".",""',
            day2="",
            day4=IMGW + '.0,"8","",0,"8",0,"8","","8","",""',
            day5=IMGW + ',"9","",0,"9",0,"9","","9",".",""',
        ).encode("cp1250"),
        without(4) + [0] * 14,
    ),
    "IMGW, climate": (rows(IMGW + '{t},"",-1.0,"",2.0,"",.0,"8",{p},"","W",0,"9"'), MM),
    "IMGW, saved again": (
        "".join(
            '"' + line.replace('"', '""') + '"\n'
            for line in rows(IMGW[1:].replace('"', "", 1) + '{p},"","W",0,"9",0,"9","","9",".",""').splitlines()
        ),
        MM,
    ),
    "CHMI": (
        "STATION,ELEMENT,TIMEFUNC,DT,VALUE,FLAG,QUALITY,\n"
        + rows("0-203-0-1,SRA,06:00,{d:%F}T06:00Z,{p},,0.0,", day3="0-203-0-1,SRA,06:00,{d:%F}T06:00Z,90,,2.0,"),
        without(3),
    ),
    "CHMI, as JSON": (
        json.dumps(
            {
                "data": {
                    "header": "STATION,ELEMENT,VTYPE,DT,VAL,FLAG,QUALITY",
                    "values": [
                        ["0-203-0-1", element, "06:00", f"{day:%F}T06:00:00Z", value, "", 0.0]
                        for element in ("SNO", "SRA")
                        for day, value in zip(DAYS, MM if element == "SRA" else MM[::-1], strict=True)
                    ],
                }
            }
        ),
        MM,
    ),
    "CHMI, hourly": ("STATION,ELEMENT,DT,VALUE,FLAG,QUALITY,\n" + hours("0-1,SRA1H,{h:%FT%H:%M}Z,{p},,0.0,"), MM),
    "eHYD": (
        (
            "Messstelle:  ;Übungsort\nHZB-Nummer:  ;100001\nHöhe:\n gültig seit: ;Höhe [m ü.A.]:\n 01.01.1971   ;500\n"
            "Geographische Koordinaten:\n gültig seit: ;Länge:  ;Breite:\n 01.01.1971  ;13 01 01  ;47 01 01\n"
            "Exportzeitreihe: ;Niederschlag,I,Sum,Tag\nExportzeitraum: ;01.02.2001 07:00 bis 15.02.2001 07:00\n"
            "Werteformat: ;1 Nachkommast.\nEinheit: ;mm\nWerte:\n"
            + rows("{d:%d.%m.%Y} 07:00:00;{p:>10} ", comma=True, day2="{d:%d.%m.%Y} 07:00:00;  Lücke")
        ).encode("cp1252"),
        without(2),
    ),
    "eHYD, older": (
        "Messstelle:   Ort\nHZB-Nummer:   100001\nExportzeitreihe:  Niederschlag\nEinheit:  mm\nWerte:\n"
        + rows("{d:%d.%m.%Y} 07:00:00 {p:>10}"),
        MM,
    ),
    "Environment Agency": (
        '"measure","dateTime","date","value","completeness","quality","qcode"\n'
        + rows(
            "a-rainfall-t-86400-mm,{d:%F}T09:00:00,{d:%F},{p},Complete,Good,",
            day1="a-rainfall-t-86400-mm,{d:%F}T09:00:00,{d:%F},{p},Incomplete,Good,",
            day3="a-rainfall-t-86400-mm,{d:%F}T09:00:00,{d:%F},{p},Incomplete,Suspect,",
        ),
        without(3),
    ),
    "NRFA": (
        "file,timestamp,2020-01-31T10:00:00\nstation,id,1\nstation,name,Brook at Mill\ndataType,id,cdr\n"
        "dataType,name,Catchment Daily Rainfall\ndataType,units,mm\ndata,first,2001-02-01\ndata,last,2001-02-14\n"
        + rows("{d:%F},{p},3000"),
        MM,
    ),
    "MIDAS": (
        "Conventions,G,BADC-CSV,1\ndate_valid,G,2001-01-01 00:00:00,2001-12-31 23:59:59\nlong_name,ob_date,Date,1\n"
        "comments,G,Data from one gauge,see notes,a,b,c,d,e\ntype,ob_date,char\ndata\nob_date,id,id_type,version_num,"
        "ob_end_ctime,ob_day_cnt,src_id,prcp_amt,prcp_amt_q,meto_stmp_time\n"
        + rows(
            "{d:%F} 00:00:00,77,RAIN,1,900,1,5,{p},10009,{n:%F} 09:10:00",
            day10="{d:%F} 00:00:00,77,RAIN,1,900,1,5,{p},106,NA",
            day12="{d:%F} 00:00:00,77,RAIN,1,900,1,5,{p},22576,NA",
            day1="{d:%F} 00:00:00,77,RAIN,0,900,1,5,99,NA,NA\n{d:%F} 00:00:00,77,RAIN,1,900,1,5,{p},NA,NA",
            day6="{d:%F} 00:00:00,77,RAIN,1,900,3,5,{p},NA,NA",
        )
        + "end data\n",
        without(4, 5, 6, 10, 12),
    ),
    "NIWA": (
        "Station information:\nName,Agent Number,Network Number,Latitude (dec.deg),Longitude (dec.deg),Height (m)\n"
        "Here,1,A1,-41.5,174.5,10\nNote: a word on precision\n\nRain: Daily\n"
        "Station,Date(NZST),Amount(mm),SofG,Deficit(mm),Runoff(mm),Period(Hrs),Freq\n"
        + rows("1,{d:%Y%m%d}:0900,{p},-,0.0,0.0,24,D", day6="1,{d:%Y%m%d}:0900,{p},-,0.0,0.0,48,D")
        + "\nUserName is = someone\nTotal number of rows output = 14\n",
        without(5, 6),
    ),
    "KMA": (
        (
            "지점,지점명,일시,최고기온(°C),강수 계속시간(hr),1시간 최다강수량(mm),일강수량(mm)\n"
            + rows("1,시험,{d:%F},{t},,,{p}", "")
        ).encode("cp949"),
        MM,
    ),
    "KMA, analysis": (
        "강수량분석\n[검색조건]\n기간 : 20010201~20010214\n\n날짜,지점,강수량(mm)\n" + rows("\t{d:%F},1,{p}", ""),
        MM,
    ),
    "JMA": (
        (
            "ダウンロードした時刻：2020/01/31 10:00:00\n\n,試験,試験,試験,試験,試験,試験,試験\n"  # noqa: RUF001
            "年月日,最高気温(℃),最高気温(℃),最高気温(℃),降水量の合計(mm),降水量の合計(mm),降水量の合計(mm),降水量の合計(mm)\n"
            ",,,,,,,\n,,品質情報,均質番号,,現象なし情報,品質情報,均質番号\n"
            + rows("{d:%Y}/2/{d.day},{t},8,1,{p},0,8,1", day3="2001/2/3,{t},8,1,{p},0,4,1")
        ).encode("cp932"),
        without(3),
    ),
    "JMA, with times": (
        "時刻\n\n,試験,試験,試験,試験,試験,試験\n"
        "年月日,降水量の合計(mm),降水量の合計(mm),最高気温(℃),最高気温(℃),最高気温(℃),最高気温(℃)\n"
        ",,,,,時分,時分\n,,品質情報,,品質情報,,品質情報\n"
        + rows("{d:%Y}/2/{d.day},{p},8,{t},8,{d:%Y/%m/%d} 14:10,8", day3="2001/2/3,{p},4,{t},8,2001/02/04 00:00,8"),
        without(3),
    ),
    "JMA, as displayed": (
        "時刻\n\n,,,試験\n年,月,日,降水量の合計(mm)\n"
        + rows("2001,2,{d.day},{p}", "--", day1="2001,2,1,{p} )", day3="2001,2,3,{p} ]"),
        without(3),
    ),
    "BMKG": (
        ",ID WMO,:  90001\n,Nama Stasiun,:  Stasiun Coba\n,Lintang,:  -6.5\n\nTanggal,Tn,Tx,RH_avg,RR,ss,ddd_car\n"
        + rows("{d:%d-%m-%Y},23.0,31.5,80,{p},0.0,N", day2="{d:%d-%m-%Y},23.0,31.5,80,8888,4.5,N")
        + ",,,,,,\n8888: tak terukur,,,,,,\nRR: hujan (mm),,,,,,\n",
        without(2),
    ),
    "IMD": ("INDEX,YEAR,MN,DT,MAX,MIN,AW,RF,EVP,DRNRF(hrs)\n" + rows("4000,2001,02,{d:%d},31.5,{t},0,{p},,0"), MM),
    "INMET": (
        "Nome: AQUI\nCodigo Estacao: A1\nLatitude: -15,5\n"
        "Data Inicial: 2001-02-01\nPeriodicidade da Medicao: Diaria\n\n"
        "Data Medicao;PRECIPITACAO TOTAL, DIARIO(mm);TEMPERATURA MAXIMA, DIARIA(°C);\n"
        + rows("{d:%F};{p};25;", comma=True, day2="{d:%F};null;null;"),
        without(2),
    ),
    "INMET, hourly": (
        "REGIAO:;N\nESTACAO:;AQUI\nCODIGO (WMO):;A1\nLATITUDE:;-1,4\nDATA DE FUNDACAO:;07/05/00\n"
        "Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);RADIACAO GLOBAL (Kj/m²);\n"
        + rows(
            "".join(f"{{d:%Y/%m/%d}};{hour:02d}00 UTC;0;-9999;\n" for hour in range(1, 24))
            + "{n:%Y/%m/%d};0000 UTC;{p};;",
            comma=True,
        ),
        MM,
    ),
    "INMET, from the portal": ('"Data";"Hora (UTC)";"Chuva (mm)"\n' + hours('"{h:%d/%m/%Y}";"{h:%H%M}";"{p}"'), MM),
    "CONAGUA": (
        "REGISTRO DIARIO\nEMISIÓN   : 31/01/2020\n\n ESTACIÓN  : 1\n"
        " NOMBRE    : AQUI\n CVE-OMM   : \n LATITUD   : 21.5 °\n ALTITUD : 1,697 msnm\n\n"
        "FECHA\t\tPRECIP\tEVAP\tTMAX\tTMIN\n\t\t(mm)\t(mm)\t(°C )\t(°C)\n"
        + rows("{d:%F}\t{p}\t4.5\t{t}\tNULO", day2="{d:%F}\tNULO\t4.5\t{t}\tNULO"),
        without(2),
    ),
    "CONAGUA, older": (
        "ESTACION  : 1\nCVE-OMM   : Nulo\nEMISION   : 31/01/2020\n\n           PRECIP  EVAP   TMAX   TMIN\n"
        "  FECHA     (MM)   (MM)   (°C)   (°C)\n" + rows("{d:%d/%m/%Y} {p:>5}   Nulo {t:>6}    1.5") + "-" * 30,
        MM,
    ),
    "GSOD": (
        GSOD
        + rows(
            '"01000099999","{d:%F}",70.5,-8.5,9.0,"ISLE, XX",41.5,24,64.4,"{i:5.2f}",G,999.9,"010000"',
            day2='"01000099999","{d:%F}",70.5,-8.5,9.0,"ISLE, XX",41.5,24,64.4,99.99,,999.9,"010000"',
            day4='"01000099999","{d:%F}",70.5,-8.5,9.0,"ISLE, XX",41.5,24,64.4,0.00,H,999.9,"010000"',
            day5='"01000099999","{d:%F}",70.5,-8.5,9.0,"ISLE, XX",41.5,24,64.4,0.00,I,999.9,"010000"',
        ),
        without(2, 4),
    ),
    "GSOD, older": (
        "STN--- WBAN   YEARMODA    TEMP       DEWP      SLP        STP       VISIB    "
        "  WDSP     MXSPD   GUST    MAX     MIN   PRCP   SNDP   FRSHTT\n"
        + rows(
            "010000 99999  {d:%Y%m%d}    41.5 24    30.0 24  1010.0 24  1009.0 24  6.2 "
            "6  9.0 24  15.0  999.9  64.4*  33.0* {i:5.2f}G 999.9  010000"
        ),
        MM,
    ),
    "Meteostat": (rows("{d:%F},3.0,1.0,{t},{p},10,,,,,0"), MM),
    "Campbell TOA5": (
        '"TOA5","1","CR300"\n"TIMESTAMP","Rain_mm_Tot"\n"TS","mm"\n"","Tot"\n' + hours('"{h:%F %T}",{p}'),
        MM,
    ),
    "Daymet": (
        "Latitude: 43.5  Longitude: -85.5\nElevation: 250 meters\nAll years; Daymet Software Version 4.0\n\n"
        "year,yday,dayl (s),prcp (mm/day),swe (kg/m^2),tmax (deg c)\n"
        + rows("2001,{d.day_of_year},35000.5,{p},0.00,{t}"),
        MM,
    ),
    "DSSAT": (
        "*WEATHER DATA : Here\n\n@ INSI      LAT     LONG  ELEV   TAV\n  HERE   30.000  -80.000    15  20.0\n"
        "@DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND\n"
        + rows("{d:%y%j}  12.5 {t:>5}   1.5 {p:>5}", day3="{d:%y%j}       {t:>5}   1.5 {p:>5}E       80.0"),
        MM,
    ),
    "DSSAT, four-digit years": (
        "$WEATHER\n@  DATE  SRAD  TMAX  TMIN  RAIN\n" + rows("{d:%Y%j}  12.5 {t:>5}   1.5 {p:>5}"),
        MM,
    ),
    "APSIM": (
        "[weather.met.weather]\n!station name = Here\nlatitude = -27.5  (DECIMAL DEGREES)\n"
        "tav = 19.5 (oC) ! a year's mean\n\n"
        "year  day radn  maxt   mint  rain  pan    vp      code\n"
        " ()   () (MJ/m^2) (oC)  (oC)  (mm)  (mm) (hPa)     ()\n"
        + rows("2001 {d.day_of_year:4d}   24.0 {t:>5}   1.5 {p:>5}   5.6  20.3 300070"),
        MM,
    ),
    "PCSE": (
        "## Site Characteristics\nStation = 'Here'\nLongitude = 5.5; Latitude = 52.5; Elevation = 7\n## Daily weather\n"
        "DAY,IRRAD,TMIN,TMAX,VAP,WIND,RAIN,SNOWDEPTH\n" + rows("{d:%Y%m%d},3000,-1.5,{t},0.5,3.5,{p},NaN"),
        MM,
    ),
    "PCSE (CABO)": (
        "*------\n* Station name: Here\n* 9  precipitation (mm d-1)\n   5.50  52.50     7.  -0.18 -0.55\n"
        + rows("   1 2001 {d.day_of_year:3d}  2200.  -1.5 {t:>5}   0.730   3.6 {p:>5}"),
        MM,
    ),
    "CLIGEN": (
        "5.3\n   1   0   0\n  Station:  HERE\n Latitude Longitude Elevation (m) Obs. Years   Beginning year\n"
        "    41.50  -104.50        1200          40           1\n da mo year  prcp  dur   tp     ip  tmax\n"
        "             (mm)  (h)               (C)\n" + rows("{d.day:3d}  2 2001 {p:>5}  1.50 0.25   2.00 {t:>5}"),
        MM,
    ),
    "SWMM": (
        ";gauge, in inches\n" + rows("G1 2001 2 {d.day} 5 0 {i:.4f}", **{f"day{n}": "" for n in (2, 4, 5, 8)}),
        MM,
    ),
    "MET Norway, Frost": (frost(PT18H=(MM[::-1], [0] * 14), PT6H=(MM, [0, 7, *[2] * 12])), without(2)),
    "MET Norway, Frost in the evening": (frost(PT18H=(MM, [0] * 14)), MM),
    "GeoSphere": ("time,station,rr_i,rr,tlmax\n" + rows("{d:%F}T00:00+00:00,30,0.1,{p},{t}", "-1.0"), MM),
    "eHYD, with traces": (
        "HZB-Nummer: ;1\nHinweis: ;Messwert=0,001 - nicht messbarer Niederschlag\nWerte:\n"
        + rows("{d:%d.%m.%Y} 07:00:00 ; {p}", "0,001", comma=True),
        MM,
    ),
    "eHYD, by the minute": (
        "HZB-Nummer: ;1\nHinweis: ;Niederschlag, 0 und Lücke zu einem Intervall zusammengefasst\nWerte:\n"
        + rows(
            "{d:%d.%m.%Y} 10:00:00 ; {p}\n{d:%d.%m.%Y} 10:01:00 ; 0",
            comma=True,
            day2="",
            day4="{d:%d.%m.%Y} 23:00:00 ; Lücke",
            day5="",
            day6="",
            day7="{d:%d.%m.%Y} 00:00:00 ; 0,8\n{d:%d.%m.%Y} 00:01:00 ; 0",
        ),
        without(4, 5, 6),
    ),
    "NIWA, after another quantity": (
        "Evaporation\nStation\tDate(NZST)\tAmount(mm)\tPeriod(Hrs)\n"
        + rows("1\t{d:%Y,%m,%d},09\t{t}\t24")
        + "\nRain: Daily\nStation\tDate(NZST)\tAmount(mm)\tSofG\tPeriod(Hrs)\n"
        + rows("1\t{d:%Y,%m,%d},09\t{p}\t-\t24")
        + "\nSunshine\n1\t2001,02,01,09\t9.5\n",
        MM,
    ),
    "SENAMHI, without its merged cells": (
        "AÑO / MES / DÍA,TEMPERATURA (°C),HUMEDAD RELATIVA (%),PRECIPITACIÓN (mm/día)\nMAX,MIN,TOTAL\n"
        + rows("{d:%F},{t},1.5,80.5,{p}"),
        MM,
    ),
    "NOAA hourly, a row per day": (
        "".join(
            f"100001,00,HPCP,HI,{day:%Y,%m,%d},"
            + "".join(f"{hour:02d}00, {100 * (hour == 5 or hour == 25):05d}, , ," for hour in range(1, 26))[:-3]
            + f"{flag}, \n"
            for day, flag in zip(DAYS[[0, 2, 3]], "  I", strict=True)
        ),
        [25.4, 0, 25.4, nan, *[0] * 24],
    ),
    "NOAA TD-3200": (
        "DLY10000100TMAX F2001029999001" + "0107 00040 0\n"
        "DLY10000100PRCPHI2001029999006" + "0107 00100 00207 99999S00307 00250A00407 00900 20407 00010 M0507 00000T0\n",
        [25.4, nan, nan, 2.54, 0],
    ),
    "rp5": (
        "Local time;T;RRR;tR;sss\n"
        + rows(
            "{d:%d.%m.%Y} 00:00;{t};0;6;\n{d:%d.%m.%Y} 06:00;{t};No precipitation;12;\n"
            "{d:%d.%m.%Y} 12:00;{t};0.1;6;\n{d:%d.%m.%Y} 18:00;{t};{p};12;"
        ),
        MM,
    ),
    "Météo-France, an order": (
        "POSTE;DATE;RR;QRR\n" + rows("1;{d:%Y%m%d};{p};1", comma=True, day3="1;20010203;90,0;2"),
        without(3),
    ),
    "Visual Crossing": (
        "name,datetime,tempmax,precip,precipprob,precipcover,stations\n" + rows('Here,{d:%F},{t},{p},0,0,"A,{d.day}"'),
        MM,
    ),
    "Davis": (
        "      Temp       Rain Wind\n Date Time Out Rain Rate Tx\n" + hours("{h:%d/%m/%Y %H:%M} 5.5 {p} 0.0 1"),
        MM,
    ),
    "CLIGEN, with breakpoints": (
        BREAKPOINTS + rows("{d.day} 2 2001 3 {t} -1.5 200 3.5 0 -2.0\n01.50 0.00\n02.00 0.00\n09.25 {p}", day2=DRY_DAY),
        MM,
    ),
    "APSIM, with codes for its sources": (
        "[weather.met.weather]\nyear day maxt rain code\n() () (oC) (mm) ()\n"
        + rows("2001 {d.day_of_year} {t} {p} 222", day14="2001 45 5.5 {p} 333", day13="2001 44 5.5 {p} 333"),
        MM,
    ),
    "SWAT+": (
        "a.pcp: rain\nnbyr tstep lat lon elev\n1 0 36.5 128.5 100\n"
        + rows("2001 {d.day_of_year} {p}", day2="2001 33 -99.0"),
        without(2),
    ),
    "SWAT": (
        "Station  one,\nLati    40.5\nLong   -80.5\nElev     100\n" + rows("{d:%Y%j}{p:0>5}", day2="2001033-99.0"),
        without(2),
    ),
    "start date and values": ("20010201\n" + rows("{p}", day2="-99"), without(2)),
    "AquaCrop": (
        "Here\n     1  : Daily records (1=daily)\n     1  : First day\n     2  : First month\n  2001  : First year\n\n"
        "  Total Rain (mm)\n=========\n" + rows("{p:>8}"),
        MM,
    ),
    "Raven": (
        ":Gauge G\n :Latitude 45.5\n :Data PRECIP mm/d\n  2001-02-01 00:00:00 1.0 14\n"
        + rows("  {p}", day2="-1.2345")
        + " :EndData\n:EndGauge\n",
        without(2),
    ),
}
# These need no word from their provider.
TABLES = {
    "CHMI, by station": (
        "METADATA\nStanice ID;Jméno stanice;Začátek měření;Konec měření;Nadmořská výška\n"
        "X1;Zkouška;01.01.1961;31.12.2019;241\n \n"
        "PRVEK\nDenní úhrn srážek [SRA, mm]\n \nDATA\nRok;Měsíc;Den;Hodnota;Příznak\n"
        + rows("2001;02;{d.day};{p};", comma=True)
    ).encode("cp1250"),
    "IDEAM": "CodigoEstacion,NombreEstacion,FechaInstalacion,IdParametro,Etiqueta,Fecha,Valor,Grado\n"
    + rows(
        "1,UNO,15/01/1980 00:00,PRECIPITACION,PTPM_CON,{d:%F} 07:00,{p},50\n"
        "1,UNO,15/01/1980 00:00,TEMPERATURA,TMX_CON,{d:%F} 07:00,{t},50"
    ),
    "Meteocat": "Y UTM31: 4500000 m\nZ UTM31: 230 m\n\nANY\tMES\tDIA\tTX\tPPT\tTN\n"
    + rows("2001\t2\t{d.day}\t{t}\t{p}\t0"),
    "JMA, from its pages": "date,降水量合計 (mm),最大1時間降水量 (mm)\n" + rows("{d:%F},{p},0"),
    "IDEAM, bare": "Fecha|Valor\n" + rows("{d:%F} 07:00:00|{p}"),
    "SENAMHI": rows("2001 2 {d.day} {p} {t} -99.9"),
    "SENAMHI, from the map": (
        "Estación : AQUI\nLatitud : 7°10'2.98''\nAÑO / MES / DÍA,TEMPERATURA (°C),,"
        "HUMEDAD RELATIVA (%),PRECIPITACIÓN (mm/día)\n,MAX,MIN,,TOTAL\n"
    )
    + rows("{d:%F},{t},S/D,80.5,{p}", "T"),
    "FUNCEME": "Municipios;Postos;Anos;Meses;Total;"
    + ";".join(f"Dia{day}" for day in range(1, 32))
    + "\nA;B;2001;2;55.6;"
    + month([*map(str, MM), *["999.0"] * 14], ";", "888.0"),
    "INMET, twice a day": "Estacao;Data;Hora;Precipitacao;TempMaxima;TempMinima;\n"
    + rows("8;{d:%d/%m/%Y};0000;;{t};;\n8;{d:%d/%m/%Y};1200;{p};;1.5;"),
    "CHIRPS, from Earth Engine": "system:index,precipitation,.geo\n"
    + rows('{d:%Y%m%d},{p},"{{""type"":""MultiPoint""}}"'),
    "CHIRPS, from a chart": "system:time_start,precipitation\n" + rows('"{d:%b} {d.day}, 2001",{p}'),
    "CAMELS-DE": (
        "date,discharge_vol_obs,precipitation_mean,precipitation_min,precipitation_median,precipitation_stdev\n"
    )
    + rows("{d:%F},{t},{p},0,0.1,0.2"),
    "CAMELS-FR": "# a note\ntsd_date;tsd_q_l;tsd_prec;tsd_prec_solid_frac;tsd_temp\n"
    + rows("{d:%Y%m%d};400;{p};0;{t}"),
    "CAMELS-SE": "Year,Month,Day,Qobs_m3s,Qobs_mm,Pobs_mm,Tobs_C\n" + rows("2001,2,{d.day},3.5,0.5,{p},{t}"),
    "LamaH": "YYYY;MM;DD;DOY;2m_temp_max;swe;prec\n" + rows("2001;2;{d.day};{d.day_of_year};{t};0;{p}"),
    "Caravan": "date,snow_depth_water_equivalent_mean,potential_evaporation_sum,total_precipitation_sum,streamflow\n"
    + rows("{d:%F},0.0,1.5,{p},"),
    "HBV": "Catchment\nDate\tP\tT\tQ\n" + rows("{d:%y%m%d}\t{p}\t{t}\t0.5"),
    "Frost": json.dumps(
        {
            "data": [
                {
                    "referenceTime": f"{day:%F}T00:00:00.000Z",
                    "observations": [{"elementId": "precipitation", "value": mm, "unit": "mm"}],
                }
                for day, mm in zip(DAYS, MM, strict=True)
            ]
        }
    ),
}


@pytest.mark.parametrize(("name", "content", "amounts"), [(name, *case) for name, case in SAMPLES.items()], ids=SAMPLES)
def test_service(read, name, content, amounts):
    record = read(content)
    assert (record.source.format, str(record.start)) == (name.partition(",")[0], "2001-02-01")
    assert_allclose(record.pr, np.array(amounts)[:, None], atol=0.06 * name.startswith("GSOD") + 0.002)


@pytest.mark.parametrize("content", TABLES.values(), ids=TABLES)
def test_table(read, content):
    record = read(content)
    assert (record.source.format, str(record.start)) == ("table", "2001-02-01")
    assert_allclose(record.pr, np.array(MM)[:, None])


@pytest.mark.parametrize(
    ("name", "station"),
    [
        ("SMHI", wg.Station("123", "Provby", 58.5, 14.5, 41)),
        ("MET Norway", wg.Station("SN1", "Prøve - Dal")),
        ("JMA", wg.Station("試験", "試験")),
        ("BMKG", wg.Station("90001", "Stasiun Coba", -6.5)),
        ("INMET, hourly", wg.Station("A1", "AQUI", -1.4)),
        ("CONAGUA", wg.Station("1", "AQUI", 21.5, None, 1697)),
        ("eHYD", wg.Station("100001", "Übungsort")),
        ("NRFA", wg.Station("1", "Brook at Mill")),
        ("DSSAT", wg.Station("HERE", "", 30, -80, 15)),
        ("Daymet", wg.Station("gauge", "", 43.5, -85.5, 250)),
        ("SWAT", wg.Station("one", "", 40.5, -80.5, 100)),
        ("Raven", wg.Station("G", "", 45.5)),
    ],
)
def test_station(read, name, station):
    assert read(SAMPLES[name][0]).stations == (station,)


@pytest.mark.parametrize(
    "content",
    [
        SAMPLES["NRFA"][0].replace("Catchment Daily Rainfall", "Gauged Daily Flow").replace("units,mm", "units,m3/s"),
        SAMPLES["eHYD, older"][0].replace("Niederschlag", "Neuschnee"),
        SAMPLES["CHMI"][0].replace("SRA", "SNO"),
        SAMPLES["AquaCrop"][0].replace("Total Rain (mm)", "Average ETo (mm/day)"),
        "20010201\n" + rows("{t}"),
        "Evaporation\nStation,Date(NZST),Amount(mm),Period(Hrs)\n" + rows("1,{d:%Y%m%d}:0900,{p},24"),
    ],
)
def test_other_quantities_in_the_same_layouts_are_not_rain(read, content):
    with pytest.raises(wg.InputError, match="rain"):
        read(content)


def test_gsod_years_without_any_report_are_not_dry(read):
    days = pd.date_range("2001-01-01", "2003-12-31")
    cells = np.where(days.year == 2002, "0.00,I", np.resize(["0.50,G", "0.00,I", "0.10,E"], len(days)))
    lines = (f"1,{day:%F},1,1,1,X,41.0,24,50,{cell},0,0\n" for day, cell in zip(days, cells, strict=True))
    record = read(GSOD + "".join(lines))
    assert np.isnan(record.pr[days.year == 2002]).all()
    assert_allclose(record.pr[:3, 0], [12.7, 0, 2.54])
    assert_allclose(record.variables["tas"], 5)
    assert "flagged as incomplete" in "".join(record.source.notes)


def test_a_raven_file_that_only_redirects_names_the_files(read):
    with pytest.raises(wg.InputError, match=r"other files.*obs/mill\.rvt"):
        read(":Gauge Mill\n :RedirectToFile obs/mill.rvt\n:EndGauge\n")


@pytest.mark.parametrize("year", [1, 50, 1000, 2501, 5000])
def test_swmm_years_of_a_simulation(read, year):
    record = read("".join(f"G1 {year} 1 {day} 0 0 {mm:.3f}\n" for day, mm in enumerate(MM, 1)))
    assert str(record.start) == f"{year:04d}-01-01"
    assert_allclose(record.pr[:, 0], MM)


def test_cligen_counts_its_years_from_one(read):
    record = read(SAMPLES["CLIGEN"][0].replace(" 2001 ", "    1 "))
    assert str(record.start) == "0001-02-01"


def test_breakpoints_must_be_as_many_as_announced(read):
    with pytest.raises(wg.InputError, match="line 7: the day has 1 breakpoints where 2"):
        read(BREAKPOINTS + rows(DRY_DAY, day2="2 2 2001 2 5.5 -1.5 200 3.5 0 -2.0\n01.50 0.00"))


def test_the_gaps_in_noaas_list_of_wet_hours(read):
    lines = [
        "01 01:00,0.00,g",
        "02 05:00,0.50,",
        "02 06:00,0.25,",
        "04 01:00,999.99,[",
        "06 09:00,999.99,]",
        "08 00:00,0.10,",
    ]
    content = "STATION,DATE,HPCP,Measurement Flag\n" + "".join(f"COOP:1,200102{line}\n" for line in lines)
    assert_allclose(read(content, units="in").pr[:9, 0], [0, 19.05, 0, nan, nan, nan, 2.54, 0, 0])


def test_swmm_steps_below_an_hour_may_be_depths_or_intensities(read):
    content = rows("G1 2001 2 {d.day} 5 0 {p}\nG1 2001 2 {d.day} 5 15 {p}")
    with pytest.raises(wg.InputError, match=r"(?s)depths or intensities.*--units mm: .*--units mm/h: "):
        read(content)
    assert_allclose(read(content, units="mm/h").pr[:, 0], np.array(MM) / 2)


def test_a_korean_table_that_has_its_zeros_keeps_its_gaps(read):
    assert_allclose(read("날짜,강수량\n" + rows("{d:%F},{p}", day3="{d:%F},")).pr[:, 0], without(3))


@settings(max_examples=150)
@given(st.sampled_from([*(content for content, _ in SAMPLES.values()), *TABLES.values()]), st.integers(0, 10**6))
def test_damage_gives_a_record_or_an_input_error(tmp_path_factory, content, seed):
    data, pick = bytearray(content if isinstance(content, bytes) else content.encode()), random.Random(seed)
    at = pick.randrange(len(data))
    data[at : at + pick.choice([0, 1, 5, len(data)])] = pick.choice([b"", b'"', b"\n", b",", b"9", b"\xff", b"x", b" "])
    path = tmp_path_factory.getbasetemp() / "damaged.txt"
    path.write_bytes(data)
    with contextlib.suppress(wg.InputError):
        assert np.isfinite(wg.read(path).pr).any()
