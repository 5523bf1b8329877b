"""Users' own tables: their shapes, times, numbers, units and flags."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import bwprob as bw
from tests.bwprob.records.helper import GAP, assert_values, said, times

PLAIN = "time,Hs,Tp\n2020-01-13 05:00,1.5,8\n2020-01-13 06:30,2.5,9\n"
SHAPES = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "code page": ("Bouée\n" + PLAIN).encode("cp1252"),
    "bare returns": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": PLAIN.replace("1.5", '"1,5"').replace("2.5", '"2,5"'),
    "spaces": PLAIN.replace(",", " "),
    "spaces and decimal comma": PLAIN.replace(",", " ").replace(".", ","),
    "spaces in names": PLAIN.replace(",", "   ").replace("Hs", "Wave height (m)"),
    "aligned by tabs": PLAIN.replace(",", "\t").replace("\t8", "\t\t8").replace("\t9", "\t\t9"),
    "bars": PLAIN.replace(",", " | "),
    "numbers in the preamble": "Buoy 12\n54.5,3.2,20\nCreated:,2021-02-03 10:00 AEST\n\n" + PLAIN,
    "nameless index": PLAIN.replace("time", ""),
    "no name for the index": PLAIN.replace("time,", ""),
    "units after commas": PLAIN.replace("Hs,Tp", "Hs, m,Tp, s"),
    "units in cells": PLAIN.replace(".5,", ".5 m,"),
    "repeated header": PLAIN.replace("8\n", "8\ntime,Hs,Tp\n"),
    "remarks and blank rows": PLAIN.replace("8\n", "8\n# serviced on day 13\n,,\n \n") + "End\n",
    "wrapped cells": 'time,"Hs\n(m)",Tp,note\n'
    '2020-01-13 05:00,1.5,8,"a\nb"\n2020-01-13 06:30,2.5,9,\n',
    "stray quote": 'time,Hs,Tp,note\n2020-01-13 05:00,1.5,8,"a\n2020-01-13 06:30,2.5,9,b"\n',
    "title above units in names": "Report,,\n" + PLAIN.replace("Hs,Tp", "Hs (m),Tp (s)"),
    "row numbers of R": '"time","Hs","Tp"\n"1",2020-01-13 05:00,1.5,8\n'
    '"2",2020-01-13 06:30,2.5,9\n',
    "subscripts": PLAIN.replace("Hs,Tp", "H_s,T_p"),
    "kinds in brackets": PLAIN.replace("Hs,Tp", "Wave height (significant),Wave period (peak)"),
    "json": '[{"time": "2020-01-13 05:00", "Hs": 1.5, "Tp": 8},'
    '{"time": "2020-01-13 06:30", "Hs": 2.5, "Tp": 9}]',
    "json of arrays": '{"time": ["2020-01-13 05:00", "2020-01-13 06:30"], '
    '"Hs": [1.5, 2.5], "Tp": [8, 9]}',
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_shape_of_a_table_does_not_change_the_record(read, shape):
    record = read(SHAPES[shape])
    assert_values(record, Hs=[1.5, 2.5], Tp=[8, 9])
    assert times(record) == ["2020-01-13 05:00", "2020-01-13 06:30"]
    assert not said(record)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", "13/01/2020 17:30"),
        ("time", "1/13/2020 5:30:00 PM"),
        ("time", "13.01.2020 17.30"),
        ("time", "13-JAN-20 17:30"),
        ("time", "13 janv. 2020 17h30"),
        ("time", "Jan 13, 2020 5:30 pm"),
        ("time", "Mon, 13 Jan 2020 17:30:00 GMT"),
        ("time", "2020-01-14T03:30:00+10:00"),
        ("time", "2020-01-13 14:00-03:30"),
        ("time", "2020-01-13 17:29:59.999"),
        ("time", "20200113T173000Z"),
        ("time", "202001131730"),
        ("time", "20200113.173000"),
        ("time", "1578936600"),
        ("time", "1578936600000"),
        ("time", "43843.72917"),
        ("time", "737803.729167"),
        ("time (hours since 2020-01-13)", "17.5"),
        ("time (UTC+10)", "2020-01-14 03:30"),
        ("time (dd/mm/yy)", "13/01/20 17:30"),
        ("date;time", "2020-01-13;17:30"),
        ("date;time", "2020-01-13 00:00:00;17:30"),
        ("date;time", "20200113;1730"),
        ("date;time;tz", "2020-01-13;18:30;CET"),
        ("date;time", "2020-01-13;1899-12-30 17:30:00"),
        ("date;time;half", "2020-01-13;5:30;PM"),
        ("Y;M;D;H;min", "2020;1;13;17;30"),
        ("date;hour;minute", "2020-01-13;17;30"),
        ("Jahr;Monat;Tag;Stunde;Minute", "2020;1;13;17;30"),
        ("day;month;year;time", "13;Jan;2020;17:30"),
        ("year;doy;hour", "2020;13;17.5"),
        ("local time;time (UTC)", "2020-01-14 03:30;2020-01-13 17:30"),
    ],
)
def test_a_time_is_read_however_it_is_written(read, header, cells):
    assert times(read(f"{header};Hs\n{cells};1.5\n")) == ["2020-01-13 17:30"]


@pytest.mark.parametrize("row", ["2020-01-13,150", "2020-01-13 00:00,15"])
def test_a_column_called_h_is_an_hour_only_where_one_is_missing_and_it_can_be(read, row):
    record = read(f"time,H\n{row}\n", columns={"Hs": "H"}, units={"Hs": "cm"})
    assert times(record) == ["2020-01-13 00:00"]
    assert_values(record, Hs=[int(row.split(",")[1]) / 100])


def test_midnight_may_be_24_or_12_am(read):
    record = read("time,Hs\n2020-01-13 24:00,1\n2020-01-15 12:00 AM,2\n2020-01-15 12:00 PM,2\n")
    assert times(record) == ["2020-01-14 00:00", "2020-01-15 00:00", "2020-01-15 12:00"]


def test_an_open_order_of_day_and_month_is_asked_for(read):
    text = "date,Hs\n01/02/2020,1\n02/02/2020,2\n"
    with pytest.raises(bw.RecordError, match=r"date_order='dmy'.*date_order='mdy'"):
        read(text)
    assert times(read(text, date_order="dmy"))[0] == "2020-02-01 00:00"
    assert times(read(text, date_order="mdy"))[0] == "2020-01-02 00:00"


def test_one_late_date_settles_the_order_and_a_mix_is_refused(read):
    text = "date,Hs\n" + "01/02/2020,1\n" * 4000 + "01/13/2020,2\n"
    assert times(read(text)) == ["2020-01-02 00:00", "2020-01-13 00:00"]
    with pytest.raises(bw.RecordError, match="mix day first"):
        read("date,Hs\n13/01/2020,1\n01/14/2020,2\n")


def test_two_digit_years_follow_the_run_of_the_days(read):
    assert times(read("date,Hs\n13/01/17,1\n14/01/17,2\n"))[0] == "2017-01-13 00:00"
    assert times(read("date,Hs\n17/01/13,1\n17/01/14,2\n"))[0] == "2017-01-13 00:00"


@pytest.mark.parametrize(
    ("text", "message", "option", "values"),
    [
        ("Hs_a,Hs_b\n@1,2\n", "columns=", {"columns": {"Hs": "hs_B"}}, {"Hs": [2]}),
        ("Hs,Hm0\n@1,2\n", "columns=", {"columns": {"Hm0": "Hs"}}, {"Hs": [2]}),
        ("Hs,Hs\n@1,2\n", "columns=", {"columns": {"Hs": "Hs #2"}}, {"Hs": [2]}),
        ("Hs,Tp,Tpeak\n@1,8,9\n", "columns=", {"columns": {"Tp": None}}, {"Hs": [1]}),
        ("x (cm)\n@150\n", "columns=", {"columns": {"level": "x"}}, {"level": [1.5]}),
        ("Hs\n@150\n", "units=", {"units": {"Hs": "cm"}}, {"Hs": [1.5]}),
        ("level\n@176.5\n", "units=", {"units": {"level": "m"}}, {"level": [176.5]}),
        ("Hs (s),b\n@8,2\n", "columns=", {"columns": {"Hs": "b"}}, {"Hs": [2]}),
        ("Hs (0.1 m)\n@15\n", "units=", {"units": {"Hs": "dm"}}, {"Hs": [1.5]}),
        ('level (mm)\n@"1,234"\n', "decimal=", {"decimal": "."}, {"level": [1.234]}),
        ("level (mm)\n@1.234\n", "decimal=", {"decimal": ","}, {"level": [1.234]}),
        ("site,Hs\n@A,1\n@B,2\n", "select=", {"select": {"site": "B"}}, {"Hs": [2]}),
        ("lat,lon,Hs\n@52,3,1\n@52,4,2\n", "point=", {"point": (52, 3.9)}, {"Hs": [2]}),
    ],
)
def test_an_ambiguity_names_the_argument_that_settles_it(read, text, message, option, values):
    text = "time," + text.replace("@", "2020-01-13,")
    with pytest.raises(bw.RecordError, match=message):
        read(text)
    assert_values(read(text, **option), **values)


def hourly(header, *cells):
    start = pd.Timestamp("2020-01-13")
    rows = [f"{start + pd.Timedelta(hours=i)},{cell}\n" for i, cell in enumerate(cells)]
    return f"time,{header}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("header", "cells", "values"),
    [
        ("Hs", [1.2, -99.9, 1.4], {"Hs": [1.2, GAP, 1.4]}),
        ("Hs", [1.2, 99.99, 9999, "NaN", "-", 0], {"Hs": [1.2, GAP, GAP, GAP, GAP, 0]}),
        ("Hs (cm)", [99, 120, 9999], {"Hs": [0.99, 1.2, GAP]}),
        ("Hs_ft", [10, 99], {"Hs": [3.048, GAP]}),
        ("level", [-0.99, 0.5, -99, -9999.0], {"level": [-0.99, 0.5, GAP, GAP]}),
        ("level (cm)", [-99, 50, -999], {"level": [-0.99, 0.5, GAP]}),
        ("level (mm)", [999, 500, 9999], {"level": [0.999, 0.5, GAP]}),
        ("level", ["\N{MINUS SIGN}0.5", "(0.4)", "1e-1"], {"level": [-0.5, -0.4, 0.1]}),
        ("Hs,Dir", ["1,-90", "1,-10", "1,99"], {"Hs": [1, 1, 1], "direction": [270, 350, 99]}),
        ("Hs,Dir (going to)", ["1,90"], {"Hs": [1], "direction": [270]}),
        ("Hs,Wind speed,Direction,Ta", ["1,5,90,15"], {"Hs": [1]}),
        ("Hs,Hmax,Hs_swell,Hs_std", ["1,2,0.5,0.1"], {"Hs": [1]}),
        ("Hs,Hs_qc,Tp,Tp_qc", ["1,4,8,1", "2,2,9,9"], {"Hs": [GAP, 2], "Tp": [8, GAP]}),
        ("Hs,flag,Tp,flag", ["1,4,8,1", "2,2,9,9"], {"Hs": [GAP, 2], "Tp": [8, GAP]}),
        ("Hs,status", ["1,good", "8,bad"], {"Hs": [1, GAP]}),
        ("Hs,unit", ["10,ft"], {"Hs": [3.048]}),
        ("Hs,Wave direction", ["1,NNW", "1,E"], {"Hs": [1, 1], "direction": [337.5, 90]}),
        ("Hs,Mean wave height,Tp direction", ["1,0.6,20"], {"Hs": [1]}),
        ("Hs,Wave height (max),Wave height (mean),Hs (sea)", ["1,2,0.6,0.5"], {"Hs": [1]}),
        ("level (cmNAP)", [150], {"level": [1.5]}),
        ("Annual max Hs (m)", [6], {"Hs": [6]}),
        ("tide,water level", ["1,1.2"], {"level": [1.2]}),
        ("level", [1, "1e-35"], {"level": [1, GAP]}),
        ("Hs,SST,SST_qc", ["1,15,4"], {"Hs": [1]}),
        ("Hs,quality", ["1,Fair", "2,Bad", "3,improbable", "4,Good"], {"Hs": [1, GAP, GAP, 4]}),
    ],
)
def test_codes_units_and_flags_belong_to_their_column(read, header, cells, values):
    assert_values(read(hourly(header, *cells)), **values)


def test_a_doubtful_code_is_kept_with_a_warning_unless_it_heaps_up(read):
    once = hourly("Hs", 1.2, 9.99, 1.4)
    assert "missing={'Hs': 9.99}" in said(read(once))
    assert read(once).Hs.max() == 9.99
    assert read(once, missing={"Hs": 9.99}).Hs.max() == 1.4
    assert read(hourly("Hs", *[1.2, 9.99] * 6)).Hs.max() == 1.2


def test_flags_of_two_values_are_not_guessed(read):
    text = hourly("Hs,flag", "1,0", "2,1")
    assert "bad_flags=" in said(read(text))
    assert_values(read(text, bad_flags=[1]), Hs=[1, GAP])


def test_a_unit_may_stand_in_the_preamble(read):
    assert_values(read("# Units: feet\n" + hourly("level", 1)), level=[0.3048])
    assert_values(read("All heights in cm\n" + hourly("level", 10)), level=[0.1])


@pytest.mark.parametrize(
    "text",
    [
        ",ft\ntime,Hs\n2020-01-13,10\n",
        "Date Time Hs\n(UTC) (ft)\n2020-01-13 05:00 10\n",
        "Date,Significant wave\n,height (ft)\n2020-01-13,10\n",
    ],
)
def test_a_unit_may_stand_above_or_below_the_name(read, text):
    assert_values(read(text), Hs=[3.048])


def test_a_unit_that_cannot_be_placed_and_a_tide_without_its_surge_are_doubts(read):
    assert "mentions 'feet'" in said(read("Survey of 2020 (feet)\n" + hourly("Hs", 3)))
    assert "surge was not added" in said(read(hourly("tide,surge", "1,0.2")))


def test_a_table_without_a_header_has_numbered_columns(read):
    text = "2020 1 13 5 1.5 8\n2020 1 13 6 2.5 9\n"
    with pytest.raises(bw.RecordError, match="'column 5' and 'column 6'"):
        read(text)
    assert_values(read(text, columns={"Hs": "column 5"}), Hs=[1.5, 2.5])


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("2020-01-13 07:00,ca. 2,9", "'ca. 2' at line 4"),
        ("2020-01-13 07:00,55,9", "impossible value"),
        ("2020-02-30 07:00,3,9", "'2020-02-30 07:00' at line 4"),
        ("Total,4,17", "'Total' at line 4"),
        ("2020-01-13 07:00,3,5,9", "line 4"),
    ],
)
def test_a_faulty_row_is_dropped_with_a_warning_that_finds_it(read, row, warning):
    with pytest.warns(bw.ResultWarning, match=warning):
        record = read(PLAIN + row + "\n")
    assert list(record.Hs.dropna()) == [1.5, 2.5]


def test_a_faulty_first_row_is_not_taken_for_units(read):
    assert "'13 Foo' at line 2" in said(read(PLAIN.replace("Tp\n", "Tp\n13 Foo,1,7\n")))


def test_a_second_table_with_other_columns_is_refused(read):
    with pytest.raises(bw.RecordError, match="other columns starts on line 4"):
        read(PLAIN + "time,Tp,Hs\n2020-01-14 05:00,8,1.5\n")


@pytest.mark.parametrize("quantity", ["Hs", "level"])
def test_a_lone_spike_is_kept_and_reported(read, quantity):
    record = read(hourly(quantity, *[1.1] * 100, 12.5, 1.2))
    assert record[quantity].max() == 12.5
    assert "lone spike" in said(record)


@settings(max_examples=30)
@given(
    heights=st.lists(st.integers(0, 950), min_size=1, max_size=30),
    separator=st.sampled_from(";\t|"),
    decimal=st.sampled_from(".,"),
    style=st.sampled_from(["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d%H"]),
)
def test_what_pandas_writes_is_read_back(tmp_path_factory, heights, separator, decimal, style):
    index = pd.date_range("1999-12-31", periods=len(heights), freq="7h", name="time")
    path = tmp_path_factory.getbasetemp() / "written.csv"
    frame = pd.DataFrame({"Hs": np.array(heights) / 100}, index)
    frame.to_csv(path, sep=separator, decimal=decimal, date_format=style)
    record = bw.read_record(path)
    assert_values(record, Hs=frame.Hs)
    assert times(record) == times(frame)
