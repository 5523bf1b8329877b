"""The targets of the codes, beside the reliability indices that they print."""

import pytest
from pytest import approx
from scipy.stats import norm

import bwprob as bw
from bwprob import targets


def test_the_printed_indices():
    assert [targets.en1990(c) for c in ("CC1", "rc2", "CC3")] == approx(norm.sf([3.3, 3.8, 4.3]))
    assert targets.jcss() == approx(norm.sf(4.2))
    assert targets.jcss("large", "high") == approx(norm.sf(3.7))
    assert targets.jcss(cost="low", service=True) == approx(norm.sf(2.3))
    assert targets.rom(1, 30, rigid=True) == 0.1
    assert targets.dutch(1e-3, "piping", length_factor=12) == approx(2e-5)


def test_another_period_keeps_the_yearly_probability():
    assert targets.en1990("CC2", years=100) == approx(1 - norm.cdf(3.8) ** 2)
    assert targets.jcss(years=50) == approx(1 - norm.cdf(4.2) ** 50)


@pytest.mark.parametrize(
    ("call", "beta"),
    [
        (lambda: targets.en1990("CC2", years=1), 4.7),
        (lambda: targets.en1990("CC2", service=True), 1.5),
        (lambda: targets.iso2394("moderate", "normal"), 4.2),
        (lambda: targets.iso2394("great", "moderate", edition=1998), 3.8),
    ],
)
def test_a_recalled_target_says_so(call, beta):
    with pytest.warns(bw.ResultWarning, match="recalled") as heard:
        assert call() == approx(norm.sf(beta))
    assert heard[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: targets.en1990("CC4"), "'CC1'"),
        (lambda: targets.en1990("CC3", service=True), "for service"),
        (lambda: targets.en1990("CC2", years=0), "positive"),
        (lambda: targets.jcss("huge"), "'minor'"),
        (lambda: targets.iso2394("some", "high", edition=2000), "2015 or 1998"),
        (lambda: targets.rom(3, 10), "1 and 2"),
        (lambda: targets.dutch(10_000), "1 / 10000"),
        (lambda: targets.dutch(1e-4, length_factor=0.5), "at least 1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(bw.StudyError, match=message):
        call()
