"""Soft constraints: dimensions that are ranges, and measures with a minimum or a maximum.

design -> one system with ranges and slack variables -> narrowing and a verified shape -> report.
"""
