"""Follow one solution while parameters move, and say what ends it."""
