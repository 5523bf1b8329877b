"""The formulas of the crown wall, the units, the layers and the stretch."""

import json
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import bwprob as bw
from bwprob import models
from bwprob.models import (
    armour,
    caisson,
    crown_wall,
    fragility,
    layers,
    overtopping,
    stretch,
    waves,
)

ROWS = json.loads(Path(__file__).with_name("structure_values.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["key"])
def test_a_formula_gives_its_check_value(row):
    found = attrgetter(row["key"])(models)(**row["inputs"])
    for name, value in row["outputs"].items():
        one = found if len(row["outputs"]) == 1 else getattr(found, name)
        assert one == approx(value, rel=row["rtol"])


@pytest.mark.parametrize("cot_alpha", [1.5, 4])
def test_under_rayleigh_waves_norgaard_has_pedersens_forces(cot_alpha):
    wall = (4, 8, cot_alpha, 3, 5, 2, 1.5, 6)
    ours, his = crown_wall.norgaard(1.857 * 4, *wall), crown_wall.pedersen(*wall, b=1)
    for name in ("Ru", "FH", "FU"):
        assert getattr(ours, name) == approx(getattr(his, name), rel=0.003)


def test_the_largest_volume_is_that_of_simulated_storms():
    rng, (q, Tm, N, Pov, shape) = np.random.default_rng(0), (0.002, 5, 2000, 0.05, 0.75)
    volumes = rng.weibull(shape, (4000, int(N * Pov)))
    largest = volumes.max(axis=1) * q * Tm / (Pov * volumes.mean())
    found = overtopping.max_volume(q, Tm, N, Pov, shape, p=[0.1, 0.5])
    assert found == approx(np.quantile(largest, [0.9, 0.5]), rel=0.03)


@pytest.mark.parametrize("angle", [0, 40, 70])
def test_the_worst_point_of_a_berm_is_the_least_along_it(angle):
    along = caisson.tanimoto(4, 8, 7, np.linspace(0, 30, 3001), angle)
    assert caisson.tanimoto(4, 8, 7, 30, angle, worst=True) == approx(along.min(), rel=1e-4)


def test_a_caisson_that_overturns_or_floats_has_no_finite_heel_pressure():
    assert np.isinf(caisson.heel_pressure(1e6, 10, [0, 2e6], [6e6, 0], 0)).all()


def test_set_up_rises_from_the_set_down_at_the_breakers_to_the_shoreline():
    found = waves.setup_breaking(3, h=[10, 3.75, -5])
    assert found == approx([-0.15, -0.15, 0.75])


@pytest.mark.parametrize("rho", [0, 0.3, 0.99])
def test_outcrossing_agrees_with_adaptive_quadrature(rho):
    beta, L, d = 3.0, 5000, 20
    rate = (L - d * np.sqrt(np.pi / (1 - rho)) / beta) / (np.pi * d * 2**0.5)

    def crossed(v):
        n = rate * np.exp(-((beta - v * rho**0.5) ** 2) / (2 * (1 - rho)))
        return -np.expm1(-n) * stats.norm.pdf(v)

    share = integrate.quad(crossed, -9, 9, points=[beta * rho**0.5])[0]
    pf = 1 - stats.norm.cdf(beta) * (1 - share)
    assert stretch.outcrossing(beta, L, d, rho) == approx(stats.norm.isf(pf), rel=1e-5)
    assert stretch.outcrossing(beta, [5, L], d, [rho, 1]).tolist() == [beta, beta]


@pytest.mark.parametrize("text", ["3000-6000", "3-6 t", "3,000 - 6,000 kg", "HMA 3000/6000"])
def test_a_grading_is_found_by_its_usual_names(text):
    assert approx(4767, abs=1) == layers.grading(text).M50


def test_the_grading_for_a_mass_is_never_too_light():
    found = [layers.grading(M50).name for M50 in (1700, 1701, 50)]
    assert found == ["1000-3000", "3000-6000", "40-200"]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: layers.grading("3-6"), bw.StudyError, "'3-6 t'"),
        (lambda: layers.grading(-1), bw.StudyError, "no standard grading"),
        (lambda: layers.grading(13_000), bw.StudyError, "concrete units"),
        (lambda: layers.rosin_rammler(0.5, 300, 60), ValueError, "above its lower"),
        (lambda: armour.cubipod(1.5, layers=3), ValueError, "1 or 2 layers"),
        (lambda: stretch.outcrossing(3, 100, 0), ValueError, "positive"),
        (lambda: fragility.conditional(1, [2, 1], [3, 2]), ValueError, "rising"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
