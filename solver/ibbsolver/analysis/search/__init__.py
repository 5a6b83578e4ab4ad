"""All solutions of a plan, by inter-block backtracking."""
