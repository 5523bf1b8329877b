"""Fill values, valid ranges and packing, in files that are written value by value."""

import numpy as np
import pytest

import bwprob as bw
from tests.bwprob.records.helper import GAP, assert_values, said

netCDF4 = pytest.importorskip("netCDF4")


@pytest.fixture
def saved(tmp_path):
    def save(values, kind="f4", name="hs", file="record.nc", format="NETCDF4", **attributes):
        path = tmp_path / "plain.nc"
        with netCDF4.Dataset(path, "w", format=format) as dataset:
            dataset.createDimension("time", 3)
            time = dataset.createVariable("time", "i4", ("time",))
            time.units, time[:] = "hours since 2020-01-01", [0, 1, 2]
            fill = attributes.pop("_FillValue", None)
            variable = dataset.createVariable(name, kind, ("time",), fill_value=fill)
            variable[: len(values)] = values
            variable.setncatts(attributes)
        return path.rename(tmp_path / file)

    return save


CASES = {
    "unwritten floats": ([1, 2], "f4", {}),
    "unwritten shorts": ([100, 200], "u2", {"scale_factor": 0.01}),
    "two codes": ([1, 2, 7.7], "f4", {"_FillValue": -1, "missing_value": 7.7}),
    "a code as text": ([1, 2, 7.7], "f4", {"missing_value": "7.7"}),
    "a lone limit": ([1, 2, 21], "f4", {"valid_max": 20.0}),
    "a value at its limit": ([1, 2, 0.5], "f4", {"valid_range": [1.0, 2.0]}),
    "an offset": (
        [-900, -800, 900],
        "i2",
        {"scale_factor": 0.01, "add_offset": 10, "valid_max": 0},
    ),
    "limits in metres": (
        [100, 200, 2500],
        "i2",
        {"scale_factor": 0.01, "valid_range": [0.0, 20.0]},
    ),
    "whole metres": ([100, 200, 2500], "i2", {"scale_factor": 0.01, "valid_range": [0, 20]}),
    "unsigned": (
        [100, -56, -1],
        "i1",
        {"scale_factor": 0.01, "_Unsigned": "true", "_FillValue": -1},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_what_the_file_declares_invalid_is_a_gap(saved, case):
    values, kind, attributes = CASES[case]
    assert_values(bw.read_record(saved(values, kind, **attributes)), Hs=[1, 2, GAP])


def test_a_storm_beyond_the_valid_range_is_not_dropped_in_silence(saved):
    assert "the largest is 11" in said(bw.read_record(saved([1, 2, 11], valid_max=10.0)))


@pytest.mark.parametrize(
    "stored", [([8, 9, 33.3], "f4", {}), ([80, 90, 333], "i2", {"scale_factor": np.float32(0.1)})]
)
def test_a_code_of_the_user_matches_in_32_bits(saved, stored):
    path = saved(stored[0], stored[1], "tp", **stored[2])
    assert_values(bw.read_record(path, missing=[33.3]), Tp=[8, 9, GAP])


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("file", ["Foça 파고.nc", "a#mode=zarr.nc", "[1] 50%.nc"])
def test_a_path_may_hold_any_letters(saved, file, format):
    assert_values(bw.read_record(saved([1, 2, 3], file=file, format=format)), Hs=[1, 2, 3])


@pytest.mark.parametrize(
    ("name", "attributes", "first"),
    [
        ("dir", {"standard_name": "sea_surface_wave_to_direction"}, 190),
        ("mwd", {"comment": "Direction towards which the waves travel"}, 190),
        ("x1", {"long_name": "Mean wave direction (going to)"}, 190),
        ("thq", {"standard_name": "sea_surface_wave_from_direction"}, 10),
        ("dp", {"long_name": "peak direction", "comment": "clockwise from north"}, 10),
    ],
)
def test_attributes_say_which_way_a_direction_points(saved, name, attributes, first):
    record = bw.read_record(saved([10, 20, 30], name=name, **attributes))
    assert record["direction"].iloc[0] == first


def test_a_standard_name_says_which_mean_period_it_is(saved):
    name = "sea_surface_wave_mean_period_from_variance_spectral_density_second_frequency_moment"
    assert_values(bw.read_record(saved([5, 6, 7], name="tm", standard_name=name)), Tz=[5, 6, 7])
