"""Commands, task panels and overlays. Only this package imports Qt or pivy."""
