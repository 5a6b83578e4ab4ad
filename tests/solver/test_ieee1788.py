"""Our results must contain those of the ITF1788 test vectors."""

import math
import re

import pytest

from one_operation import BINARY, UNARY, forward, reverse

ENTIRE = (-math.inf, math.inf)
REVERSIBLE = ("sqr", "abs", "pown", "sin", "cos", "tan", "cosh", "mul")


def number(text):
    return float.fromhex(text) if "x" in text.lower() else float(text)


def operands(text):
    """Intervals as pairs, None for the empty one, and exponents."""
    for inside, exponent in re.findall(r"\[([^\]]*)\]|(-?\d+)", text):
        if exponent:
            yield int(exponent)
        elif inside.strip() in ("empty", "entire"):
            yield ENTIRE if inside.strip() == "entire" else None
        else:
            yield tuple(number(bound.strip()) for bound in inside.split(","))


@pytest.fixture(scope="module")
def vectors(shared):
    """By operation. Decorated intervals and empty arguments never occur in the solver."""
    found = {}
    for path in sorted((shared / "ieee1788").glob("*.itl")):
        for name, left, right in re.findall(r"^\s*(\w+) (\[.*)=(.*);", path.read_text(), re.M):
            if not re.search(r"_|nai", left + right) and "empty" not in left:
                found.setdefault(name, []).append((list(operands(left)), list(operands(right))))
    return found


def function_of(name, arguments):
    if name == "pown":
        return (lambda x: x ** arguments[-1]), arguments[:-1]
    return (UNARY | BINARY)[name], arguments


def assert_contains(ours, theirs, case):
    for part in filter(None, theirs):
        assert ours is not None, case
        assert ours[0] <= part[0], case
        assert part[1] <= ours[1], case


@pytest.mark.parametrize("name", [*UNARY, *BINARY, "pown"])
def test_forward(vectors, name):
    assert vectors[name]
    for case in vectors[name]:
        function, arguments = function_of(name, case[0])
        ours = forward(function, *arguments)[0]
        assert_contains(ours, case[1], case)
        # An enclosure of everything would pass, so also ask for a close fit.
        theirs = case[1][0]
        if theirs and max(map(abs, theirs)) < 1e300 and max(map(abs, ours)) < 1e300:
            assert ours == pytest.approx(theirs, rel=1e-11, abs=1e-11), case


@pytest.mark.parametrize("name", REVERSIBLE)
def test_reverse(vectors, name):
    cases = [case for key in vectors if key.startswith(name + "Rev") for case in vectors[key]]
    assert cases
    for case in cases:
        function, arguments = function_of(name, case[0])
        factors = [arguments.pop(0)] if name == "mul" else []
        result, x = [*arguments, ENTIRE][:2]
        left = reverse(function, result, x, *factors)
        assert_contains(left and left[0], case[1], case)
