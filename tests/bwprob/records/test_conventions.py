"""What a heading or a preamble says of directions, clocks and levels."""

import numpy as np
import pandas as pd
import pytest

import bwprob as bw
from tests.bwprob.records.helper import GAP, assert_values, said, times


def directions(name="Dir", preamble=""):
    return f"{preamble}\ntime;Hs;{name}\n2020-01-02 03:00;1;70\n2020-01-02 04:00;1;300\n"


GOING_TO = [
    directions("Dir (going to)"),
    directions("wave_direction_to"),
    directions("MWD towards"),
    directions("Dirp_to"),
    directions(preamble="Direction convention: to"),
    directions("sea_surface_wave_to_direction"),
    directions("Peak direction (deg, to)"),
    directions(preamble="# Directions follow the oceanographic convention"),
    directions(preamble="Wave directions are those towards which the waves travel."),
    directions(preamble="Wind direction: coming from; wave direction: going to"),
    directions(preamble="Dir: direction of propagation, clockwise from true north"),
    directions(preamble="Wave direction in degrees from north, travelling to (not coming from)"),
    directions("th", "#th;sea_surface_wave_to_direction;mean direction;degree"),
    directions("Dirección", "Dirección del oleaje: hacia donde se propaga"),
]
COMING_FROM = [
    directions(),
    directions("Dir (coming from)", "Current direction: going to"),
    directions("Dir (0 to 360)"),
    directions("Wave direction relative to north"),
    directions(preamble="Wave direction: coming from, currents going to"),
    directions(preamble="Direction from which the waves are travelling, 0 to 360"),
    directions(preamble="Wind and wave directions are coming from. Current direction is towards."),
    directions(preamble="Wave direction with respect to true north"),
    directions(preamble="Direction in degrees from north, positive towards east"),
    directions(preamble="The buoy was moved towards the shore in 2019"),
    directions(preamble="Wave data, with direction, from 2019 to\n2020"),
    directions(preamble="Directional Waverider; send questions to"),
    directions("thq", "#NORA3_wave_sub\n#thq;sea_surface_wave_from_direction;mean;degree"),
]


@pytest.mark.parametrize("text", GOING_TO)
def test_going_to_directions_are_turned(read, text):
    record = read(text)
    assert_values(record, Hs=[1, 1], direction=[250, 120])
    assert not said(record)


@pytest.mark.parametrize("text", COMING_FROM)
def test_coming_from_directions_are_left(read, text):
    record = read(text)
    assert_values(record, Hs=[1, 1], direction=[70, 300])
    assert not said(record)


@pytest.mark.parametrize(
    ("unit", "values"),
    [("deg from", [70, 300]), ("deg to", [250, 120]), ("deg cartesian", [200, 330])],
)
def test_the_user_has_the_last_word_on_a_direction(read, unit, values):
    text = directions(preamble="Wave direction: coming from\nWave direction: going to")
    assert [w.kind for w in read(text).attrs["warnings"]] == ["assumption"]
    record = read(text, units={"direction": unit})
    assert_values(record, Hs=[1, 1], direction=values)
    assert not said(record)


@pytest.mark.parametrize("turn", [0, 180])
def test_waves_that_always_run_against_the_wind_are_a_doubt(read, turn):
    wind = np.arange(600) * 7.0 % 360
    columns = {"Hs": 1.0, "MWD": (wind + turn + 20) % 360, "wind direction": wind}
    table = pd.DataFrame(columns, pd.date_range("2020", periods=600, freq="h", name="time"))
    assert ("opposite to 'wind direction'" in said(read(table.to_csv()))) == bool(turn)


@pytest.mark.parametrize(
    ("heading", "hour"),
    [
        ("Waktu (WITA)", 4),
        ("time_wit", 3),
        ("Time [HKT]", 4),
        ("DateTimeMSK", 9),
        ("Data (BRT)", 15),
        ("Time (Japan Standard Time)", 3),
        ("time_utc_plus_7", 5),
        ("Time (Asia/Jakarta)", 5),
    ],
)
def test_a_zone_in_the_name_of_the_times_holds(read, heading, hour):
    record = read(f"{heading},Hs\n2020-01-02 12:00,1\n")
    assert times(record) == [f"2020-01-02 {hour:02}:00"]
    assert not said(record)


@pytest.mark.parametrize(
    "heading", ["Time (PGT)", "Time (LT)", "Jakarta time", "Fiji Standard Time"]
)
def test_an_unknown_zone_in_the_name_of_the_times_is_a_doubt(read, heading):
    text = f"{heading},Hs\n2020-01-02 12:00,1\n"
    assert [w.kind for w in read(text).attrs["warnings"]] == ["assumption"]
    assert times(read(text, timezone="UTC+7")) == ["2020-01-02 05:00"]


@pytest.mark.parametrize("heading", ["DATE_START", "time (YYYY-MM-DDTHH)", "Date Time (ISO)"])
def test_other_capitals_are_no_zone(read, heading):
    assert not said(read(f"{heading},Hs\n2020-01-02 12:00,1\n"))


@pytest.mark.parametrize(
    "name",
    [
        "Sea level pressure",
        "mean_sea_level_pressure",
        "Sea level (hPa)",
        "Sea-level press.",
        "level [mbar]",
        "Presión a nivel del mar",
        "Depth at sea level",
        "Height above sea level (m)",
        "sea_floor_depth_below_sea_level",
        "Tide gauge temperature",
    ],
)
def test_a_pressure_or_a_depth_is_no_water_level(read, name):
    record = read(f"time,Hs,{name}\n2020-01-02 03:00,1,10.1\n2020-01-02 04:00,2,10.2\n")
    assert_values(record, Hs=[1, 2])
    assert f"not used: {name!r}" in said(record, "notes")


@pytest.mark.parametrize("name", ["Water level above mean sea level", "Sea level pressure sensor"])
def test_a_level_may_name_its_datum_or_its_sensor(read, name):
    assert_values(read(f"time,{name}\n2020-01-02 03:00,1.2\n"), level=[1.2])


def test_a_level_that_never_changes_is_not_read_beside_waves(read):
    rows = "".join(f"2020-01-02 {hour:02}:00,1,8\n" for hour in range(24))
    assert list(read("time,Hs,level\n" + rows)) == ["Hs"]
    assert list(read("time,Hs,level\n" + rows, columns={"level": "level"})) == ["Hs", "level"]


def test_codes_match_in_32_bits(read):
    text = (
        "time,Tp\n2020-01-02 03:00,33.299999\n2020-01-02 04:00,-99.900002\n2020-01-02 05:00,33.31\n"
    )
    record = read(text, missing=[33.3])
    assert_values(record, Tp=[GAP, GAP, 33.31])
    assert not said(record)


@pytest.mark.parametrize(
    ("encoding", "header", "column"),
    [
        ("cp949", "관측시간,조위(m)", "level"),
        ("utf-8", "일시,유의파고(m)", "Hs"),
        ("cp932", "日時,有義波高(m)", "Hs"),
        ("gb18030", "时间,有效波高(m)", "Hs"),
        ("cp1252", "Période été,Wellenhöhe (m)", "Hs"),
    ],
)
def test_a_code_page_is_known_by_its_words(read, encoding, header, column):
    assert_values(read(f"{header}\n2020-01-02 03:00,1.2\n".encode(encoding)), **{column: [1.2]})


@pytest.mark.parametrize(("encoding", "name"), [("cp949", "수면 높이"), ("cp1251", "Высота волны")])
def test_a_question_shows_names_in_their_own_letters(read, encoding, name):
    text = f"time,{name}\n2020-01-02 03:00,1.2\n".encode(encoding)
    with pytest.raises(bw.RecordError, match=name):
        read(text)
    assert_values(read(text, columns={"Hs": name}), Hs=[1.2])


def test_a_zone_may_stand_in_the_name_of_the_values(read):
    assert times(read("time,Water level (m) WIB\n2020-01-02 12:00,1\n")) == ["2020-01-02 05:00"]
    assert times(read("time,Water level (m) MET\n2020-01-02 12:00,1\n")) == ["2020-01-02 12:00"]


def test_the_dir_of_wavewatch_is_the_mean_direction(read):
    record = read("time,hs,t02,dp,dir\n2020-01-02 12:00,1,6,200,210\n")
    assert_values(record, Hs=[1], Tz=[6], direction=[210])
