"""The encoding of a text that is not UTF-8."""

import codecs
import re

from bwprob.records._names import recognise

# Each with its name, the letters of its script, and the older standard that holds the common ones.
_SCRIPTS = {
    "cp949": ("Korean (CP949)", "[\uac00-\ud7a3]", "euc_kr"),
    "cp1251": ("Cyrillic (Windows-1251)", "[\u0401\u0410-\u0451]", "cp1251"),
    "cp932": ("Japanese (CP932)", "[\u3041-\u30ff\u4e00-\u9fff]", "shift_jis"),
    "gb18030": ("Chinese (GB 18030)", "[\u4e00-\u9fff]", "gb2312"),
    "cp950": ("Chinese (Big5)", "[\u4e00-\u9fff]", "big5"),
}
_LINES = 200


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if a text starts like one."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if re.match(rb"([\t-~]\x00){8}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\x00[\t-~]){8}", head) else None


def legacy_encoding(data: bytes) -> tuple[str, str]:
    """The code page of a text, and its name.

    A record has too few letters for statistics. So the code page that shows most known column
    names wins, and then the first in which the letters form words of its script.
    """
    lines = [line[:2000] for line in data[:1_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_LINES])
    found: list[tuple[int, int, str, str]] = []
    for encoding, (name, letter, common) in _SCRIPTS.items():
        text = sample.decode(encoding, "replace")
        letters = [c for c in text if not c.isascii() and (c.isalpha() or c == "\ufffd")]
        usual = [
            c for c in letters if re.match(letter, c) and 0 < len(c.encode(common, "ignore")) < 3
        ]
        in_words = sum(map(len, re.findall(f"{letter}{{2,}}", text)))
        if letters and len(usual) >= 0.9 * len(letters) and in_words >= 0.6 * len(letters):
            names = {field for field in re.split(r"[\n,;\t|]", text) if not field.isascii()}
            found.append((-sum(bool(recognise(n)) for n in names), len(found), encoding, name))
    return min(found)[2:] if found else ("cp1252", "Windows-1252")
