"""Joining the parts of a record on one clock, with each time once."""

from datetime import UTC, datetime, timedelta, tzinfo
from itertools import combinations

import numpy as np
import pandas as pd

from bwprob.core import RecordError, quoted
from bwprob.records._interpret import Part
from bwprob.records._names import QUANTITIES
from bwprob.records._stamps import Times
from bwprob.records._table import Log, counted

_TM_OVER_TM10 = 1.1 / 1.2  # in a single-peaked sea, Tp is 1.1 Tm10 and 1.2 Tm


def merge(parts: list[Part], timezone: tzinfo | None, log: Log) -> tuple[pd.DataFrame, bool]:
    """The record, and whether UTC was assumed for any of it."""
    # The argument is meant for the files that need it. Only if none does, it overrules a custom.
    needed = any(not isinstance(p.zone, tzinfo) and not p.customary_zone for p in parts)
    zones = [_zone(part, timezone, needed) for part in parts]
    _check_pairs(parts, zones, log)
    _check_identities(parts, log)
    frames = [
        pd.DataFrame(part.values, index=_to_utc(part, zone or UTC), copy=False)
        for part, zone in zip(parts, zones, strict=True)
    ]
    frame = frames[0] if len(frames) == 1 else pd.concat(frames, sort=False)
    if frame.index.hasnans:
        frame = frame[frame.index.notna()]
    if not frame.index.is_monotonic_increasing:
        frame = frame.sort_index(kind="stable")
        if len(frames) == 1:
            log.notes.append("The rows were not in order of time, and were sorted.")
    frame = _once(frame[[quantity for quantity in QUANTITIES if quantity in frame]], log)
    for quantity in ("Hs", "level"):
        if quantity in frame:
            _warn_of_spikes(frame[quantity].dropna(), log)
    frame.index = pd.DatetimeIndex(frame.index, name="time").as_unit("us").tz_localize("UTC")
    return frame, None in zones


def refuse_several_stations(parts: list[Part]) -> None:
    """Refuse the blocks of one file, if they give one quantity for two places at the same time."""
    for one, other in combinations(parts[:200], 2):
        overlap = one.times.min() <= other.times.max() and other.times.min() <= one.times.max()
        for quantity in one.values.keys() & other.values.keys() if overlap else ():
            for kind in ("station", "source"):
                names = [part.identities[quantity].get(kind, "") for part in (one, other)]
                if all(names) and names[0] != names[1]:
                    raise RecordError(
                        f"The file holds {quantity} for several {kind}s, such as {quoted(names)}. "
                        f"Choose one: select={{{kind!r}: {names[0]!r}}}."
                    )


def add_mean_period(frame: pd.DataFrame, log: Log) -> str | None:
    """Give a record that has only Tz or Tm10 a column Tm too, and return where it came from."""
    source = next((name for name in ("Tz", "Tm10") if name in frame), None)
    if source is None or "Tm" in frame:
        return None
    factor = 1.0 if source == "Tz" else _TM_OVER_TM10
    frame.insert(list(frame).index(source), "Tm", factor * frame[source])
    what = "repeats Tz as it is" if source == "Tz" else f"is {factor:.3f} Tm10"
    log.notes.append(f"There is no Tm01, so the column Tm {what}. A fit reads {source} itself.")
    return source


def _zone(part: Part, given: tzinfo | None, needed: bool) -> tzinfo | None:
    log, stated = part.log, part.zone
    if isinstance(stated, tzinfo):
        offset = stated.utcoffset(None)
        if given and offset and offset == _winter_offset(given):
            stated = given  # CET in a header, on a clock that the user knows to keep summer time
        elif given and given != stated and not needed:
            log.warn(f"The file states its own time zone, so {given} was not used.")
        log.notes.append(f"The file gives its times in {stated}.")
        return stated
    if part.customary_zone and not stated and (needed or not given):
        log.notes.append(f"No time zone is stated; this agency uses {part.customary_zone}.")
        return part.customary_zone
    if given:
        log.notes.append(f"Times were read in {given}, as timezone= says.")
    elif stated:
        log.warn(
            f"The times are in {stated!r}, which names no single clock, and UTC was assumed. "
            "Pass timezone=, such as 'UTC+10' or 'America/Halifax'.",
            "assumption",
        )
    else:
        log.notes.append("No time zone is stated; UTC was assumed. To change that, pass timezone=.")
    return given


def _winter_offset(zone: tzinfo) -> timedelta:
    offsets = [zone.utcoffset(datetime(2020, month, 1)) for month in (1, 7)]
    return min(offset or timedelta() for offset in offsets)


def _to_utc(part: Part, zone: tzinfo) -> Times:
    if (offset := zone.utcoffset(None)) is not None:
        return part.times - np.timedelta64(round(offset.total_seconds()), "s")
    local = pd.DatetimeIndex(part.times)
    # The hour that autumn repeats is summer time when it first comes in a rising record.
    rising = part.times[0] <= part.times[-1]
    summer = ~local.duplicated(keep="first" if rising else "last")
    zoned = local.tz_localize(zone, ambiguous=summer, nonexistent="NaT")
    if zoned.hasnans:
        part.log.warn(
            f"Dropped {counted(np.sum(zoned.isna()), 'row')} at times that summer time skips in "
            f"{zone}, first {local[zoned.isna()][0]}. The file's clock probably keeps no summer "
            "time: pass a fixed offset, such as timezone='UTC+1'."
        )
    return zoned.tz_convert("UTC").tz_localize(None).to_numpy().astype("datetime64[s]")


def _check_pairs(parts: list[Part], zones: list[tzinfo | None], log: Log) -> None:
    kinds = {
        (frozenset(part.values.keys() & {"Hs", "level"} or part.values), zone is None): part.name
        for part, zone in zip(parts, zones, strict=True)
    }
    for (one, assumed), (other, also) in combinations(kinds, 2):
        names = kinds[one, assumed], kinds[other, also]
        bare, zoned = names if assumed else names[::-1]
        if assumed != also and one != other:
            raise RecordError(
                f"{zoned} has a time zone and {bare} has none, so their values cannot be paired. "
                f"Give the zone of {bare}, as in timezone='UTC' or timezone='UTC+10'."
            )
        if assumed != also:
            log.warn(
                f"{zoned} has a time zone, while UTC was assumed for {bare}. "
                "If that is wrong, pass timezone=.",
                "assumption",
            )
        elif assumed:
            log.warn(
                f"Neither {names[0]} nor {names[1]} has a time zone; they were paired as if "
                "on one clock. If they are not, read each with its own timezone=.",
                "assumption",
            )


def _check_identities(parts: list[Part], log: Log) -> None:
    for quantity in ("Hs", "level"):
        for kind in ("station", "datum"):
            found = {part.identities.get(quantity, {}).get(kind, "") for part in parts} - {""}
            if len(found) > 1:
                log.warn(
                    f"The files give {quantity} for different {kind}s, {quoted(sorted(found))}, "
                    "and were joined as they are."
                )


def _once(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Each time once. A valid value beats a gap; of two that differ, the higher is the safer."""
    if frame.index.is_unique:
        return frame
    repeated = frame.index.duplicated(keep=False)
    copies = frame[repeated]
    groups = copies.groupby(level=0)
    low, high = groups.min(), groups.max()
    differs = (high - low) > 1e-6 * (1 + high.abs())
    lead = [quantity for quantity in ("Hs", "level") if quantity in frame]
    # Period and direction stay with their own height.
    joined = copies.sort_values(lead, ascending=False, kind="stable").groupby(level=0).first()
    joined[lead] = high[lead]
    result = pd.concat([frame[~repeated], joined]).sort_index(kind="stable")
    if same := int((groups.count() > 1).any(axis=1).sum()):
        log.notes.append(f"{counted(same, 'time')} had a value more than once; each counts once.")
    conflicts = differs.any(axis=1)
    if count := int(conflicts.sum()):
        time = conflicts.idxmax()
        name = differs.columns[differs.to_numpy()[conflicts.to_numpy().argmax()].argmax()]
        text = (
            f"{counted(count, 'repeated time')} had conflicting values, first {time}, "
            f"where {name} is {low[name][time]:g} and {high[name][time]:g}"
        )
        if count > max(10, len(result) / 4):
            raise RecordError(
                f"{text}. These are several series, or the time of day is missing. Read one "
                "series, with select={column: value} or from its own file, or name the columns "
                "of the time: columns={'time': [date, hour]}."
            )
        kept = "The row with the higher value" if lead else "The first"
        log.warn(f"{text}. {kept} was kept.")
    return result


def _warn_of_spikes(series: "pd.Series[float]", log: Log) -> None:
    """A sea does not leap and fall back within hours, but one such value would rule a fit."""
    if len(series) < 100:
        return
    values, times = series.to_numpy(), series.index.to_numpy()
    low, usual, high = map(float, np.quantile(values, [0.01, 0.99, 0.999]))
    inner, beside = values[1:-1], np.maximum(values[:-2], values[2:])
    # A height must treble; a level must jump by more than the whole range of the tide.
    leap = np.maximum(3 * beside, 2.0) if series.name == "Hs" else beside + max(usual - low, 1.0)
    spikes = (times[2:] - times[:-2] <= np.timedelta64(6, "h")) & (inner > high) & (inner > leap)
    if spikes.any():
        worst = int(np.where(spikes, inner, -np.inf).argmax()) + 1
        log.warn(
            f"{series.name} has {counted(spikes.sum(), 'lone spike')} far above the values on "
            f"both sides; the highest is {values[worst]:g} m at {series.index[worst]}. Spikes "
            "are kept: if they are faults, set them to NaN before a fit."
        )
