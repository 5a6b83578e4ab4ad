"""Building a system from the wrong kind of thing gives an Error, and adds nothing."""

import math

import pytest

import ibbsolver


@pytest.mark.parametrize(
    "call",
    [
        lambda system: ibbsolver.Interval(None, 1),
        lambda system: ibbsolver.Interval(0, "one"),
        lambda system: ibbsolver.Interval(0, 10**400),
        lambda system: ibbsolver.PI + None,
        lambda system: system.variable(0, 10),
        lambda system: system.variable("y", scale="1"),
        lambda system: system.add(system["x"] == 1, scale=None),
        lambda system: system.add(system["x"] == 1, scale=math.nan),
        lambda system: system[None],
        lambda system: system.index(["x"]),
    ],
)
def test_wrong_types_are_refused(call):
    system = ibbsolver.System()
    system.variable("x", -5, 5)
    with pytest.raises(ibbsolver.Error):
        call(system)
    assert (system.variables, system.constraints) == (["x"], [])


@pytest.mark.parametrize(
    "call",
    [
        lambda system: ibbsolver.extend(system, "a", guess=1.5),
        lambda system: ibbsolver.extend(system, "a", guess={"x": "one"}),
        lambda system: ibbsolver.certify(system, {"x": [1.5]}),
        lambda system: ibbsolver.narrow(system, names=1.5),
        lambda system: ibbsolver.solve(system, strategy="x"),
    ],
)
def test_wrong_arguments_of_analyses_are_refused(call):
    system = ibbsolver.parse("Constants a in [1,2]; Variables x in [0,9]; Constraints x^2=a; end")
    with pytest.raises(ibbsolver.Error, match="must"):
        call(system)
