"""Run one operation through the tape, forwards and in reverse, as the solver does."""

import operator

import numpy as np

import ibbsolver
from ibbsolver.analysis.evaluation import Contractor, Evaluator
from ibbsolver.model.expression import Relation

ELEMENTARY = (
    *("sqrt", "sign", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
UNARY = {name: getattr(ibbsolver, name) for name in ELEMENTARY} | {
    "neg": operator.neg,
    "abs": abs,
    "sqr": lambda x: x**2,
    "recip": lambda x: 1 / x,
}
BINARY = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
    "atan2": ibbsolver.atan2,
    "min": ibbsolver.minimum,
    "max": ibbsolver.maximum,
}


def _applied(function, count):
    system = ibbsolver.System()
    return system, function(*(system.variable(f"x{k}") for k in range(count)))


def forward(function, *arguments):
    """The value, whether the operation is continuous, and its slope by each argument."""
    system, value = _applied(function, len(arguments))
    evaluator = Evaluator(system, [value])
    found = evaluator.enclose(np.array(arguments), with_slopes=True)
    slopes = np.zeros((len(arguments), 2))
    slopes[evaluator.columns] = found.slopes
    return found.values[0].tolist(), found.is_continuous[0], slopes.tolist()


def reverse(function, result, *arguments):
    """What is left of the arguments if the value lies in `result`; None if nothing is."""
    system, value = _applied(function, len(arguments))
    system.add(Relation(value, *result))
    box = Contractor(system)(np.array(arguments))
    return None if box is None else box.tolist()
