import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import bwprob as bw
from bwprob.files._expression import Expression
from bwprob.files._library import entries
from bwprob.files._syntax import MAX_DEPTH, MAX_LENGTH, parse

VALUES = {"a": np.array([0.3, 2.0, -1.5]), "b": np.array([4.0, 0.7, 2.5]), "c": np.float64(1.25)}


def value(text, values=VALUES):
    return Expression(parse(text))(None, values)


def by_python(text):
    x = bw.Values(VALUES.__getitem__, VALUES.__contains__)
    with np.errstate(all="ignore"):
        return eval(text, {"np": np, "bw": bw, "x": x, **VALUES})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 ^ 2", 19),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2 ** -1", 0.5),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("(c > 1) + (c > 0)", 2),
        ("where(c > 1 and not c > 2 or c < 0, 7, 8)", 7),
        ("min(3, c, 2) + max(1, 2)", 3.25),
        ("ln(exp(2)) + log10(1e3) + np.sqrt(16)", 9),
        ("cos(radians(60)) * pi", math.pi / 2),
        ("interp(c, [1, 2], [-10, 30]) + clip(c, 0, 1)", 1),
        ("hudson(cot_alpha=2, KD=4) + armour.hudson(2, 4)", 4),
        ("en1990('CC2', years=50)", bw.targets.en1990("CC2", 50)),
        ("grading('3-6 t').NUL + GRADINGS['1000-3000'].NLL", 7000),
        ("jonswap_periods(10).Tm10", bw.models.waves.jonswap_periods(10).Tm10),
        ("1 / 0", math.inf),
    ],
)
def test_an_expression_has_its_value_by_hand(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-14)


def arithmetic(leaves):
    """Texts that Python reads too, with few brackets so that the order of operations matters."""

    def grown(parts):
        signs = st.sampled_from(["+", "-", "*", "/", "**", "%"])
        return (
            st.builds("{} {} {}".format, parts, signs, parts)
            | st.builds("({})".format, parts)
            | st.builds("-{}".format, parts)
            | st.builds("np.{}({})".format, st.sampled_from(["sqrt", "tanh", "abs"]), parts)
            | st.builds("np.where({} < {}, {}, c)".format, parts, parts, parts)
        )

    return st.recursive(leaves, grown, max_leaves=10)


@settings(max_examples=60)
@given(arithmetic(st.sampled_from("abc")))
def test_the_order_of_operations_is_that_of_python(text):
    np.testing.assert_array_equal(value(text), by_python(text))
    np.testing.assert_array_equal(value(text.replace("**", "^")), by_python(text))


@settings(max_examples=40)
@given(arithmetic(st.sampled_from(["a", "b", "(a * 2)", "(0.5 - b)", "(a > b)", "(c^2)"])))
def test_the_exported_python_and_a_pickle_give_the_same_digits(text):
    expression = Expression(parse(text))
    np.testing.assert_array_equal(value(text), by_python(expression.python))
    np.testing.assert_array_equal(value(text), pickle.loads(pickle.dumps(expression))(None, VALUES))


PIECES = [*"()[]{},.:=+-*/^<>%'\" ", "a", "1", "0", "2.5", "1e999", "'s'", "and", "not", "none"]
PIECES += ["true", "inf", "__class__", "min(", "where(", "Normal(", "hudson(", "KD=", "interp("]
PIECES += ["grading(", "GRADINGS[", "jonswap_periods(", ".Tm10", "lambda", "\n", "\0", "\u00e9"]


def test_any_text_gives_numbers_or_a_clear_error():
    rng, read = np.random.default_rng(0), 0
    for _ in range(8000):
        text = "".join(PIECES[i] for i in rng.integers(len(PIECES), size=rng.integers(1, 7)))
        try:
            expression = Expression(parse(text))
        except bw.StudyError:
            continue
        read += 1
        answer = expression(None, dict.fromkeys(expression.names, VALUES["a"]))
        assert np.asarray(answer).dtype == float, text
    assert read > 200


@settings(max_examples=40)
@given(st.text(max_size=30))
def test_the_parser_takes_any_characters(text):
    try:
        assert parse(text).depth <= MAX_DEPTH
    except bw.StudyError as error:
        assert str(error).endswith(".")


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("__import__('os').getcwd()", "cannot stand"),
        ("open('made.txt', 'w')", "no function"),
        ("np.load('a.npy')", "no function"),
        ("a.__class__", "not the name of a quantity"),
        ("grading(5).__class__", "no part"),
        ("grading(5).count", "no part"),
        ("hudson(2, 4).real", "no part"),
        ("hudson.formula(2)", "no function"),
        ("lambda: 1", "cannot stand"),
        ("[a for a in b]", "cannot stand"),
        ("Program(['ls'])", "runs no program"),
        ("'a' * 1e9", "A number is needed"),
        ("1,5 * a", "with a point"),
        ("2 a", "Put an operator"),
        ("a \u00d7 b", "Write * in its place"),
        ("a if b else c", "where(condition"),
        ("1 < a < 2", "two things at a time"),
        ("a and b", "Write a comparison"),
        ("sqrt(a", "Close the bracket"),
        ("sqrt(a, b)", "Write sqrt(value)"),
        ("sqr(a)", "Did you mean 'sqrt'?"),
        ("hudson(2, kd=4)", "KD"),
        ("van_gent(a)", "Several formulas"),
        ("jonswap_periods(a)", "Pick one"),
        ("2 * Normal(1, 1)", "a name of its own"),
        ("interp(a, [2, 1], [0, 1])", "x rising"),
        ("(" * 900 + "a" + ")" * 900, f"more than {MAX_DEPTH}"),
        ("-" * 1900 + "a", f"more than {MAX_DEPTH}"),
        ("a" + "+a" * 900, f"more than {MAX_DEPTH}"),
        ("a" + " " * MAX_LENGTH, "limit is 2,000"),
    ],
    ids=lambda text: ascii(text[:24]),
)
def test_what_is_not_an_expression_is_refused_with_a_remedy(text, remedy):
    with pytest.raises(bw.StudyError) as caught:
        Expression(parse(text))
    assert remedy in str(caught.value)


def test_a_tower_of_powers_overflows_and_does_not_compute_for_ever():
    assert value("9^9^9^9^9") == math.inf


def test_every_formula_of_the_library_can_be_called():
    assert bw.models.catalogue().keys() <= entries().keys()
    for name, about in bw.models.catalogue().items():
        needed = [key for key in about.arguments if key not in about.defaults]
        text = f"{name}({', '.join(needed)})"
        try:
            expression = Expression(parse(text))
        except bw.StudyError as error:  # it has several results, and the error shows how to pick
            expression = Expression(parse(text + str(error).rpartition(")")[2][:-1]))
        assert expression.names == tuple(needed)
