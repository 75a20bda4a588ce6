"""Recognises the names of the months in many languages."""

from functools import lru_cache

from weathergen.records.headings import words_of

# English, German, Dutch, French, Spanish, Catalan, Italian, Portuguese, Nordic, Indonesian,
# Polish, Turkish and Russian.
_NAMES = (
    "january gener januari janvier enero gennaio janeiro janner tammikuu styczen stycznia ocak январь января",
    "february februari pebruari fevrier febrero febbraio fevereiro helmikuu luty lutego subat февраль февраля",
    "march marz maerz mrz maart mrt mars marzo marco maret marts maaliskuu marzec marca mart марта",
    "april avril abril aprile huhtikuu kwiecien kwietnia nisan апрель апреля",
    "may maig mai mei mayo maggio maio maj toukokuu maja mayis маи мая",
    "june juny juni juin junio giugno junho kesakuu czerwiec czerwca haziran июнь июня",
    "july juliol juli juillet julio luglio julho heinakuu lipiec lipca temmuz июль июля",
    "august augustus augusti aout agosto agustus agt ags elokuu sierpien sierpnia agustos августа",
    "september septembre septiembre setiembre setembre settembre setembro"
    " syyskuu wrzesien wrzesnia eylul сентябрь сентября",
    "october oktober octobre octubre ottobre outubro lokakuu pazdziernika ekim октябрь октября",
    "november nopember novembre noviembre novembro listopada kasim ноябрь ноября",
    "december dezember desember desembre decembre diciembre dicembre dezembro"
    " joulukuu grudzien grudnia aralik декабрь декабря",
)
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


@lru_cache(maxsize=1024)
def month_number(text: str) -> int:
    """Return 1 to 12 for a month's name, or an unambiguous abbreviation of three letters or more; else 0."""
    word = " ".join(words_of(text[:20]))
    if word == "marraskuu":  # whose first letters are March in most languages
        return 11
    months = [n for n, names in enumerate(_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(months) == 1 and len(word) >= 3 else 0


def month_label(text: str) -> int:
    """Return 1 to 12 for a month written as a name, a Roman numeral or a number (`Mar`, `III`, `3月`); else 0."""
    text = text.rstrip(".月월")
    if text.isdecimal() and len(text) <= 2:
        return int(text) if int(text) <= 12 else 0
    return _ROMAN.index(text) + 1 if text in _ROMAN else month_number(text)
