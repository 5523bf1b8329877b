"""The values of a NetCDF variable: fill values, valid ranges and packing (CF 2.5.1 and 8.1)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bwprob.core import FloatArray
from bwprob.records._table import Log, counted

if TYPE_CHECKING:
    from xarray import DataArray


def unpacked(variable: DataArray, log: Log | None = None) -> FloatArray:
    """The values as floats, with NaN for fill values. With a log, the valid range counts too."""
    from netCDF4 import default_fillvals

    stored, attrs = variable.to_numpy(), variable.attrs
    fills = [
        fill
        for name in ("_FillValue", "missing_value", "fill_value")
        for fill in _numbers(attrs.get(name))
    ]
    # What was never written holds the default of its type; but every value of a byte is valid.
    if "_FillValue" not in attrs and stored.itemsize > 1:
        fills += _numbers(default_fillvals.get(stored.dtype.str[1:]))
    with np.errstate(over="ignore"):
        missing = np.isin(
            stored, np.array(fills, stored.dtype if stored.dtype.kind == "f" else float)
        )
    raw = np.where(missing, np.nan, _unsigned(stored.astype(float), variable))
    scale = (*_numbers(attrs.get("scale_factor")), 1.0)[0]
    values = raw * scale + (*_numbers(attrs.get("add_offset")), 0.0)[0]
    if log is not None:
        values[_outside(variable, raw, values, log)] = np.nan
    return values


def _numbers(attribute: Any) -> list[float]:
    """An attribute as numbers, also where it is written as text."""
    items = attribute.replace(",", " ").split() if isinstance(attribute, str) else attribute
    try:
        return [] if attribute is None else [float(item) for item in np.ravel(items)]
    except ValueError:
        return []


def _unsigned(values: FloatArray, variable: DataArray) -> FloatArray:
    if variable.dtype.kind == "i" and str(variable.attrs.get("_Unsigned")).lower() == "true":
        return np.where(values < 0, values + 256.0**variable.dtype.itemsize, values)
    return values


def _outside(variable: DataArray, raw: FloatArray, values: FloatArray, log: Log) -> Any:
    attrs = variable.attrs
    limits = _numbers(attrs.get("valid_range"))
    if len(limits) != 2:
        low, high = _numbers(attrs.get("valid_min")), _numbers(attrs.get("valid_max"))
        limits = [(*low, -np.inf)[0], (*high, np.inf)[0]]

    def beyond(numbers: FloatArray, low: float, high: float) -> Any:
        slack = 1e-6 * np.abs(numbers)  # a limit and a value may differ in their precision
        return (numbers + slack < low) | (numbers - slack > high)

    stored = np.where(np.isinf(limits), limits, _unsigned(np.array(limits), variable))
    outside, loosely = beyond(raw, *stored), beyond(values, *limits)
    # The range is meant for the packed values, but some writers give it in real units.
    stated = [attrs[name] for name in ("valid_range", "valid_min", "valid_max") if name in attrs]
    real = variable.dtype.kind in "iu" and any(np.asarray(a).dtype.kind == "f" for a in stated)
    known = int(np.isfinite(raw).sum())
    if outside.sum() > known / 2 > loosely.sum() or (real and loosely.sum() < outside.sum()):
        outside = loosely
        log.notes.append(f"The valid range of {variable.name!r} was read in unpacked units.")
    if outside.any():
        log.warn(
            f"Dropped {counted(outside.sum(), 'value')} of {variable.name!r} outside the valid "
            f"range that the file states; the largest is {values[outside].max():g}."
        )
    return outside
