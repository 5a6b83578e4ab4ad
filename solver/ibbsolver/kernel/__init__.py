"""The compiled numerical core: tape -> intervals -> contractors -> block search -> IBB.

Systems are data (`layout`), so a new system compiles nothing. Every function here also runs as
plain Python, with the same guarantees (`jit`).
"""
