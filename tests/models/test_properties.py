"""What holds for every formula, and for every pair of a formula and its inverse."""

import inspect
from operator import attrgetter

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from bwprob import models
from bwprob.core._audit import listen
from bwprob.models import armour, damage, overtopping, rear, rom, toe, waves

# For each argument without a default: a typical value, and the ends of a wide range.
HEIGHT, PERIOD, DEPTH = (3.0, -1.0, 25.0), (8.0, 0.0, 40.0), (9.0, -2.0, 5000.0)
SPANS = {
    **dict.fromkeys(["H", "H0", "Hs", "Hmax"], HEIGHT),
    **dict.fromkeys(["T", "Tm", "Tm10", "Tp"], PERIOD),
    **dict.fromkeys(["h", "ht", "d", "h_base", "db"], DEPTH),
    **dict.fromkeys(["Rc", "Rc_rear"], (2.0, -10.0, 30.0)),
    **dict.fromkeys(["B", "Bc", "Bm", "Bt", "Gc", "Rc2", "distance", "L_berm"], (6.0, 0.0, 200.0)),
    **dict.fromkeys(["Ru2pct", "z1pct", "v", "thickness", "H2pct", "tt"], (4.0, 0.0, 30.0)),
    **dict.fromkeys(["Dn", "Dn50", "d50"], (1.0, 0.01, 6.0)),
    **dict.fromkeys(["cot_alpha", "cot_rear"], (2.0, 0.5, 100.0)),
    **dict.fromkeys(["gamma_b", "gamma_f", "gamma_fc", "Kt"], (0.5, 0.3, 1.0)),
    **dict.fromkeys(["S", "Nod", "KD", "Ns", "xi", "ratio", "index", "years"], (2.0, 0.1, 50.0)),
    **dict.fromkeys(["before", "storm"], (2.0, 0.0, 50.0)),
    **dict.fromkeys(["FH", "FU", "MH", "MU", "W", "M50", "seconds"], (1e5, 0.0, 1e8)),
    **dict.fromkeys(["H01pct", "Hb", "load"], HEIGHT),
    **dict.fromkeys(["Ac", "Fb"], (2.0, -10.0, 30.0)),
    **dict.fromkeys(["h_covered", "h_exposed", "h_wall"], (2.0, 0.0, 15.0)),
    **dict.fromkeys(["KD_trunk", "KD_head", "shape", "median", "dispersion"], (2.0, 0.1, 50.0)),
    **dict.fromkeys(["D10", "D15", "D60", "D15_base", "D85_base"], (0.1, 0.0, 2.0)),
    **dict.fromkeys(["L", "b"], (500.0, 0.0, 1e5)),
    **dict.fromkeys(["Pov", "a"], (0.1, 0.0, 1.0)),
    "beta": (3.0, 0.01, 8.0),
    "NLL": (300.0, 1.0, 900.0),
    "NUL": (1000.0, 901.0, 2e4),
    "angle": (20.0, -400.0, 400.0),
    "c": (0.005, 0.001, 0.01),
    "core_ratio": (0.3, 0.0, 1.0),
    "Delta": (1.6, 0.5, 3.0),
    "level": (1.0, 1.0, 1.0),
    "m": (0.02, 0.0, 0.2),
    "N": (3000.0, 0.0, 1e6),
    "P": (0.4, 0.05, 0.7),
    "p": (0.02, 1e-9, 0.99),
    "pu": (5e4, 0.0, 1e5),
    "q": (0.001, 1e-9, 10.0),
    "rho_a": (2650.0, 1500.0, 4000.0),
    "s_max": (25.0, 1.0, 200.0),
    "steepness": (0.04, 1e-5, 0.14),
    "w": (2e5, 1e5, 1e6),
}
every_formula = pytest.mark.parametrize("name", models.catalogue())


def prepared(name):
    """The function, the spans of its required arguments, and the options that it needs."""
    function = attrgetter(name)(models)
    parameters = inspect.signature(function).parameters
    required = [key for key, p in parameters.items() if p.default is p.empty]
    spans = {key: SPANS[key] for key in required if key not in ("loads", "betas")}
    options = {"submerged": True} if "submerged" in parameters else {}
    if name == "influence.berm":
        spans["Ru2pct"] = SPANS["Ru2pct"]
    if name in ("overtopping.eurotop_vertical", "overtopping.eurotop_vertical_freeboard"):
        spans["d"] = DEPTH
    if name == "stretch.outcrossing":
        spans["d"] = (50.0, 0.1, 1e4)
    if name == "caisson.heel_pressure":  # a caisson that stands
        spans |= {"W": (5e6, 4e6, 1e8), "B": (20.0, 10.0, 60.0)}
        spans |= dict.fromkeys(["FU", "MH", "MU"], (1e5, 0.0, 3e6))
    if name == "fragility.conditional":
        options = {"loads": [3, 4], "betas": [3, 1]}
    if name.startswith(("crown_wall.", "layers.closed_filter", "waves.jonswap_periods")):
        return lambda **given: sum(function(**given)), spans, options
    if name == "caisson.goda":
        spans |= {key: SPANS[key] for key in ("Bm", "m", "angle")}
        return lambda **given: function(**given).MH + function(**given).MU, spans, options
    return function, spans, options


@every_formula
def test_a_formula_is_finite_at_the_edges_and_between_them(name):
    function, spans, options = prepared(name)
    rng, inputs = np.random.default_rng(0), {}
    for key, (typical, low, high) in spans.items():
        edges = np.clip([typical, low, high, 0.0, 1e-300, 1e-6, 0.01], low, high)
        inputs[key] = np.r_[rng.choice(edges, 3000), rng.uniform(low, high, 500)]
        inputs[key].flags.writeable = False
    with listen():
        assert np.isfinite(function(**inputs, **options)).all()


@every_formula
def test_a_formula_passes_on_nan_and_broadcasts(name):
    function, spans, options = prepared(name)
    defaults = models.catalogue()[name].defaults
    typical = {key: value for key, value in defaults.items() if isinstance(value, float)}
    typical |= {key: span[0] for key, span in spans.items()}
    alone = function(**typical, **options)
    assert type(alone) is np.float64
    for key, value in typical.items():
        first, second = function(**{**typical, key: [value, np.nan]}, **options)
        assert first == pytest.approx(alone), key
        assert np.isnan(second), key
    shapes = [(2, 1, 1), (3, 1), (4,)]
    spread = {k: np.full(shapes[i % 3], v) for i, (k, v) in enumerate(typical.items())}
    found = function(**spread, **options)
    assert found.shape == np.broadcast_shapes(*map(np.shape, spread.values()))
    assert found == pytest.approx(alone)


few = settings(max_examples=40)
heights, periods, slopes = st.floats(0.05, 15), st.floats(2, 25), st.floats(1.1, 8)
depths, counts = st.floats(0.5, 40), st.floats(100, 10_000)


def discharges(Hs, T, cot_alpha, h):
    """Each discharge with its inverse, and their arguments before and after Rc or q."""
    return [
        (overtopping.eurotop_rubble, overtopping.eurotop_rubble_freeboard, [Hs], [0.45]),
        (overtopping.eurotop2007_rubble, overtopping.eurotop2007_rubble_freeboard, [Hs], [0.45]),
        (
            overtopping.eurotop_dike,
            overtopping.eurotop_dike_freeboard,
            [Hs, T, cot_alpha],
            [0.9, 0.9, 0.8, 0.7],
        ),
        (
            overtopping.taw_dike,
            overtopping.taw_dike_freeboard,
            [Hs, T, cot_alpha],
            [0.9, 0.9, 0.8, 0.7],
        ),
        (
            overtopping.taw_shallow,
            overtopping.taw_shallow_freeboard,
            [Hs, T, cot_alpha],
            [0.9, 0.8],
        ),
        *(
            (overtopping.eurotop_vertical, overtopping.eurotop_vertical_freeboard, [Hs, T, h], [d])
            for d in (None, 0.4 * h)
        ),
    ]


@few
@given(heights, periods, slopes, depths)
def test_more_freeboard_never_passes_more_water_and_the_inverse_returns_it(Hs, T, cot_alpha, h):
    Rc = Hs * np.r_[np.linspace(-2, 1.3, 34), 1.349, 1.3501, 1.351, np.linspace(1.4, 5, 20)]
    q = np.logspace(-7, 1.5, 60)
    for forward, inverse, before, after in discharges(Hs, T, cot_alpha, h):
        assert (np.diff(forward(*before, Rc, *after)) <= 0).all()
        found = inverse(*before, q, *after, submerged=True)
        assert forward(*before, found, *after) == pytest.approx(q, rel=1e-6)


@few
@given(heights, periods, slopes, counts, st.floats(0.2, 12))
def test_the_size_for_a_damage_gives_that_damage_and_more_stone_less(Hs, T, cot, N, S):
    v, ht = 0.5 * Hs, 0.2 * Hs
    cases = [
        (armour.van_der_meer_rock(Hs, T, cot, 0.4, N, S), damage.rock, [Hs, T, cot, 0.4, N], []),
        (
            armour.van_der_meer_shallow(Hs, 1.3 * Hs, T, cot, 0.4, N, S),
            damage.rock_shallow,
            [Hs, 1.3 * Hs, T, cot, 0.4, N],
            [],
        ),
        (armour.van_gent(cot, N, S, 0.3), damage.van_gent, [Hs, cot, N], [0.3]),
        (
            armour.etemad_shahidi(Hs, T, cot, N, S, 0.3),
            damage.etemad_shahidi,
            [Hs, T, cot, N],
            [0.3],
        ),
        (armour.van_der_meer_cubes(Hs, T, N, S), damage.cubes, [Hs, T, N], []),
        (armour.van_der_meer_tetrapods(Hs, T, N, S), damage.tetrapods, [Hs, T, N], []),
        (toe.van_der_meer(5, 8, S), toe.van_der_meer_damage, [Hs, 5, 8], []),
    ]
    sized = [(armour.size(Hs, Ns, 1.6), *rest) for Ns, *rest in cases] + [
        (toe.gerding_size(Hs, ht, 1.6, S), toe.gerding_damage, [Hs, ht], []),
        (toe.van_gent_size(Hs, T, ht, 3, 1, 1.6, S), toe.van_gent_damage, [Hs, T, ht, 3, 1], []),
        (rear.size(v, Hs, T, cot, 4, N, 1.6, S), rear.damage, [v, Hs, T, cot, 4, N], []),
    ]
    for size, function, before, after in sized:
        found = function(*before, 1.6, size * np.array([0.2, 0.9, 1, 1.1, 5]), *after)
        assert found[2] == pytest.approx(S)
        assert (np.diff(found) <= 0).all()


@few
@given(st.floats(-8, 8))
def test_a_larger_stone_on_a_low_crest_bears_a_larger_wave(Rc):
    Dn50 = np.geomspace(0.05, 5, 200)
    Hs = armour.low_crested(Rc, Dn50) * 1.6 * Dn50
    assert (np.diff(Hs) > 0).all()
    assert armour.low_crested_size(Hs, Rc, 1.6) == pytest.approx(Dn50)


@given(st.floats(0.1, 1000), st.floats(1e-3, 1e4))
def test_the_wavenumber_solves_the_dispersion_relation(T, h):
    k = waves.wavenumber(T, h)
    assert 9.81 * k * np.tanh(k * h) == pytest.approx((2 * np.pi / T) ** 2, rel=1e-11, abs=0)


@few
@given(st.floats(1e-12, 0.999), st.integers(1, 200), st.floats(10, 1e5))
def test_the_plain_conversions_return_their_input(p, years, M50):
    assert rom.lifetime_probability(rom.annual_probability(p, years), years) == pytest.approx(p)
    assert armour.mass(armour.diameter(M50, 2650), 2650) == pytest.approx(M50)
    assert waves.steepness(3, waves.period(3, p)) == pytest.approx(p, abs=1e-9)
