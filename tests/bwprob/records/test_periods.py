"""The mean periods Tm01, Tz and Tm-1,0 are kept apart."""

import pytest

from tests.bwprob.records.helper import GAP, assert_values, said


def table(*names):
    values = ";".join(str(5 + i) for i in range(len(names)))
    return f"time;Hs;{';'.join(names)}\n2020-01-02 03:00;1;{values}\n"


NAMES = {
    "Tm": ["Tm", "Tm01", "T01", "tm1", "Mean period (s)"],
    "Tz": ["Tz", "Tm02", "Tm0,2", "APD", "VTM02", "Mean period (Tz)", "Tm(0,2)", "Tm02_buoy"],
    "Tm10": ["Tm-1,0 (s)", "Tm_10", "Te", "mwp", "t0m1", "Tm-1", "Tm(-1,0)", "Tm-1,0 buoy"],
}


@pytest.mark.parametrize(("period", "name"), [(p, name) for p in NAMES for name in NAMES[p]])
def test_a_name_says_which_mean_period_it_is(read, period, name):
    assert_values(read(table(name)), Hs=[1], **{period: [5]})


def test_each_period_of_a_file_gets_its_column(read):
    record = read(table("Tm02", "Tm01", "Tm-1,0", "Tp"))
    assert_values(record, Hs=[1], Tp=[8], Tm=[6], Tz=[5], Tm10=[7])
    assert record.attrs["Tm_from"] is None


@pytest.mark.parametrize(("name", "Tm"), [("Tz", 5), ("Tm10", 5 * 1.1 / 1.2)])
def test_a_record_without_Tm01_still_has_a_Tm_and_says_what_it_is(read, name, Tm):
    record = read(table(name))
    assert_values(record, Hs=[1], Tm=[Tm], **{name: [5]})
    assert record.attrs["Tm_from"] == name
    assert "There is no Tm01" in said(record, "notes")


def test_a_Tz_that_is_named_as_Tm_stays_a_Tz(read):
    record = read(table("Tm02", "Tm01"), columns={"Tm": "Tm02"})
    assert_values(record, Hs=[1], Tm=[5], Tz=[5])
    assert record.attrs["Tm_from"] == "Tz"


def test_arguments_for_Tm_hold_for_the_other_mean_periods(read):
    assert_values(read(table("Tz"), columns={"Tm": None}), Hs=[1])
    assert_values(read(table("Tz"), units={"Tm": "ds"}), Hs=[1], Tz=[0.5])
    text = table("Tz") + "2020-01-02 04:00;1;6\n"
    assert_values(read(text, missing={"Tm": 5}), Hs=[1, 1], Tz=[GAP, 6])


def test_a_second_period_that_is_unclear_does_not_stop_the_record(read):
    record = read(table("Tz", "T0m1", "Tm10"))
    assert_values(record, Hs=[1], Tz=[5])
    assert "Tm10 was left out" in said(record)
