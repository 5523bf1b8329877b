"""Roots, lines and design points, on plain arrays."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import ndtr

from bwprob.methods import (
    SETTINGS,
    Event,
    as_margins,
    bracketed_roots,
    design_points,
    hlrf,
    hlrf_on_ridge,
    line_frame,
    line_sampling,
    surface_on_rays,
)

GRID = np.array(SETTINGS.scan_positions)


def test_many_roots_agree_with_brent():
    c, a, b = np.linspace(0.1, 40, 50), np.zeros(50), np.full(50, 4.0)

    def functions(rows):
        return lambda x: np.expm1(x) - c[rows]

    found = bracketed_roots(functions, (a, b), (-c, np.expm1(4) - c), 1e-10)
    assert found == approx([brentq(lambda x, k=k: np.expm1(x) - k, 0, 4) for k in c], abs=1e-9)


@pytest.mark.parametrize("beyond", [1.0, np.nan])
def test_a_jump_or_the_start_of_nan_is_a_root(beyond):
    a, b = np.array([[0.0], [1.0]])
    found = bracketed_roots(
        lambda _: lambda x: np.where(x > 0.3, beyond, -1.0), (a, b), (a - 1, a + beyond), 1e-6
    )
    assert found == approx(0.3, abs=1e-6)


@pytest.mark.parametrize(
    ("z", "p"),
    [
        (lambda c: 4.2 - c, ndtr(-4.2)),
        (lambda c: 3 - np.abs(c - 0.4), ndtr(-3.4) + ndtr(-2.6)),
        (lambda c: np.abs(c - 3.5) - 0.8, ndtr(-2.7) - ndtr(-4.3)),
        (lambda c: np.abs(c - 3.4) - 0.1, ndtr(-3.3) - ndtr(-3.5)),
        (lambda c: 0.09 - (c + 0.3) ** 2, 1 - ndtr(0) + ndtr(-0.6)),
        (lambda c: 1 + 0 * c, 0),
    ],
    ids=["tail", "both sides", "band", "band between positions", "safe band", "never"],
)
def test_the_probability_on_a_line(z, p):
    assert line_sampling(z(GRID[None]), GRID, lambda _: z) == approx(p, rel=2e-4, abs=0)


def test_the_frame_of_the_lines_is_orthonormal():
    frame = line_frame(np.array([0.0, -3, 4]))
    assert frame.T @ frame == approx(np.eye(3))
    assert frame[:, 0] == approx([0, -0.6, 0.8])


def test_hlrf_finds_the_nearest_point_of_a_parabola():
    v = np.linspace(-3, 3, 600_001)
    z = as_margins(lambda u: 3 + 2 * (u[..., 1] - 1) ** 2 - u[..., 0])
    points, converged = hlrf(z, np.arange(1), np.zeros((1, 2)))
    assert converged.all()
    assert np.hypot(*points[0]) == approx(np.hypot(3 + 2 * (v - 1) ** 2, v).min(), abs=1e-5)


def test_a_ridge_is_followed_to_its_corner():
    z = as_margins(lambda u: np.maximum(3 - u[..., 0], 5 * (2 - u[..., 1])))
    points, converged = hlrf_on_ridge(z, np.arange(1), np.array([[3.05, 2.01]]))
    assert converged.all()
    assert points[0] == approx([3, 2], abs=1e-4)


def test_rays_enter_a_half_plane_where_they_should():
    rays, z = np.array([[1, 0], [0.6, 0.8], [-1, 0]]), as_margins(lambda u: 3 - u[..., 0])
    found = surface_on_rays(z, np.arange(3), rays, np.array([2.0, 4, 8]), 1e-8)
    assert found == approx([3, 5, np.inf])


@pytest.mark.parametrize("size", [3, 40, 140])
def test_no_design_point_is_left_out_however_many_there_are(size):
    points = design_points(Event(lambda u: 5 - u.max(axis=-1), size))
    assert sorted(points.argmax(axis=1)) == list(range(size))
    assert points.max(axis=1) == approx(5, abs=0.05)


def test_a_design_point_is_found_without_a_slope():
    (point,) = design_points(Event(lambda u: np.where(u.sum(axis=-1) > 8, -1.0, 1.0), 4))
    assert np.linalg.norm(point) == approx(4, rel=0.02)


def test_an_impossible_event_has_no_design_point():
    assert design_points(Event(lambda u: 2 + np.sin(u[..., 0]), 2)).shape == (0, 2)
