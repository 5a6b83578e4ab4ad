"""The questions that can be asked of a system, each answered with its proof."""
