"""Layouts that are no plain table, and the advice of refusals. All values are invented."""

import ast
import gzip
import io
import json
import re
import zipfile

import pytest

import bwprob as bw
from bwprob.records import _record
from tests.bwprob.records.helper import GAP, assert_values, said, times


def noos(unit="waterlevel", location="haven", values=(0.5, 0.6), source="observed"):
    head = f"#----\n# Location    : {location}\n# Source      : {source}\n# Unit        : {unit}\n"
    rows = "".join(f"2020010203{10 * i:02}   {value}\n" for i, value in enumerate(values))
    return f"{head}# Analyse time: 000000000000\n# Timezone    : MET\n#----\n{rows}"


def test_the_blocks_of_a_noos_file_are_joined(read):
    blocks = [noos(), noos("wind_speed", values=()), noos("wave_height_hm0", values=(2, "N/A"))]
    blocks += [noos("wave_period_tm10", values=(7, 8)), noos("wave_dir_th0", values=(9, 10))]
    record = read("".join([*blocks, noos("waterlevel_astro", values=(3, 4))]))
    assert_values(record, Hs=[2, GAP], Tm10=[7, 8], direction=[9, 10], level=[0.5, 0.6])
    assert times(record) == ["2020-01-02 02:00", "2020-01-02 02:10"]


def test_a_noos_surge_or_prediction_does_not_pass_for_a_measured_level(read):
    assert "without the tide" in said(read(noos("waterlevel_surge")))
    with pytest.raises(bw.RecordError, match="waterlevel_astro"):
        read(noos("waterlevel_astro"))


HOURS = "".join(f"{value:5}" for value in [9999, 10100, *range(1002, 1012)])
STATION = "029A Example Atoll      Nowhere             "


@pytest.mark.parametrize(
    ("header", "first", "offset"),
    [
        (f"{STATION}1987 01059N 154466E 0000 1 00000R MM", "1987-01-02 12:00", 0),
        (f"{STATION}1987 01059N 154466E 0055 1 00250R MM", "1987-01-02 06:30", 0.25),
        ("029Example 1987  LAT=01 05.9N  LONG=154 46.6E  TIMEMERIDIAN=GMT", "1987-01-02 12:00", 0),
    ],
)
def test_uhslc_hours_follow_the_clock_and_offset_of_their_header(read, header, first, offset):
    record = read(f"{header}\n029A Exam  1987 1 22{HOURS}\n")
    levels = [GAP, 10.1, *(millimetres / 1000 for millimetres in range(1002, 1012))]
    assert_values(record, level=[level + offset for level in levels])
    assert times(record)[0] == first


def test_uhslc_days_end_with_their_year(read):
    header = f"{STATION}1985-1985 06594N 158138E 1 00000R MM\n"
    record = read(f"{header}029A Exam 1985 361J  1230 9999 1228 1222 1223{'-9999' * 7}\n")
    assert_values(record, level=[1.23, GAP, 1.228, 1.222, 1.223])
    assert times(record)[-1] == "1985-12-31 00:00" and "daily means" in said(record)
    with pytest.raises(bw.RecordError, match="UHSLC"):
        read(f"{header}029A Exam 1985 1  1230 00  1228 00\n")


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (
            "  1950.0417;  6905; 0;000\n  1950.1250;-99999;99;000\n  1950.2083;  7012; 2;000\n",
            "01-16",
        ),
        (
            "  1850.0417;  6905; 0;000\n  1850.1250;-99999;99;000\n  1850.2083;  7012; 2;000\n",
            "01-16",
        ),
        (" 1950;  6905;N;000\n 1951;-99999;N;000\n 1952;  7012;Y;000\n", "01-01"),
    ],
)
def test_psmsl_has_years_and_millimetres(read, text, first):
    record = read(text, "1.rlrdata")
    assert_values(record, level=[6.905, GAP, 7.012])
    assert times(record)[0][5:10] == first and "means over a month" in said(record)


@pytest.mark.parametrize("header", ["", "decimal year,level\n", "time,level\n"])
def test_decimal_years_are_times(read, header):
    record = read(header + "2001.0,1.1\n2001.2,1.2\n2001.4,1.3\n", "sea level.csv")
    assert times(record) == ["2001-01-01 00:00", "2001-03-15 00:00", "2001-05-27 00:00"]


@pytest.mark.parametrize(
    ("name", "unit", "column", "factor"),
    [
        ("Havsvattenstånd, RH2000", "centimeter", "level", 0.01),
        ("Våghöjd, signifikant 30 min", "m", "Hs", 1),
        ("Vågperiod, peakvärde 30 min", "s", "Tp", 1),
    ],
)
def test_smhi_has_tables_above_its_rows_and_remarks_beside_them(read, name, unit, column, factor):
    record = read(
        f"Stationsnamn;Stationsnummer\nSkär;1\n\nParameternamn;Beskrivning;Enhet\n{name};x;{unit}\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Latitud;Longitud\n"
        "1951-01-01 00:00:00;2020-02-28 23:59:59;57.5;11.5\n\n"
        f"Datum Tid (UTC);{name};Kvalitet;Mätdjup (m);;Tidsutsnitt:\n"
        "2020-01-02 00:00:00;2.0;G;0;;Tidsperiod (fr.o.m.) = 2020-01-02 00:00:00 (UTC)\n"
        "2020-01-02 01:00:00;3.0;Y;0\n2020-01-02 02:00:00;4.0;O;0\n2020-01-02 03:00:00;5.0;R;0\n"
    )
    assert_values(record, **{column: [2 * factor, 3 * factor, 4 * factor, GAP]})
    assert not said(record)


def test_smhi_json_names_its_values_above_them(read):
    rows = [{"date": 1577934000000, "value": 12.0, "quality": "O"}]
    text = json.dumps({"parameter": {"name": "Havsvattenstånd", "unit": "cm"}, "value": rows})
    assert_values(read(text), level=[0.12])


def test_the_sea_states_of_a_json_come_before_its_longer_tables(read):
    stamps = [f"2020-01-02T0{hour}:00:00Z" for hour in range(6)]
    spectrum = {"frequency": [0.1] * 9, "varianceDensity": [1] * 9}
    waves = [{"timestamp": t, "significantWaveHeight": 1.5, **spectrum} for t in stamps[:2]]
    wind = [{"timestamp": t, "speed": 5, "direction": 90} for t in stamps]
    assert_values(read(json.dumps({"data": {"wind": wind, "waves": waves}})), Hs=[1.5, 1.5])


def swan(places=True):
    names, units = ("Xp      Yp", "[m]     [m]") if places else ("", "")
    lines = ["%", "% Run:1  Table:P  SWAN version:41.51", "%"]
    lines += [f"%  Time   {names}   Hsig    Dir", f"%  [ ]    {units}   [m]   [degr]", "%"]
    for hour in range(3):
        for point in (1, 2):
            place = f"100.5   {200 * point}." if places else ""
            lines.append(f"20200102.0{hour}0000    {place}   {point + hour / 10}   270.")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(("places", "select"), [(True, {"Yp": 400}), (False, {"series": 2})])
def test_the_points_of_a_swan_table_are_not_merged(read, places, select):
    with pytest.raises(bw.RecordError, match="select="):
        read(swan(places))
    record = read(swan(places), select=select)
    assert_values(record, Hs=[2, 2.1, 2.2], direction=[270] * 3)
    assert "Cartesian" in said(record)


DIA = "[W3H]\nPAR;WATHTE\nEHD;I;cm\nLOC;{}\n"
DIA += "[RKS]\nTYD;20200101;0000;20200101;0100;60;min\n[WRD]\n{}\n"
ROWS = [f"2020-01-02 0{hour}:00" for hour in range(4)]
AMBIGUOUS = {
    "swan points": (swan(), [1, 1.1, 1.2]),
    "swan points without places": (swan(places=False), [1, 1.1, 1.2]),
    "noos places": (noos() + noos(location="pier", values=(1, 2)), [0.5, 0.6]),
    "noos sources": (noos() + noos(source="model", values=(1, 2)), [0.5, 0.6]),
    "dia places": (
        "[IDT;A]\n" + DIA.format("A", "5/0:6/0:") + DIA.format("B", "7/0:8/0:"),
        [0.05, 0.06],
    ),
    "sensors": (
        "time,sensor,level\n" + "".join(f"{t},radar,1\n{t},float,2\n" for t in ROWS),
        [1] * 4,
    ),
    "unknown names": (
        "id,time,u (m/s),x (m)\n" + "".join(f"29999,{t},{i},1.{i}\n" for i, t in enumerate(ROWS)),
        [1, 1.1, 1.2, 1.3],
    ),
    "rivals twice": ("time,Hs,Tp,Hs,Tp\n2020-01-02 03:00,1,8,2,9\n", [1]),
    "a level that is none": ("time,Hs,level\n2020-01-02 03:00,1,1013\n", [1]),
    "a speed": ("time,Hs,Tp (m/s)\n2020-01-02 03:00,1,8\n", [1]),
    "dates": ("time,Hs\n01/02/2020 03:00,1\n", [1]),
    "parameters": ("time,parameter,value\n2020-01-02 03:00,A,1\n2020-01-02 03:00,B,2\n", [1]),
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_the_advice_of_a_refusal_works_when_it_is_followed(read, case):
    text, values = AMBIGUOUS[case]
    options = {}
    for _ in range(3):
        try:
            record = read(text, **options)
            break
        except bw.RecordError as error:
            name, given = re.search(r"(\w+)=(\{[^}]*[^.}]\}|'\w+')", str(error)).groups()
            given = ast.literal_eval(given)
            options[name] = options.get(name, {}) | given if isinstance(given, dict) else given
    assert options
    assert list(record.iloc[:, 0]) == pytest.approx(values)


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("large.csv", content)
    return stream.getvalue()


@pytest.fixture
def small(monkeypatch):
    """Let 30 kB count as large, and 10 kB as the start."""
    monkeypatch.setattr("bwprob.records._source._LARGE_BYTES", 30_000)
    monkeypatch.setattr("bwprob.records._source._START_BYTES", 10_000)


@pytest.mark.parametrize("pack", [bytes, zipped, gzip.compress])
@pytest.mark.parametrize(
    ("head", "row", "message"),
    [
        (b"time,Hs\n", b"1,1\n", "No dates or times"),
        (b"time,price\n", b"2020-01-02,1\n", "No column is known"),
        (b"", b"All work and no play.\n", "No table"),
        (b"[", b'{"x": 1, "y": 2},\n', "no times"),
    ],
)
def test_a_large_file_that_is_no_record_is_refused_from_its_start(
    read, small, monkeypatch, pack, head, row, message
):
    monkeypatch.setattr(_record.Source, "whole", lambda _: pytest.fail("The rest was read."))
    with pytest.raises(bw.RecordError, match=message):
        read(pack(head + row * 20_000))


@pytest.mark.parametrize("pack", [bytes, zipped, gzip.compress])
def test_a_large_record_may_start_with_other_parameters(read, small, pack):
    text = "time,parameter,value\n" + "2020-01-02 03:00,wind,5\n" * 2000 + "2020-01-02 03:00,Hs,2\n"
    assert_values(read(pack(text.encode())), Hs=[2])


def test_a_first_row_without_a_value_is_not_taken_for_the_header(read):
    header = "GROOTHEID_OMSCHRIJVING;GROOTHEID_CODE;EENHEID_CODE;WAARNEMINGDATUM;NUMERIEKEWAARDE\n"
    rows = [f"Waterhoogte;WATHTE;cm;0{i}-11-2021;{v}\n" for i, v in enumerate(["", 5, 6], 1)]
    assert_values(read(header + "".join(rows)), level=[GAP, 0.05, 0.06])
