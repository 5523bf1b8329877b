"""Synthetic records whose storms are known."""

import numpy as np
import pandas as pd
from scipy import stats

import bwprob as bw


def hourly(start, end, value=1.0, freq="h", tz="UTC"):
    return pd.DataFrame({"Hs": value}, index=pd.date_range(start, end, freq=freq, tz=tz))


def rows(*pairs, tz=None, column="Hs"):
    times, values = zip(*pairs, strict=True)
    return pd.DataFrame({column: values}, index=pd.DatetimeIndex(times, tz=tz))


def sea(years=20, seed=0, start="1990", growth=0.0):
    """Three-hourly waves. Every 45 days comes a storm whose peak is GPD(3, 0.8, -0.1), with a
    period, a direction about north and a surge; all heights grow by ``growth`` a year."""
    rng = np.random.default_rng(seed)
    size = years * 2922
    centres = np.arange(100, size - 100, 360)
    peaks = stats.genpareto(-0.1, 3, 0.8).rvs(len(centres), random_state=rng)
    Hs = rng.uniform(0.5, 1.0, size)
    level = 0.4 + 0.02 * rng.standard_normal(size)
    for centre, peak in zip(centres, peaks, strict=True):
        near = np.arange(-20, 21)
        bump = np.exp(-((near / (6 * rng.lognormal(0, 0.25))) ** 2))
        Hs[centre + near] = np.maximum(peak * bump, Hs[centre + near])
        level[centre + near] += (0.15 * peak + rng.normal(0, 0.1)) * bump
    Hs *= 1 + growth * np.arange(size) / 2922
    Tm = 4.2 * Hs**0.4 * rng.lognormal(0, 0.06, size)
    columns = {
        "Hs": Hs,
        "Tp": 1.25 * Tm * rng.lognormal(0, 0.04, size),
        "Tm": Tm,
        "direction": rng.normal(0, 20, size) % 360,
        "level": level,
    }
    return pd.DataFrame(columns, index=pd.date_range(start, periods=size, freq="3h", tz="UTC"))


def gauge(years, start="1990", step="h", noise=0.05, diurnal=0.0, seed=0):
    """A mean level of 2 m that rises by 1 cm a year, M2 of 1 m, S2 of 0.3 m, and some weather."""
    index = pd.date_range(start, str(int(start) + years), freq=step, tz="UTC", inclusive="left")
    hours = ((index - pd.Timestamp("1990", tz="UTC")) / pd.Timedelta("1h")).to_numpy()
    waves = {12.4206012: 1.0, 12.0: 0.3, 23.9344697: diurnal}
    tide = sum(size * np.cos(2 * np.pi * hours / period) for period, size in waves.items())
    days = np.arange(hours[0], hours[-1] + 24, 24)
    weather = np.interp(hours, days, np.random.default_rng(seed).normal(0, 1.22 * noise, len(days)))
    return pd.DataFrame({"level": 2 + 0.01 * hours / 8766 + tide + weather}, index=index)


def storms_of(years, seed=0):
    """Twelve a year. A third come from the north, with twice the excess of those from the east."""
    rng = np.random.default_rng(seed)
    count = 12 * years
    north = rng.random(count) < 1 / 3
    scores = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], count)
    excess, surge = stats.expon.isf(stats.norm.sf(scores)).T
    columns = {
        "Hs": 3 + np.where(north, 0.7, 0.35) * excess,
        "direction": (np.where(north, 0, 90) + rng.uniform(-40, 40, count)) % 360,
        "surge": 0.3 + 0.15 * surge,
    }
    days = pd.to_timedelta((np.arange(count) * 30.4375 + 10).round(), "D")
    return pd.DataFrame(columns, index=pd.Timestamp("1990", tz="UTC") + days)


def waves_of(storms):
    days = pd.date_range(f"{storms.index[0].year}", f"{storms.index[-1].year}-12-31", tz="UTC")
    calm = {
        "Hs": pd.Series(np.random.default_rng(1).uniform(0.5, 1, len(days)), days),
        "direction": 0,
    }
    return storms[["Hs", "direction"]].reindex(days).fillna(calm)


def with_surges(levels, storms):
    """Each surge stands for a day around its storm."""
    surge = storms["surge"].reindex(levels.index, method="nearest", tolerance="12h").fillna(0)
    return levels.add(surge, axis="index")


def drawn(events, n=100_000, **more):
    class Site(bw.Study):
        storms = events

        @bw.limit_state
        def all(self, x):
            return sum(x[name] for name in events.variables)

    return Site(**more).sample(n)
