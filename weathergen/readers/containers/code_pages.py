"""Decodes text that is not valid UTF-8 by guessing its code page. The guess is reported to the user."""

import re

from weathergen.records.headings import understand

_WESTERN = "cp1252"
_LATIN = (_WESTERN, "cp1250", "cp1254")
_OTHER_SCRIPTS = ("cp1251", "cp949", "cp932", "gb18030", "cp950", "cp1253", "cp874", "cp1256", "cp1255")
# For each byte that "surrogateescape" could not decode, its character in Western text.
_STRAY_AS_WESTERN = {chr(0xDC00 + byte): bytes([byte]).decode(_WESTERN, "replace") for byte in range(128, 256)}
_SAMPLE_SIZE = 1 << 16
# Letters of Polish, Czech and Slovak that are symbols in Western text, where they would not stand inside a word.
_CENTRAL_EUROPEAN = re.compile(
    rb"[A-Za-z][\xa3\xa5\xaf\xb3\xb9\xbf\x8d\x8f\x9d\x9f][A-Za-z]|[\xa3\xaf\x8c][A-Za-z\xea]{2}"
)


def from_code_page(data: bytes) -> tuple[str, str]:
    """Return the decoded text and the name of the code page that was assumed."""
    mended = data.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", mended[:_SAMPLE_SIZE]))
    # UTF-8 that was edited in another program has only a few stray bytes.
    if strays <= len(re.findall("[\x80-\ud7ff]", mended[:_SAMPLE_SIZE])) / 2 and re.search("[\x80-\ud7ff]", mended):
        western = re.sub("[\udc80-\udcff]", lambda stray: _STRAY_AS_WESTERN[stray[0]], mended)
        return western, f"UTF-8 with some {_WESTERN}"
    first = next(re.finditer(rb"[\x80-\xff]", data)).start()
    start = data.rfind(b"\n", 0, first) + 1
    lines = [line for line in data[start : first + _SAMPLE_SIZE].splitlines() if not line.isascii()]
    encoding = _likeliest(b"\n".join(lines[:30]))
    return data.decode(encoding, "replace"), encoding


def _likeliest(sample: bytes) -> str:
    """Return the code page in which the sample has the most known headings, or else the one that suits its letters."""
    known = {encoding: _known_words(sample, encoding) for encoding in (*_LATIN, *_OTHER_SCRIPTS)}
    best = max(known, key=lambda encoding: known[encoding])
    if known[best] > max(known[_WESTERN], 0):
        return best
    # Latin letters with marks stand between plain ones; other scripts come in runs.
    if 2 * len(b"".join(re.findall(rb"[\x80-\xff]{3,}", sample))) < len(re.findall(rb"[\x80-\xff]", sample)):
        return "cp1250" if _CENTRAL_EUROPEAN.search(sample) else _WESTERN
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff ]*", sample))
    match = from_bytes(words, cp_isolation=[name for name in _OTHER_SCRIPTS if known[name] >= 0]).best()
    return match.encoding if match and match.encoding in known else _WESTERN


def _known_words(sample: bytes, encoding: str) -> int:
    """Count the known non-ASCII headings, such as `Nedbør`, in the decoded sample; -1 if it cannot be decoded."""
    try:
        words = set(re.findall(r"\w+", sample.decode(encoding)))
    except UnicodeDecodeError:
        return -1
    return sum(len(word) > 1 and not word.isascii() and bool(understand(word).role) for word in words)
