"""The Minibex reader."""

import contextlib
import json
import math
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ibbsolver import Error, load, parse, solve
from ibbsolver.analysis.evaluation import Evaluator, point_box

FUNCTIONS = "sqrt exp ln sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
CIRCLES = """// Deux cercles, déjà vus
Constants
  r = 5;
Variables
  x in [-10, 10];
  y in [-oo, +oo];
Constraints
  x^2 + y^2 = r^2; /* the first,
  and the second */
  sqr(x - 8) + y^2 = 25;
  y >= 0;
End
"""


def residuals(text, point):
    system = parse(text)
    return Evaluator(system).values(np.array(point, dtype=float)).tolist()


def value_of(expression, x=0.5):
    return residuals(f"variables x; constraints 0 + {expression} = 0; end", [x])[0]


def content(system):
    rows = [(each.expression.node, each.lower, each.upper) for each in system.constraints]
    return system.symbols, system.graph.nodes, system.graph.constants, rows


def test_a_file_is_solved(tmp_path):
    (tmp_path / "a b é.bch").write_text(CIRCLES, encoding="utf-8")
    system = load(tmp_path / "a b é.bch")
    assert system.variables == ["x", "y"]
    assert [each.name for each in system.constraints] == ["line 8", "line 10", "line 11"]
    (root,) = solve(system).solutions
    assert root.certified
    assert 4 in root["x"]
    assert 3 in root["y"]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_read_alike(encoding, newline):
    system = parse(CIRCLES.replace("\n", newline).encode(encoding))
    assert content(system) == content(parse(CIRCLES))
    assert system.constraints[-1].name == "line 11"


@pytest.mark.parametrize("change", [str.upper, str.lower, str.swapcase])
def test_keywords_are_read_in_any_case(change):
    text = re.sub(r"\b[A-Za-z]{2,}\b", lambda word: change(word[0]), CIRCLES)
    assert content(parse(text)) == content(parse(CIRCLES))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-x^2", -0.25),
        ("2^3^2", 64),
        ("x^-2*3", 12),
        ("1/-x*4", -8),
        ("1-x-1", -0.5),
        ("(-x)^(0.1*30)", -0.125),
        ("x^(1/2) + pow(2, x)", math.sqrt(0.5) + math.sqrt(2)),
        ("min(3, x, 1) + max(x, 2)", 2.5),
        ("atan2(x, -1) + pi", math.atan2(0.5, -1) + math.pi),
        ("ln(x) + sign(-x) + abs(-x) + sign(0)", math.log(0.5) - 0.5),
        ("sqrt(0) + acos(1) + acosh(1) + ln(1) + 0^2", 0),
        ("floor(2.5) + ceil(pi) + inf([1, 3]) + mid(<2, 1>) + sup([1, 3])", 12),
        ("sum(i=1:3, sum(j=1:i, j*x))", 5),
        ("(1, 2, x) * (4; 5; 6)", 17),
        ("((1, 2); (3, x))'(1, 2) + ((1, 2); (3, x))[1][1]", 3.5),
        ("trace(((1, 2); (3, x)) * ((1, 0); (0, 2)))", 2),
        ("cross((1; 0; x), (0; 1; 0)) * (1; 10; 100)", 99.5),
        ("#4000000000000000 + 1E1 + .5 + 5. + 1e-999999999", 17.5),
    ],
)
def test_expressions(expression, expected):
    assert value_of(expression) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("name", FUNCTIONS.split())
def test_functions_and_their_derivatives_agree_with_mpmath(name):
    x = 1.25 if name == "acosh" else 0.75
    function = getattr(mpmath, name)
    assert value_of(f"{name}(x)", x) == pytest.approx(float(function(x)))
    slope = mpmath.diff(lambda t: function(t * t) / t**3 + t**t - mpmath.atan2(t, t * t + 1), x)
    text = f"diff({name}(x*x) / x^3 + x^x - atan2(x, x^2 + 1), x)"
    assert value_of(text, x) == pytest.approx(float(slope))


def test_matrices_loops_functions_and_abbreviations():
    text = """
    constants n = 2; A[2][2] = ((1, 2); (3, 4));
    function length2(v[2]) s = v'*v; return s end
    variables x[n] in ([0, 1]; [-2, 3]), M[2][2] in [-1, 1];
    constraints
      A*x = (1; 2);
      for i=1:n; for j=i:n; t = M(i, j); (t + x[j-1] <= A(i, j)); end end
      length2(M(:, 2)) = 0
    end"""
    system = parse(text)
    assert system.variables == ["x(1)", "x(2)", "M(1,1)", "M(1,2)", "M(2,1)", "M(2,2)"]
    assert system.box()[:3].tolist() == [[0, 1], [-2, 3], [-1, 1]]
    assert system.constraints[3].name == "line 7, i=1, j=2"
    assert residuals(text, [1, 2, 3, 4, 5, 6]) == pytest.approx([4, 9, 3, 4, 4, 52])


def test_intervals_are_parameters_and_never_cancel():
    system = parse("constants a in [1,2]; variables x; constraints (x+a) - (x+[1,2]) = 0.5; end")
    assert system.parameters == ["a", "interval 2"]
    assert Evaluator(system).values(np.array([0.0, 2.0, 1.5]))[0] == pytest.approx(0)


@pytest.mark.parametrize(
    ("condition", "count"), [("x > 1", 0), ("x < 1", 0), ("x > 0.5", 1), ("x in [0.9, oo]", 1)]
)
def test_a_root_on_a_strict_bound_is_not_certified(condition, count):
    result = solve(parse(f"variables x in [0, 2]; constraints x = 1; {condition}; end"))
    assert sum(solution.certified for solution in result.solutions) == count


@given(st.from_regex(r"[0-9]{1,25}(\.[0-9]{0,25})?(e[-+]?[0-9]{1,2})?", fullmatch=True))
def test_literals_are_enclosed(literal):
    system = parse(f"variables x in [{literal}, {literal}]; constraints x + {literal} = 0; end")
    value = Evaluator(system).enclose(point_box(np.zeros(1))).values[0]
    for lower, upper in (value, system.box()[0]):
        assert Fraction(lower) <= Fraction(literal) <= Fraction(upper)
        assert upper - lower <= 8 * math.ulp(upper)


def joined(parts):
    (first, a), sign, (second, b) = parts
    return f"({first}) {sign} ({second})", {"+": a + b, "-": a - b, "*": a * b}[sign]


@given(
    st.recursive(
        st.sampled_from(
            [("x", Fraction(3, 4)), ("0.1", Fraction(1, 10)), ("-7/3", Fraction(-7, 3))]
        ),
        lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(joined),
        max_leaves=12,
    )
)
def test_random_expressions_contain_their_exact_value(pair):
    system = parse(f"variables x; constraints {pair[0]} = 0; end")
    lower, upper = Evaluator(system).enclose(point_box(np.array([0.75]))).values[0]
    assert Fraction(lower) <= pair[1] <= Fraction(upper)


INTACT = """constants c in [ 1 , 2 ] ; function f ( a ) return a ^ 2 end variables x , v [ 2 ] ;
constraints for i = 1 : 2 ; v ( i ) = f ( x ) * c ; end end"""
WORDS = "x v c f 0 1 2.5 1e308 oo pi ( ) [ ] < > , ; : ' + - * / ^ = in for end sum diff ln floor"


@given(st.lists(st.sampled_from(WORDS.split()), max_size=9), st.integers(0, 45), st.integers(0, 3))
def test_damaged_texts_are_read_or_refused_with_a_line(words, place, removed):
    tokens = INTACT.split()
    tokens[place : place + removed] = words
    try:
        assert parse(" ".join(tokens)).variables
    except Error as error:
        assert str(error).startswith("Line 1: ")


@given(st.binary(max_size=60))
def test_any_bytes_give_only_our_own_error(data):
    with contextlib.suppress(Error):
        assert parse(b"variables x; constraints " + data).variables == ["x"]


DOUBLING = "".join(f"function f{k + 1}(a) return f{k}(a)+f{k}(a+1) end " for k in range(40))


@pytest.mark.parametrize(
    ("declarations", "statements", "message"),
    [
        ("x;", "x + = 1;", "Line 4: expected a number, a name or '(' after '+', but found '='"),
        ("x;", "x = 1\n x = 2;", "Line 5: expected ';' after '1' of line 4"),
        ("x;", "x = X;", "Line 4: 'X' is not declared. Names are case-sensitive"),
        ("x;", "y = x;", "Line 4: 'y' is neither declared nor used again"),
        ("x;", "2(1) = x;", "Line 4: a product needs its '*'"),
        ("x;", "log(x) = 1;", "The natural logarithm is ln"),
        ("x;", "x = sqrt(-1);", "Line 4: 'sqrt' has no definite value for -1"),
        ("x;", "x = 1/(1-1);", "Line 4: division by zero"),
        ("x;", "x = 1e999;", "Line 4: 1e999 is too large"),
        ("x;", "floor(x) = 1;", "the argument of floor must be constant"),
        ("x;", "integer(x);", "integer variables are not supported"),
        ("x;", "x = 1; /* and", "Line 4: this comment is never closed"),
        ("x;", "for i=1:2; x = i;", "expected 'end'"),
        ("x;", "x = 1; end x = 2;", "expected nothing after the last 'end'"),
        ("x[2];", "x(0) = 1;", "Line 4: the index 0 is outside 1 to 2"),
        ("x[2];", "x = (1, 2);", "must be a column of 2, not a row of 2"),
        ("x in [2, 1];", "", "Line 2: The bounds of [2.0, 1.0] are reversed"),
        ("x in [nan, 1];", "", "Line 2: 'nan' is not declared"),
        ("x in [oo, oo];", "", "holds no real number"),
        ("x; x;", "", "Line 2: 'x' is declared twice"),
        ("x; minimize x;", "", "optimisation problem"),
        ("x; function f(a) return f(a) end", "f(x) = 0;", "calls itself"),
        ("x[1e9];", "", "from 1 to 1,000,000 entries"),
        ("x[900][900];", "", "limit of 200,000"),
        ("x;", "x = " + "(" * 5000 + "1" + ")" * 5000, "limit of 64"),
        ("x;", "x = x" + "'" * 5000, "limit of 64"),
        ("x;", "for i=1:1e4; for j=1:1e4; x = i; end end", "limit of 10,000,000"),
        ("x;", "x = sum(i=1:10^300, i);", "limit of 10,000,000"),
        ("x; function f0(a) return a end " + DOUBLING, "f40(x) = 0;", "limit of 10,000,000"),
        ("x;", "x = 9^9^9^9^9^9^(9^99);", "exponent may not exceed"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_give_line_and_cause(declarations, statements, message):
    with pytest.raises(Error, match=re.escape(message)):
        parse(f"Variables\n{declarations}\nConstraints\n{statements}\nEnd")


def test_long_sums_and_the_deepest_nesting_are_read():
    assert value_of("+".join(["x"] * 5000)) == pytest.approx(2500)
    assert value_of("1+2*-abs(" * 62 + "x" + ")^1" * 62) is not None


def test_unreadable_files_are_named(tmp_path):
    (tmp_path / "empty").touch()
    (tmp_path / "zip").write_bytes(b"PK\3\4\x14\0\0\0\x08" + bytes(range(256)))
    for name, cause in [("missing", "Cannot read"), ("empty", "is empty"), ("zip", "binary data")]:
        with pytest.raises(Error, match=cause) as caught:
            load(tmp_path / name)
        assert name in str(caught.value)


def test_the_published_roots_satisfy_what_was_read(shared):
    roots = json.loads((shared / "minibex" / "solutions.json").read_text())
    assert len(roots) >= 19
    for name, points in roots.items():
        system = load(shared / "minibex" / f"{name}.bch")
        for point in np.array(points[:3]):
            box = point_box(point) + (1e-9 * np.abs(point) + 1e-11)[:, None] * [-1, 1]
            box = np.concatenate([box, system.box()[len(point) :]])
            values = Evaluator(system).enclose(box).values[system.equations]
            assert (values[:, 0] <= 0).all() and (values[:, 1] >= 0).all(), name
