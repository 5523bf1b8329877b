"""What each agency's files take for granted, as data. A new agency is one more entry.

The first entry that fits a table is applied to it. A column is written as a pattern for its name
in lower case, without spaces, accents or brackets, or as its position. A repeated name ends in
its number, as in ``hs#2``.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from bwprob.records._table import Convention, Scale

Place: TypeAlias = str | int


@dataclass(frozen=True)
class Known:
    """What an agency means by a column. ``meaning`` is a name that the vocabulary knows."""

    meaning: str = ""
    unit: str = ""
    missing: tuple[float, ...] = ()
    convention: Convention | None = None


@dataclass(frozen=True)
class Codes:
    """A column of quality codes, and the scale that it is on."""

    column: Place
    scale: Scale
    judges: tuple[str, ...] = ()  # the quantities; all of them, if none is listed
    only_where: tuple[str, str] | None = None  # another column, and the text that it must hold


@dataclass(frozen=True, kw_only=True)
class Agency:
    """One layout of one agency."""

    name: str
    # How its tables are known. All that is given must fit.
    has: tuple[str, ...] = ()  # columns
    preamble: str = ""  # in the text above the table, in lower case without accents
    file: str = ""  # the whole name of the file, in lower case
    row: str = ""  # the whole first row, with semicolons between its cells
    # What they leave unsaid.
    columns: Mapping[Place, Known] = field(default_factory=dict)
    value_named_by: str = ""  # in the preamble, the name of the one column of values
    value_in_si: bool = False  # that column is in m, s or degrees
    codes: tuple[Codes, ...] = ()
    utc_offset: float | None = None  # its customary clock, in hours
    clocks: Mapping[str, float] = field(default_factory=dict)  # abbreviations as it means them
    offset_seconds: str = ""  # in the preamble, the clock's offset from UTC
    date_order: str | None = None
    stand_in: tuple[str, str] | None = None  # a column, and the one that fills its gaps
    sources: tuple[str, tuple[int, ...]] | None = None  # a column, and its codes from the best
    feet_or_metres: bool = False  # levels come in either, and the file does not say which
    warning: str = ""


_LEVEL = Known("level")

# The Aquo table Kwaliteitsoordeel: 50 is not plausible, 70 to 82 are rejected and 99 is a gap.
# 83, 84 and 98 (out of range, a wrong zero, incomplete) are on neither list, and give a warning.
AQUO = Scale(
    bad=r"50|7\d|8[0-2]|99|(niet.?plausibele|afgekeurde|hiaat).*",
    fair=r"[03-7]|10|2[05]|30|5[56]|61|9[01]"
    r"|.*(normale|geinterpoleerde|gecorrigeerde|goedgekeurd).*"
    r"|.*(extreme situatie|beinvloed|spreiding).*",
)
# F, R and L are 1 after a failed flat-line, rate or limit test. NOAA has judged verified values.
_COOPS_CAUTION = "A real surge can fail NOAA's limit test. To keep such values, pass bad_flags=[]."
_COOPS_TEST = Scale(bad="1", fair="0", caution=_COOPS_CAUTION)
# In JSON they share a field, after a count of outlying samples.
_COOPS_TESTS = Scale(bad=r"\d+(,\d)*,1(,\d)*", fair=r"\d+(,0)*", caution=_COOPS_CAUTION)
_SMHI = Scale(bad="r", fair="[gyo]")  # red; green, yellow and orange (unchecked)
_MEANS = "The levels are means over a month or a year: they hold no tide and no storm surge."

AGENCIES = (
    Agency(
        name="NOAA NDBC",
        has=("mm", "dd", "hh", "wvht|wspd"),
        columns={
            "wvht": Known(unit="m", missing=(99,)),
            "dpd|apd": Known(unit="s", missing=(99,)),
            "mwd": Known(unit="deg", missing=(999,), convention="from"),
            "tide": Known(unit="ft", missing=(99,)),
            "swh": Known("swell height"),
        },
        utc_offset=0,
    ),
    Agency(
        name="NOAA CO-OPS",
        has=("verified", "preliminary"),
        stand_in=("verified", "preliminary"),
    ),
    Agency(
        name="NOAA CO-OPS",
        has=("waterlevel", "sigma"),
        codes=(
            Codes("f|r|l", _COOPS_TEST, only_where=("quality", "p")),
            Codes("flags", _COOPS_TESTS, only_where=("quality|qc", "p")),
        ),
        feet_or_metres=True,
    ),
    Agency(
        name="NOAA CO-OPS",
        has=("t", "v", "s", "f"),
        columns={"v": _LEVEL},
        codes=(Codes("f", _COOPS_TESTS, only_where=("q", "p")),),
        feet_or_metres=True,
    ),
    Agency(
        name="Rijkswaterstaat",
        has=("numeriekewaarde|meetwaardewaardenumeriek",),
        columns={
            "numeriekewaarde|meetwaardewaardenumeriek": Known("value"),
            "grootheidcode": Known("parameter"),
            "eenheidcode": Known("unit"),
            "hoedanigheidcode": Known("datum"),
            "meetpuntidentificatie": Known("station"),
        },
        codes=(Codes(".*kwaliteit.*", AQUO),),
        date_order="dmy",
    ),
    # Validated (3, hourly 4) before raw (2, 1, hourly 5), and high and low waters (6) last.
    Agency(
        name="REFMAR",
        has=("idstation", "idsource", "value"),
        columns={"value": Known("level", "m")},
        sources=("idsource", (3, 4, 2, 1, 5)),
        utc_offset=0,
        date_order="dmy",
    ),
    Agency(
        name="REFMAR",
        has=("date", "valeur", "source"),
        columns={"valeur": _LEVEL},
        sources=("source", (3, 4, 2, 1, 5)),
        utc_offset=0,
        date_order="dmy",
    ),
    Agency(
        name="the BODC",
        has=("cycle", "aslv.*"),
        columns={"aslv.*|residual": Known(unit="m")},
        utc_offset=0,
    ),
    # The flag names the first test that failed; what is derived from that value fails with it.
    Agency(
        name="the Channel Coastal Observatory",
        has=("flag", "hs", "dirp"),
        codes=(
            Codes("flag", Scale(bad="[179]"), ("Hs", "Tm", "Tz", "Tm10")),
            Codes("flag", Scale(bad="[12579]"), ("Tp",)),
            Codes("flag", Scale(bad="[1235679]"), ("direction",)),
        ),
        date_order="dmy",
    ),
    Agency(
        name="MEDS wave buoys",
        has=("stnid", "qflag"),
        codes=(Codes("qflag", Scale(bad="[349]")),),
        utc_offset=0,
        date_order="mdy",
    ),
    Agency(
        name="MEDS tide gauges",
        has=("obsdate", "slev"),
        clocks={"ast": -4, "est": -5, "cst": -6, "mst": -7},
    ),
    Agency(
        name="the Canadian Hydrographic Service",
        has=("date", "observations", "predictions"),
        columns={"observations": _LEVEL},
    ),
    Agency(
        name="the Environment Agency",
        has=("measure", "value"),
        row=".*-level-.*",
        columns={"value": _LEVEL, "measure": Known("station")},
    ),
    Agency(
        name="Manly Hydraulics Laboratory",
        preamble="manly hydraulics",
        columns={"wdir": Known("wave direction")},  # elsewhere, the wind
        date_order="dmy",
    ),
    Agency(
        name="Puertos del Estado",
        has=("aa", "mm", "dd", "hh"),
        columns={"ta": Known("air temperature")},
        utc_offset=0,
    ),
    Agency(
        name="Puertos del Estado",
        preamble="valor nulo",
        columns={"ta": Known("air temperature")},
        utc_offset=0,
    ),
    Agency(name="Candhis", has=("dateheure", "h13d"), utc_offset=0, date_order="dmy"),
    Agency(
        name="GESLA",
        preamble="(?s)null value.*time zone hours|time zone hours.*null value",
        row="([^;]*;){4}.*",
        columns={2: Known("level", "m")},
        codes=(Codes(3, Scale(bad="[345]")), Codes(-1, Scale(bad="0"))),
    ),
    Agency(
        name="the UHSLC",
        has=("column1",),
        file=r"h\d{3}[a-z]?\b.*\.csv",
        row="([^;]*;){4}[^;]*",
        columns={-1: Known("level", "mm", (-32767,))},
        utc_offset=0,
    ),
    Agency(
        name="the UHSLC",
        has=("column1",),
        file=r"d\d{3}[a-z]?\b.*\.csv",
        row="([^;]*;){3}[^;]*",
        columns={-1: Known("level", "mm", (-32767,))},
        utc_offset=0,
        warning="The levels are daily means: they hold no tide, and only part of a storm surge.",
    ),
    # Year, height, missing days, and a flag for attention, which condemns no value.
    Agency(
        name="the PSMSL",
        has=("column1",),
        row=r"[12]\d{3}([.,]\d+)?;-?\d+;(\d\d?|[YN]);[01]{1,3}",
        columns={0: Known("year"), 1: Known("level", "mm", (-99999,))},
        codes=(Codes(3, Scale(fair="0")),),
        utc_offset=0,
        warning=_MEANS,
    ),
    Agency(
        name="Open-Meteo",
        preamble="utc_offset_seconds",
        offset_seconds=r"utc_offset_seconds(?:,.*\n(?:[^,]*,){3}|: )(-?\d{1,5})\b",
    ),
    # The names stand three times: for the total sea, the wind sea and the swell.
    Agency(
        name="NORA10",
        has=("hs#2",),
        preamble=r"nora10|total sea\W+(wind sea|swell)",
        columns={r".*#\d": Known("wind sea or swell"), "dirp|dirm": Known(convention="from")},
        utc_offset=0,
    ),
    Agency(
        name="NORA3",
        preamble=r"nora3.(wind.)?wave",
        columns={"thq|pdir": Known(convention="to"), "tmp": Known("Tm10")},
        utc_offset=0,
    ),
    Agency(
        name="MET Norway's wave model",
        has=("hs", "thq"),
        columns={"thq|pdir": Known(convention="probably to"), "tmp": Known("Tm10")},
    ),
    Agency(
        name="WAVEWATCH III",
        has=("hs", "dir", "dp", "fp|t0[12]|t0m1"),
        columns={"dir": Known("mean direction")},
    ),
    # Directions are Cartesian unless the run says SET NAUTICAL, which its table does not show.
    Agency(
        name="SWAN",
        preamble=r"swan version",
        columns={
            "hsig|tm01|tm02|tm10|rtpeak|tpsmoo": Known(missing=(-9,)),
            "dir": Known("mean direction", missing=(-999,), convention="nautical or cartesian"),
            "pkdir": Known("peak direction", missing=(-999,), convention="nautical or cartesian"),
            "tdir": Known("energy transport"),
            "watlev": Known("level", missing=(-99,)),
        },
    ),
    Agency(
        name="the SMHI",
        has=("kvalitet",),
        preamble="parameternamn|stationsnamn",
        codes=(Codes("kvalitet", _SMHI),),
        utc_offset=0,
    ),
    Agency(
        name="the SMHI",
        has=("date", "value", "quality"),
        preamble="owner: smhi|parameter name: (havsvatten|vag)",
        value_named_by="parameter name: (.+)",
        codes=(Codes("quality", _SMHI),),
    ),
    Agency(name="the Korea Meteorological Administration", has=("지점", "일시"), utc_offset=9),
    Agency(
        name="MATROOS (NOOS)",
        has=("column2",),
        preamble=r"(?m)^#\s*unit\s*:\s*(water|wave|wind)",
        columns={0: Known("time")},
        value_named_by=r"(?m)^#\s*unit\s*:\s*(\S+)",
        value_in_si=True,
    ),
)
