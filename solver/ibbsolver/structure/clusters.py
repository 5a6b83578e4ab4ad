"""Rigid clusters: build a framework from triangles of smaller rigid parts, down to its bars."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass

from .bars import Bar, Framework, Point


@dataclass(frozen=True, eq=False)
class Cluster:
    """A bar, the ground of all given points, or three clusters hinged to one another."""

    points: frozenset[Point]
    is_grounded: bool = False
    bar: Bar | None = None
    triangle: Triangle | None = None


@dataclass(frozen=True, eq=False)
class Triangle:
    """Each arm joins the base at its hinge and the other arm at the apex."""

    base: Cluster
    arms: tuple[Cluster, Cluster]
    hinges: tuple[Point, Point]
    apex: Point


def assemble(framework: Framework) -> Cluster | None:
    """The cluster that holds every point; None if triangles do not build the framework."""
    pending = [Cluster(frozenset(bar[:2]), bar=bar) for bar in framework.bars]
    given = {point for bar in pending for point in bar.points} - set(framework.joints)
    pending.append(Cluster(frozenset(given), is_grounded=True))
    meeting: dict[Point, list[Cluster]] = defaultdict(list)
    for cluster in pending:
        for point in cluster.points:
            meeting[point].append(cluster)
    used: set[Cluster] = set()
    for cluster in pending:
        three = None if cluster in used else _find_triangle(cluster, meeting)
        if three is None:
            continue
        merged = _merge(three)
        used.update(three)
        pending.append(merged)
        for point in merged.points:
            meeting[point] = [each for each in meeting[point] if each not in used] + [merged]
    return pending[-1] if len(used) == len(pending) - 1 else None


def _find_triangle(cluster: Cluster, meeting: dict[Point, list[Cluster]]) -> list[Cluster] | None:
    neighbours = [
        other
        for point in sorted(cluster.points)
        for other in meeting[point]
        if other is not cluster
    ]
    for first, second in itertools.combinations(neighbours, 2):
        three = [cluster, first, second]
        shared = [a.points & b.points for a, b in itertools.combinations(three, 2)]
        if all(len(points) == 1 for points in shared) and len(set(shared)) == 3:
            return three
    return None


def _merge(three: list[Cluster]) -> Cluster:
    """The base keeps its frame, so it is the ground or else the part with most points."""
    first, second, base = sorted(three, key=lambda each: (each.is_grounded, len(each.points)))
    hinges = (min(first.points & base.points), min(second.points & base.points))
    triangle = Triangle(base, (first, second), hinges, min(first.points & second.points))
    return Cluster(base.points | first.points | second.points, base.is_grounded, None, triangle)
