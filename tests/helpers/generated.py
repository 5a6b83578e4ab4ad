"""Fully constrained sketches of any size, drawn at a known shape."""

import cmath
import math
import random

from sketches import CENTRE, END, START, Builder, meet


class Truss(Builder):
    """Bars of given length between numbered joints."""

    def __init__(self, doc, **options):
        super().__init__(doc, **options)
        self.joints, self.vertices = [], {}

    def joint(self, at):
        self.joints.append(complex(at))
        return len(self.joints) - 1

    def bar(self, first, second, has_length=True):
        line = self.line(self.joints[first], self.joints[second])
        for joint, end in ((first, START), (second, END)):
            if self.vertices.setdefault(joint, (line, end)) != (line, end):
                self.add("Coincident", line, end, *self.vertices[joint])
        if has_length:
            self.add("Distance", line, abs(self.joints[second] - self.joints[first]))
        return line

    def ground(self, length):
        """Joints 0 and 1, along x from the origin."""
        line = self.bar(self.joint(0), self.joint(length), has_length=False)
        self.add("Coincident", line, START, *self.origin)
        self.add("Horizontal", line)
        self.add("DistanceX", line, START, line, END, length)
        return line


def triangle_chain(doc, constraints):
    """A strip in which each joint hangs from the two before it."""
    truss, chance = Truss(doc), random.Random(1)
    truss.ground(10)
    while len(truss.constraints) < constraints - 4:
        count = len(truss.joints)
        at = complex(10 + 8 * (count // 2 - 1) + 4 * (count % 2 - 1), 8 * (1 - count % 2))
        at += 8 * (count % 2) + complex(chance.uniform(-1, 1), chance.uniform(-1, 1))
        new = truss.joint(at)
        truss.bar(new - 2, new)
        truss.bar(new - 1, new)
    return truss.done(solve=False)


def sierpinski(doc, level):
    """Triangles of bars, three of which make up each triangle of the next level."""
    truss, chance = Truss(doc), random.Random(1)

    def middle(first, second):
        ends = truss.joints[first], truss.joints[second]
        # No three joints are in line, which would be a singular position.
        return truss.joint(sum(ends) / 2 + (ends[1] - ends[0]) * 1j * chance.uniform(0.02, 0.06))

    def fill(a, b, c, depth):
        if depth == 0:
            return [truss.bar(*ends) for ends in ((a, b), (b, c), (c, a))]
        ab, bc, ca = middle(a, b), middle(b, c), middle(c, a)
        for corners in ((a, ab, ca), (ab, b, bc), (ca, bc, c)):
            fill(*corners, depth - 1)

    fill(*(truss.joint(at) for at in (0, 100, 50 + 87j)), level)
    truss.add("Coincident", *truss.vertices[0], *truss.origin)
    truss.add("Horizontal", *truss.vertices[0], *truss.vertices[1])
    return truss.done(solve=False)


def plate_of_holes(doc, constraints):
    """Equal holes in rows, each dimensioned from its neighbour."""
    b = Builder(doc)
    holes = constraints // 3
    across = math.isqrt(holes)
    for hole in range(holes):
        row, column = divmod(hole, across)
        b.circle((10 * column, 10 * row), 3)
        if hole == 0:
            b.fix(hole, CENTRE, (0, 0))
            b.add("Radius", hole, 3)
            continue
        before = hole - 1 if column else hole - across
        b.add("Horizontal" if column else "Vertical", before, CENTRE, hole, CENTRE)
        b.add("DistanceX" if column else "DistanceY", before, CENTRE, hole, CENTRE, 10)
        b.add("Equal", before, hole)
    return b.done(solve=False)


def random_sketch(doc, seed, steps=4, **options):
    """Returns the sketch, and where the vertices of its known shape are."""
    chance, truss = random.Random(seed), Truss(doc, **options)
    lines = {truss.ground(chance.uniform(20, 40)): (0, 1)}
    for _ in range(steps):
        line = chance.choice(list(lines))
        first, second = (truss.joints[joint] for joint in lines[line])
        turn = chance.choice((-1, 1)) * chance.uniform(25, 65) + chance.choice((0, 90))
        turn = turn if 20 < abs(turn) < 160 else 70.0
        step = chance.choice(_STEPS)
        lines.update(step(truss, chance, line, lines[line], first, second, turn))
    sketch = truss.done(solve=False)
    return sketch, {vertex: truss.at(truss.joints[j]) for j, vertex in truss.vertices.items()}


def _arm(truss, ends, first, second, turn, length, has_length=True):
    new = truss.joint(second + cmath.rect(length, cmath.phase(second - first) + math.radians(turn)))
    return truss.bar(ends[1], new, has_length), new


def _two_bars(truss, chance, line, ends, first, second, turn):
    reach = abs(second - first)
    radii = (reach * chance.uniform(0.65, 1.2) for _ in range(2))
    new = truss.joint(meet(first, next(radii), second, next(radii), chance.choice((-1, 1))))
    return {truss.bar(end, new): (end, new) for end in ends}


def _at_an_angle(truss, chance, line, ends, first, second, turn):
    bar, new = _arm(truss, ends, first, second, turn, chance.uniform(10, 40))
    truss.add("Angle", line, bar, turn)
    return {bar: (ends[1], new)}


def _square_and_equal(truss, chance, line, ends, first, second, turn):
    bar, new = _arm(truss, ends, first, second, math.copysign(90, turn), abs(second - first), False)
    truss.add("Perpendicular", line, bar)
    truss.add("Equal", line, bar)
    return {bar: (ends[1], new)}


def _off_the_line(truss, chance, line, ends, first, second, turn):
    length, turn = chance.uniform(10, 40), math.copysign(chance.uniform(20, 70), turn)
    bar, new = _arm(truss, ends, first, second, turn, length)
    truss.add("Distance", bar, END, line, length * abs(math.sin(math.radians(turn))))
    return {bar: (ends[1], new)}


def _mirrored(truss, chance, line, ends, first, second, turn):
    found = _at_an_angle(truss, chance, line, ends, first, second, turn)
    (bar,) = found
    other, new = _arm(truss, ends, first, second, -turn, abs(truss.joints[-1] - second), False)
    truss.add("Symmetric", bar, END, other, END, line)
    return {**found, other: (ends[1], new)}


def _inscribed_circle(truss, chance, line, ends, first, second, turn):
    found = _at_an_angle(truss, chance, line, ends, first, second, turn)
    back, forth = ((at - second) / abs(at - second) for at in (first, truss.joints[-1]))
    radius = chance.uniform(2, 6)
    centre = truss.joint(second + (back + forth) * radius / abs((forth / back).imag))
    circle = truss.circle(truss.joints[centre], radius)
    truss.vertices[centre] = circle, CENTRE
    truss.add("Radius", circle, radius)
    for touched in (line, *found):
        truss.add("Tangent", touched, circle)
    return found


def _bend(truss, chance, line, ends, first, second, turn):
    radius, along = chance.uniform(5, 15), (second - first) / abs(second - first)
    start, centre = math.degrees(cmath.phase(along)) - 90, second + 1j * along * radius
    arc = truss.arc(centre, radius, start, start + abs(turn))
    truss.vertices[truss.joint(centre + cmath.rect(radius, math.radians(start + abs(turn))))] = (
        arc,
        END,
    )
    truss.add("Radius", arc, radius)
    truss.add("Angle", arc, abs(turn))
    truss.add("Coincident", line, END, arc, START)
    truss.add("Tangent", line, arc)
    return {}


_STEPS = (
    _two_bars,
    _at_an_angle,
    _square_and_equal,
    _off_the_line,
    _mirrored,
    _inscribed_circle,
    _bend,
)
