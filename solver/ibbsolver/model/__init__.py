"""Expressions, systems of constraints, their readers, and the compiler to a flat tape."""
