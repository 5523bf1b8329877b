"""NetCDF files that follow the CF conventions: one point's series from a grid or a station."""

from __future__ import annotations

import mmap
import re
from datetime import UTC
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bwprob.core import RecordError, quoted, suggestion
from bwprob.records._names import meaning_of, recognise, same
from bwprob.records._packing import unpacked
from bwprob.records._series import choose_point, is_wanted, on_land
from bwprob.records._source import Source, check_size
from bwprob.records._stamps import NAT, Times, days_of
from bwprob.records._table import Column, Flag, Log, NoRecord, Options, Table, text_of, to_cells

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

_DESCRIPTIONS = ("standard_name", "long_name", "comment", "description", "convention")


def read_netcdf(source: Source, options: Options, log: Log) -> Table:
    """The variables of waves and level at one point."""
    try:
        import netCDF4  # noqa: F401
        import xarray as xr
    except ImportError as error:
        raise RecordError('NetCDF needs an extra: pip install "bwprob[netcdf]".') from error
    try:
        with _opened(source) as file:
            # The library reads the missing end of a classic file as zeros.
            size = source.path.stat().st_size if source.path else len(source.data)
            if file.data_model.startswith("NETCDF3") and size < _classic_size(file):
                raise OSError("it is shorter than its variables")
            check_size(8 * max(map(len, file.dimensions.values()), default=0), "One axis takes")
            store = xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
            dataset = xr.open_dataset(
                store, decode_times=False, decode_timedelta=False, mask_and_scale=False
            )
            return _table(dataset, options, log)
    except (OSError, RuntimeError) as error:
        raise RecordError(
            f"The NetCDF file is truncated or damaged ({error}). Download it again."
        ) from error


def _opened(source: Source) -> Any:
    import netCDF4

    if source.path is None:
        return netCDF4.Dataset("unpacked.nc", memory=source.data)
    path = source.path.resolve()
    if re.fullmatch(r"[\w ./:-]+", path.as_posix(), re.ASCII):
        return netCDF4.Dataset(path)
    # The C library cannot open every name that Python can. A map reads no more than it is asked.
    with path.open("rb") as stream:
        content: Any = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    return netCDF4.Dataset("mapped.nc", memory=content)


def _classic_size(file: Any) -> int:
    """The least size of a whole classic file, by the format's specification."""

    def padded(size: int) -> int:
        return 4 + size + -size % 4  # a count, then the bytes

    def attributes(owner: Any) -> int:
        values = {name: owner.getncattr(name) for name in owner.ncattrs()}
        sizes = {
            k: len(v) if isinstance(v, str) else np.asarray(v).nbytes for k, v in values.items()
        }
        return 8 + sum(padded(len(name)) + 4 + padded(size) for name, size in sizes.items())

    size = 24 + attributes(file) + sum(padded(len(name)) + 4 for name in file.dimensions)
    for name, variable in file.variables.items():
        size += padded(len(name)) + 16 + 4 * variable.ndim + attributes(variable)
        size += variable.size * variable.dtype.itemsize
    return size


def _meaning(name: str, variable: DataArray) -> str:
    if "flag_meanings" in variable.attrs:
        return ""
    standard, long_name = (str(variable.attrs.get(n, "")) for n in ("standard_name", "long_name"))
    return meaning_of(name, standard, long_name)


def _table(dataset: Dataset, options: Options, log: Log) -> Table:
    variables = {str(name): dataset[name] for name in dataset.variables}
    given = [name for name in options.columns.values() if name]
    wanted = {
        name: meaning
        for name, variable in variables.items()
        if variable.ndim and variable.dtype.kind in "fiu" and name not in dataset.dims
        if (meaning := _meaning(name, variable)) or any(same(text, name) for text in given)
    }
    if not wanted:
        raise NoRecord(
            f"No variable is known as waves or water level among "
            f"{quoted(list(map(str, dataset.data_vars))[:30])}. Name one: columns={{'Hs': ...}}."
        )

    def priority(name: str) -> tuple[bool, bool]:
        return name not in given, (recognise(wanted[name]) or ("",))[0] not in ("Hs", "level")

    lead = min(wanted, key=priority)
    clock = _time_variable(variables, variables[lead], options)
    axis = str(variables[clock].dims[0])
    place = _place(variables, variables[lead], axis, options, log)
    table = Table([Column(clock, _times(variables[clock], log), meaning="time")], log, zone=UTC)
    facts = {name: text for name, text in dataset.attrs.items() if isinstance(text, str)}
    table.preamble = "\n".join(
        f"{name}: {text}"
        for name, text in facts.items()
        if name == "title" or (name != "history" and "direction" in f"{name} {text}".lower())
    )
    for name, meaning in wanted.items():
        variable = variables[name]
        if axis not in variable.dims or not set(variable.dims) <= set(variables[lead].dims):
            continue
        doubts = Log()
        cells, layer = _series(variable, axis, place, doubts)
        about = "; ".join(str(variable.attrs[n]) for n in _DESCRIPTIONS if n in variable.attrs)
        unit = str(variable.attrs.get("units", ""))
        column = Column(name, cells, unit, meaning, about=about, log=doubts)
        table.columns.append(column)
        for other in {*str(variable.attrs.get("ancillary_variables", "")).split(), f"{name}_QC"}:
            if other in variables and variables[other].dims == variable.dims:
                _add_flag(table, column, variables[other], axis, place, layer)
    table.unread = [
        str(name)
        for name, variable in dataset.data_vars.items()
        if axis in variable.dims and variable.dtype.kind in "fiu" and name not in table.names
    ]
    # The names of what was selected are kept, so that the caller sees that they were used.
    for name, value in options.select.items():
        if name in variables or name in dataset.dims:
            table.columns.append(Column(name, np.repeat(to_cells([str(value)]), len(table))))
    return table


def _time_variable(variables: dict[str, DataArray], lead: DataArray, options: Options) -> str:
    clocks = [
        name
        for name, variable in variables.items()
        if variable.ndim == 1 and variable.dims[0] in lead.dims
        if " since " in str(variable.attrs.get("units", ""))
    ]
    if not clocks:
        raise NoRecord(f"{lead.name!r} has no axis of time with units such as 'hours since ...'.")
    return min(clocks, key=lambda n: (n not in options.time, n != "valid_time", n not in lead.dims))


def _times(variable: DataArray, log: Log) -> Times:
    import xarray as xr

    attrs = {name: variable.attrs[name] for name in ("units", "calendar") if name in variable.attrs}
    counts = unpacked(variable)
    unwritten = np.isnan(counts)
    if unwritten.all():
        raise NoRecord("The file has no times: its axis of time is empty.")
    counts[unwritten] = counts[~unwritten][0]
    try:
        plain = xr.Dataset({"time": ("row", counts, attrs)})
        decoded = xr.decode_cf(plain)["time"].to_numpy()
    except (ValueError, OverflowError) as error:
        raise RecordError(f"The times, in {attrs['units']!r}, cannot be decoded.") from error
    if decoded.dtype.kind == "M":
        times = pd.DatetimeIndex(decoded).round("s").to_numpy().astype("datetime64[s]")
        return np.where(unwritten, NAT, times)
    parts = np.array([(t.year, t.month, t.day, t.hour, t.minute, t.second) for t in decoded]).T
    seconds = (parts[3] * 3600 + parts[4] * 60 + parts[5]).astype("timedelta64[s]")
    calendar = attrs.get("calendar", "standard")
    if calendar == "360_day":
        day = (parts[1] - 1) * 30 + parts[2] - 1
        one = np.ones_like(day)
        log.warn(
            "The model's years have 360 days. They were spread over real years, "
            "which leaves five or six days of each year empty.",
            "assumption",
        )
        days = days_of(parts[0], one, one) + (day * 365 // 360).astype("timedelta64[D]")
    else:
        log.notes.append(f"Dates of the {calendar!r} calendar were kept as they are written.")
        days = days_of(parts[0], parts[1], parts[2])
    return np.where(unwritten, NAT, days + seconds)


def _place(
    variables: dict[str, DataArray], lead: DataArray, axis: str, options: Options, log: Log
) -> dict[str, int]:
    """The index to read along each dimension that ``select`` or ``point`` settles."""
    import xarray as xr

    place = {}
    for name, wanted in options.select.items():
        if name in variables and variables[name].ndim == 1:
            dimension = str(variables[name].dims[0])
            labels = [text_of(label).strip() for label in variables[name].to_numpy()]
        elif name in lead.dims:
            dimension, labels = name, list(map(str, range(lead.sizes[name])))
        else:
            continue
        fitting = [i for i, label in enumerate(labels) if is_wanted(label, wanted)]
        if not fitting:
            raise RecordError(f"{name!r} has no {wanted!r}. {suggestion(wanted, labels)}")
        place[dimension] = fitting[0]
    free = set(lead.dims) - {axis, *place}
    coordinates = [
        next(
            (v for n, v in variables.items() if _is_axis(n, v, kind) and set(v.dims) <= free), None
        )
        for kind in ("lat", "lon")
    ]
    if coordinates[0] is None or coordinates[1] is None:
        return place
    check_size(8 * coordinates[0].size, "The grid takes")
    north, east = xr.broadcast(*(c.copy(data=unpacked(c)) for c in coordinates if c is not None))
    if north.size == 1 and options.point is None:
        return place
    latitude, longitude = (np.round(c.to_numpy().astype(float).ravel(), 5) for c in (north, east))
    nearest, note = choose_point(latitude, longitude, options.point)
    chosen = dict(zip(map(str, north.dims), np.unravel_index(nearest, north.shape), strict=True))
    at_point = lead.isel(place | chosen, missing_dims="ignore")
    check_size(8 * at_point.size, "One point's series takes")
    if options.point and np.isnan(unpacked(at_point, Log())).all():
        # Ice and dry flats come and go, so look at times from all along the record.
        some = lead.isel({**place, axis: slice(None, None, max(lead.sizes[axis] // 12, 1))})
        check_size(8 * some.size, f"point={options.point} is on land, and the grid takes")
        filled = some.copy(data=~np.isnan(unpacked(some, Log())))
        wet = filled.any([d for d in some.dims if d not in north.dims])
        raise on_land(
            latitude, longitude, wet.transpose(*north.dims).to_numpy().ravel(), options.point
        )
    log.notes.append(note)
    return place | {name: int(index) for name, index in chosen.items()}


def _is_axis(name: str, variable: DataArray, kind: str) -> bool:
    full = {"lat": "latitude", "lon": "longitude"}[kind]
    names = (kind, full, f"nav_{kind}")
    return name.lower() in names or variable.attrs.get("standard_name") == full


def _layers(variable: DataArray, axis: str, place: dict[str, int], log: Log | None = None) -> Any:
    """The values at the place, with a column for each index of the dimensions that remain."""
    part = variable.isel(place, missing_dims="ignore").transpose(axis, ...)
    check_size(8 * part.size, f"{variable.name!r} takes")
    return unpacked(part, log).reshape(part.sizes[axis], -1 if part.size else 1)


def _series(variable: DataArray, axis: str, place: dict[str, int], log: Log) -> tuple[Any, Any]:
    """One value for each time, and its layer. Depths and ERA5's versions each fill only one."""
    values = _layers(variable, axis, place, log)
    filled = ~np.isnan(values)
    if (filled.sum(axis=1) > 1).any():
        name = next(d for d in variable.dims if d not in (axis, *place) and variable.sizes[d] > 1)
        first = text_of(variable[name].to_numpy()[0]).strip()
        raise RecordError(
            f"{variable.name!r} has {variable.sizes[name]} series along {name!r}. "
            f"Choose one, as in select={{{name!r}: {first!r}}}."
        )
    layer = filled.argmax(axis=1)
    return values[np.arange(len(values)), layer], layer


def _add_flag(
    table: Table, judged: Column, flag: DataArray, axis: str, place: dict[str, int], layer: Any
) -> None:
    meanings = str(flag.attrs.get("flag_meanings", "")).split()
    codes = flag.attrs.get("flag_values", [])
    codes = re.findall(r"-?\d+", codes) if isinstance(codes, str) else np.ravel(codes)
    named = str(flag.name).upper().endswith("_QC")
    if flag.dtype.kind not in "fiu" or not (
        named or re.search("(?i)good|pass", " ".join(meanings))
    ):
        return
    cells = _layers(flag, axis, place)[np.arange(len(layer)), layer]
    if meanings and len(meanings) == len(codes):
        which, present = pd.factorize(cells, use_na_sentinel=False)
        words = dict(zip(map(float, codes), meanings, strict=True))
        cells = to_cells([words.get(value, text_of(value)) for value in present])[which]
    column = Column(str(flag.name), cells, meaning="flag")
    table.columns.append(column)
    table.flags.append(Flag(column, (judged,)))
