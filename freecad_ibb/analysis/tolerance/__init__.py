"""Tolerance analysis: text -> ranges and measures -> proved worst case and estimates -> words."""
