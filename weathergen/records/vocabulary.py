"""The words of column names, as patterns. They are matched in lower case, without accents, spaces or punctuation."""

_STATION = (
    r"(stations?|stn|sta|site|gauge|gage|location|city|town|place|estacion|estacao|stazione|postes?|postos?|pos|stasjon"
    r"|stanice|stacj[ai]|stasiun|istasyon|messstelle|(observation|weather)station|havaintoasema|станция|지점|地点|站点)"
)
_NUMBER = r"(id|code|codigo|cod|kod|no|nr|num|number|nummer|abbr|location)"
_NAME = r"(name|nombre|nome|nom|navn|namn|naam|nazwa|nazev|nama)"
_TEMPERATURE = r"(t|tl|tas|temp|temperature|temperatur|temperatura|temperatuur|teplota|lampotila|temperatura?doar)"
_LOW, _HIGH = r"(min|minimum|minima|minimale|minimums|alin)", r"(max|maximum|maxima|maximale|maksimums|ylin)"
_MEAN = r"(mean|avg|ave|average|med|media|middel|mittel|moyenne|obs)"

# The role of a column whose whole heading matches: `Mess-Datum` is "messdatum", a date. The first match holds.
ROLES = {
    "date": r"(obs|ob|observation|local|mess|reference)?(date|datum|fecha|data|dato|datetime|timestamp|dates)"
    r"(time|utc|hora)?|yyyymmdd(hh)?|aaaammjj(hh)?|yearmoda|yeardoy|anomesdia|zeitstempel|tanggal|tarih|tarikh|ngay|ref"
    r"|representativtdygn|дата|日期|日付|年月日時?|날짜|일시|일자|ημερομηνια",
    "year": r"years?|yr|yyyy|yy|y|jahr|jaar|annee|any?|anos?|anno|anio|ar|aar|rok|vuosi|gestion|tahun|yil|год|年|년",
    "month": r"months?|mon|mo|mnth|mth|mn|mm|m|monat|maand|mois|mes|meses|mese|manad|maned|mesic|miesiac|mc|kk|kuukausi"
    r"|bulan|ay|месяц|月|월",
    "day": r"day|dy|dd|d|da|dt|tag|dag|jour|dias?|giorno|den|dzien|dz|pv|paiva|hari|tgl|gun|dayofmonth|день|日|일",
    "doy": r"doy|dayofyear|jday|yday|julian|julianday",
    "time": r"(time|hour|hora|tid)(utc|medicao)?|hr|hh|hhmm|zeit|uhrzeit|stunde|uur|tijd|heure|ora|klo|aika|godzina|jam"
    r"|saat|время|時|时间",
    "minute": r"minutes?|minutos?",
    "id": rf"{_STATION}{_NUMBER}?|{_NUMBER}{_STATION}|staid|stno|abbr|id|code|codigo|indicativo"
    r"|wmo(id)?|지점번호|区站号",
    "name": rf"{_STATION}?{_NAME}|{_NAME}{_STATION}|지점명|站名",
    "unit": r"units?|einheit|unidad(medida)?|unidade|unite|enhet",
    "parameter": r"(id)?(parameter|parametro|parametre|param|variable|variavel|element|elemento|datatype)"
    r"(id|name|code)?|etiqueta|descripcion(serie|sensor)",
    "lat": r"lat|latitude|latitud|latitudine|breite",
    "lon": r"lon|long|lng|longitude|longitud|longitudine|lange",
    "elevation": r"(elev|elevation|alt|alti|altitude|altitud|altura|height|hohe)(m|masl)?",
    "index": r"|index|idx|row|no|nr|sno|slno|unnamed0|indexlevel0|weekday|dayofweek|week|wateryear|timezone|expver"
    r"|sec|seconds?",
    "tasmin": rf"{_TEMPERATURE}{_LOW}|{_LOW}{_TEMPERATURE}|tn|tnk|tmn|mintp|tre200dn|일?최저기온|日?最低気温",
    "tasmax": rf"{_TEMPERATURE}{_HIGH}|{_HIGH}{_TEMPERATURE}|tx|txk|tmx|maxtp|tre200dx|일?최고기온|日?最高気温",
    "tas": rf"{_TEMPERATURE}{_MEAN}?|{_MEAN}{_TEMPERATURE}|tg|tm|tmk|tre200d0|평균기온|日?平均気温",
    "other": r"sol|vent|vento|viento|nieve|neige|nivel|period|debit",
    "pet": r"pet|eto|et0|etp|evspsblpot|(potential|reference)evap\w*",
}
# Temperatures as gridded products and loggers head them: T2M_MAX, tmmx, mx2t, Temperature_Air_2m_Max_24h, Hi Temp.
_AIR = rf"({_TEMPERATURE}|t2m|2t|tair|airt|airtemp|tmp|tmp2m|temp2m|tt2m)"
_LOWEST, _HIGHEST = rf"({_LOW}|low|lowest)", rf"({_HIGH}|high|highest)"
TEMPERATURE_ALIASES = {
    "tasmin": rf"({_AIR}{_LOWEST}|{_LOWEST}{_AIR})(2m|24h|adjust)?|lotemp|tmmn|mn2t(24)?",
    "tasmax": rf"({_AIR}{_HIGHEST}|{_HIGHEST}{_AIR})(2m|24h|adjust)?|hitemp|tmmx|mx2t(24)?",
    "tas": rf"({_AIR}{_MEAN}?|{_MEAN}{_AIR})(24h|adjust)?|tairf(inst|tavg)",
}
# Words that are dropped before a whole heading is matched: `Daily air temperature`.
FILLERS = r"daily|air|2m|deg|degrees?|diari[oa]"

# The patterns from here on match single words of a heading. These surely mean rain.
RAIN = (
    r"precip\w*|prec|prcp|prcptot|pcp|pcpn|ppt|prectot\w*|rain|rainfall|rainf|rr|rr1|rr24|rrr|rsk|pobs|apcp|psum"
    r"|(daily|hourly)rain|niederschlag\w*"
    r"|regen(menge|hohe|summe|val)?|neerslag\w*|pluies?|pluviometr\w*|pluja|lluvias?|chuvas?|pioggia|\w*nederbord\w*|\w*nedbor\w*|sademaara|opad\w*"
    r"|srazk\w*|srazek|smdb|zrazky|csapadek\w*|padavine|oborin[ae]|yagis\w*|hujan|ptpm|rre150[dhz]0"
    r"|осадк\w*|опади|βροχ\w*|\w*[降雨][水雨量]\w*|\w*강[수우]량"
)
# Short for rain, or for something else: P for pressure, Rs for radiation, RH for humidity.
MAYBE_RAIN = r"p|pr|tp|rs"
MAYBE_RAIN_IF_ALONE = r"pp|pre|rf|rh|ch|sra|mua"
# A column of quality flags, not of values: `Rain quality`.
FLAGS = (
    r"flags?|[mqs]flag|qc\w*|quality|qual|q|sources?|attributes|status|code|ind|indicator|type|form|kvalitet|priznak"
    r"|grado|calificador|aprobacion|calidad|qualita\w*|completeness|品質情報|均質番号|現象なし情報"
)
# Beside a word for rain, these make it something other than the amount: `Rain duration`.
NOT_AN_AMOUNT = (
    r"hours|duration|dur|probability|prob|days|dias|cum|cumul\w*|anomaly|normal|intensity|max\w*|min|minim\w*|median"
    r"|std|stdev|sd|frac|fraction|solid|cover|precip(prob|cover|type)\w*|is|error|count|cnt|\w*最[大多]\w*|최다\w*"
)
# Measurements that are not rain.
OTHER_QUANTITIES = (
    r"discharge|flows?|streamflow|runoff|q|qobs|level|stage|wind(speed)?|humidity|pressure|radiation|srad|swe|soil"
    r"|snow(fall|depth)?|sun(shine)?|evap\w*|temp|temperatur\w*|dew(point)?|clouds?|cloudcover|deficit|humidite|rh|wspd|tsun"
    r"|abfluss|wasserstand|(neu)?schnee(hohe)?|\w*feuchte|sonnenschein\w*|caudal|humedad|presion|insola\w*"
    r"|vazao|umidade|pressao|radia[ct]\w*|snodybde|snodjup|lumensyvyys|teplota|snih"
    r"|snehu|vetru|tlak|vlhkost|svit|\w*적설\w*|\w*[積降]雪\w*|日照\w*"
)
# Whole headings that say no more than "value".
VALUES = (
    r"values?|val|valor(observado|medida)?|valeur|valore|wert|waarde|varde|verdi|hodnota|wartosc|amount|total|значение"
)
# A column computed from the gauges beside it, the words for it that are also towns, and those that may go with it.
SUMMARIES = (
    r"mean|average|avg|ave|median|totals?|sum|min|max|minimum|maximum|std|stdev|sd|thiessen"
    r"|(gebiets)?mittel(wert)?|durchschnitt|summe|gesamt|gemiddeld?e?|totaal|som|moyenne|moy|somme|promedio|medi[ao]"
    r"|suma|soma|somma|totale|minim[ao]|maxim[ao]|massim[ao]|mitjana|medel(varde)?|middel|gjennomsnitt|gennemsnit"
    r"|summa|totalt|maks|keskiarvo|yhteensa|srednia|razem|prumer|priemer|soucet|celkem|atlag|osszeg|ortalama|toplam"
    r"|rata|rerata|jumlah|среднее|сумма|итого|всего|мин|макс"
    r"|平均値?|平均值|合計|合计|最大|最小|평균|합계|최대|최소"
)
SUMMARY_OR_TOWN = r"max|min|media|medio|soma|somma|somme|summa|suma|som|moy|ave|rata"
SUMMARY_FILLERS = (
    rf"{RAIN}|{_STATION}s?|mm|in|inch(es)?|d|day|daily|of|all|the|de"
    r"|areal?|basin|catchment|regional|weighted|arithmetic"
)
# Words for a date, for the start of a period, and for a water year.
DATES = r"date|datum|fecha|data|dato|datetime|timestamp|time|tid|tanggal"
STARTS = r"start|begin\w*|from|von|inicio|inicial|debut|inizio"
WATER_YEAR = r"water(year)?|wy|h[iy]drol\w*"

# Radiation, humidity and wind. A heading must match as a whole, apart from its unit, a height and `WEATHER_FILLERS`,
# so `Wind gust`, `Net radiation` and `Soil humidity` match nothing.
_SOLAR = (
    r"(solar|solare|solaire|global|globale|globaal|globalna|globalni|shortwave|sw|incoming|incident|downward|downwards"
    r"|downwelling|down|horizontal|sol|sonnen|zonne|kokonais|matahari|gunes|суммарная|солнечная|flux|density)*"
)
_RADIATION = (
    r"(radiation|irradiance|irradiation|rad|radn|irrad|radiacion|radiacao|radiacio|radiazione|rayonnement|strahlung"
    r"|straling|stralning|sateily|promieniowanie|zareni|radiasi|radyasyonu?|радиация|radiationflux)"
)
_RELATIVE = r"(rel|relative|relativa|relativ|relatieve|relativni|wzgledna|suhteellinen|nisbi|nispi|относительная)?"
_HUMIDITY = (
    rf"({_RELATIVE}(humidity|humid|hum|humedad|humitat|h?umidade|umidita|humidite|(luft)?feucht(e|igkeit)"
    r"|(lucht)?vochtigheid|(luft)?fu[kg]tighe[dt]|kosteus|wilgotnosc|vlhkost|kelemba[bp]an|nem|влажность)"
    rf"{_RELATIVE}|rh|rhum|relh|hurs|(相[対对])?湿度|(상대)?습도)"
)
_SPEED = r"(speed|spd|velocity|run|velocidade?|velocitat?|vel|vitesse|rychlost|predkosc|kecepatan|скорость)"
_WIND = r"(wind|wnd|viento|vento|vent|vind|vetru|wiatru|angin|ветра)"
WEATHER = {
    "radiation": rf"{_SOLAR}{_RADIATION}{_SOLAR}|solar(energy|exposure)?|shortwave|srad|slr(k?w)?|rs|rg|ghi|swdown"
    r"|swin|rsds|ssrd|qq|allskysfcswdwn|(全天)?日射量|(太阳)?总?辐射|일사량?",
    "relative humidity": rf"{_HUMIDITY}|hr|ur|hu|ure200[dhs]0",
    "lowest humidity": rf"{_LOWEST}{_HUMIDITY}|{_HUMIDITY}(2m)?{_LOWEST}|rmin|rhmaxt",
    "highest humidity": rf"{_HIGHEST}{_HUMIDITY}|{_HUMIDITY}(2m)?{_HIGHEST}|rmax|rhmint",
    "vapour pressure": r"(actual|water)?vap(ou?r)?(pressure|press|pres)?|a?vp|vapr|ea(?=[hk]?pa)|dampfdruck|dampdruk"
    r"|(presion|pressao|pressione|pression|tension)(vapore?|vapeur)|蒸気圧|水汽压|증기압",
    "dew point": rf"{_TEMPERATURE}?(dew(point|pt|p)?|taupunkts?|dauwpunt|d[au]ggpunkts?|kastepiste"
    rf"|(punto|ponto|point)?(rocio|orvalho|rugiada|rosee)){_TEMPERATURE}?|td|tdps|d2m|t2mdew|dwpt|точкаросы"
    r"|露点(温度)?|이슬점온도",
    "specific humidity": r"spec(ific)?hum(idity)?|huss|qair|qv2m|sph|spfh",
    "pressure": r"(surface|station)(air)?pressure|ps|sp|psurf",
    "wind": rf"{_WIND}{_SPEED}?|{_SPEED}(media|moyenne)?{_WIND}|wind(geschwindigkeit|snelheid)"
    r"|vindhastighe[td]|tuulennopeus|ruzgarhizi|ws|wndsp|wspd|wdsp|awnd|sfcwind|si10|u(?=2)|fg|ff|風速|风速|풍속",
    "eastward wind": r"u(?=10)|uas|eastwardwind|ucomponentwind",
    "northward wind": r"v(?=10)|vas|northwardwind|vcomponentwind",
    "day length": r"dayl|daylength",
}
# Fillers that count as whole words only: `Umidade do ar` has two, and `Radar` none.
LINKING_WORDS = frozenset(("at", "in", "of", "the", "a", "de", "del", "do", "da", "di", "du", "ar", "aire", "op"))
WEATHER_FILLERS = (
    rf"{_MEAN}|daily|air|surface|near|height|level|aboveground|total|tot|sum|24h|adjust"
    r"|diari[oa]|medi[ao]|horaria|moyen|mittlere|tages|gemiddelde|medel|keski|srednia|prumerna"
    r"|средняя|воздуха|日|平均|合計|일|평균|합계"
)
# Names that a standard or a product gives with one unit, each with a heading that says the same.
WEATHER_NAMES = {
    "rsds": "radiation W/m2",
    "sfcwind": "wind 10 m m/s",
    "si10": "wind 10 m m/s",
    "u2": "wind 2 m m/s",
    "ws2m": "wind 2 m m/s",
    "ws10m": "wind 10 m m/s",
    "u10": "eastward wind 10 m m/s",
    "v10": "northward wind 10 m m/s",
    **{f"fkl010{step}0": "wind 10 m m/s" for step in "dhz"},
    **{f"gre000{step}0": "radiation W/m2" for step in "dhz"},
}
AT_TEN_METRES = r"sfcwind|si10|uas|vas|fg"  # by the definitions of CMIP, ECMWF and E-OBS
