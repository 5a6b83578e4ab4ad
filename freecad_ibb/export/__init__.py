"""Writes results to files and spreadsheets. It needs no GUI."""
