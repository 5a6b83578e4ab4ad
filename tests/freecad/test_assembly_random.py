"""Random spatial loops: each mode meets FreeCAD's equations, and leads to the same others."""

import math

import numpy as np
import pytest

import freecad_ibb as ibb
from assemblies import Builder, frame, relative

pytestmark = pytest.mark.freecad1

FREEDOMS = {"Fixed": 0, "Revolute": 1, "Slider": 1, "Cylindrical": 2, "Ball": 3, "Distance": 3}


def random_loop(doc, seed):
    """One loop with one degree of freedom. A Distance between whole parts is a planar joint."""
    random, kinds = np.random.default_rng(seed), ["Revolute", "Ball" if seed % 2 else "Cylindrical"]
    while missing := 7 - sum(map(FREEDOMS.get, kinds)):
        # More slides, or a ball beside a plane, would add a freedom that moves nothing else.
        slides = sum({"Slider": 1, "Cylindrical": 1, "Distance": 2}.get(each, 0) for each in kinds)
        allowed = ["Fixed", "Revolute"] + ["Slider", "Cylindrical"] * (slides < 2)
        allowed += ["Distance"] * (slides < 2 and "Ball" not in kinds)
        kinds.append(str(random.choice([each for each in allowed if FREEDOMS[each] <= missing])))
    kinds[1:] = random.permutation(kinds[1:]).tolist()

    def somewhere():
        return frame(tuple(random.uniform(-30, 30, 3)), tuple(random.normal(size=3)), 77)

    b = Builder(doc)
    parts = [b.part(f"Part{i}", somewhere(), grounded=not i) for i in range(len(kinds))]
    for index, kind in enumerate(kinds):
        at, sides = somewhere(), [parts[index], parts[(index + 1) % len(parts)]]
        other = at * frame(axis=(0, 0, random.choice([-1, 1])))
        b.joint(kind, f"Joint{index}", *sides[:: random.choice([-1, 1])], at, other)
    return b.assembly


def residual(joint):
    matrix = relative(joint).toMatrix()
    x, y, z, tilt = matrix.A14, matrix.A24, matrix.A34, math.hypot(matrix.A31, matrix.A32)
    terms = {
        "Fixed": (x, y, z, tilt, matrix.A21),
        "Revolute": (x, y, z, tilt),
        "Slider": (x, y, tilt, matrix.A21),
        "Cylindrical": (x, y, tilt),
        "Ball": (x, y, z),
        "Distance": (z, tilt),
    }
    return math.hypot(*terms[joint.JointType])


def origins(result):
    found = [each.model.signature(each.values) / each.model.size for each in result.solutions]
    return np.array(found).reshape(len(found), -1, 3, 4)[..., :3].reshape(len(found), -1)


@pytest.mark.parametrize("seed", range(1, 10))
def test_every_mode_is_assembled_and_leads_to_the_same_modes(doc, seed):
    assembly = random_loop(doc, seed)
    first = ibb.solve(assembly, timeout=None, drive="Joint0")
    assert first.complete
    assert all(each.certified for each in first.solutions)
    for solution in first.solutions:
        ibb.apply(assembly, solution)
        assert max(residual(each) for each in doc.Joints.Group[1:]) < 1e-7
    again = ibb.solve(assembly, timeout=None, drive="Joint0")
    distances = np.abs(origins(first)[:, None] - origins(again)).max(axis=2)
    assert len(first.solutions) == len(again.solutions) == (distances < 1e-7).sum()
