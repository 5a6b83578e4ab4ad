"""Choose the coordinates that best describe a space of motions."""

from __future__ import annotations

import numpy as np

from ...kernel.layout import Floats


def strongest_rows(basis: Floats) -> list[int]:
    """One row for each of the orthonormal columns: each is the longest in what the others leave."""
    rows = []
    for _ in range(basis.shape[1]):
        best = int(np.square(basis).sum(axis=1).argmax())
        along = basis[best] / np.linalg.norm(basis[best])
        basis = basis - np.outer(basis @ along, along)
        rows.append(best)
    return rows
