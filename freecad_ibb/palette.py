"""The colours of panels, overlays and exports.

The hues are Okabe and Ito's, which colour-blind people can tell apart. The three verdicts also
differ in lightness (red darkest, amber lightest), so that they survive a grey print.
"""

GREEN = "#009e73"  # proved feasible, safe or certified
AMBER = "#f5c242"  # undecided
RED = "#a8231b"  # proved impossible or violated
BLUE = "#0072b2"
SKY = "#56b4e9"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
GREY = "#8a8a8a"


def rgb(colour: str) -> tuple[float, float, float]:
    """Red, green and blue, from 0 to 1, of a colour written "#rrggbb"."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return red / 255, green / 255, blue / 255
