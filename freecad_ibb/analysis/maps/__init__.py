"""Feasibility maps and workspaces of a Model: projections, in the user's terms.

A `Request` and a study's `Specification` give a `Survey`, the system to project. `blank_map` lays
out its `Chart`, and `Map.refine` fills that in. All of it is plain data, for any thread.
"""

from .chart import Axis, Chart, Request
from .map import Design, Map, blank_map, fingerprint_of

__all__ = ["Axis", "Chart", "Design", "Map", "Request", "blank_map", "fingerprint_of"]
