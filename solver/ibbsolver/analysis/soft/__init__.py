"""Soft constraints, after Wang and Nnaji: any number of constraints on variables with ranges.

system -> separable form -> piecewise linear enclosure -> linear narrowing, repeated by the
contractor -> subpaving -> narrowed ranges, active constraints and a verified point.
"""
