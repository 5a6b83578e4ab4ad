"""Writes a tolerance analysis to a file, or to a spreadsheet in a document."""

from __future__ import annotations

import csv
import decimal
import io
import json
import os
from pathlib import Path
from typing import Any

from .. import objects
from ..analysis.tolerance.findings import Analysis
from ..errors import Error
from ..files import as_path, replacing
from . import tolerance_data, tolerance_report
from .tolerance_data import Bound, Cell

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_INVISIBLE = "\N{ZERO WIDTH SPACE}"
_DIGITS_IN_A_SHEET = 14  # FreeCAD saves one more


def write_report(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    """Write an HTML report, a CSV table or JSON, as the file's ending says."""
    _check(analysis)
    path = as_path(path)
    text = _FORMATS[report_format(path)](analysis)
    with replacing(path) as draft:
        draft.write_bytes(text.encode("utf-8", "replace"))


def report_format(path: Path) -> str:
    if path.suffix.lower() not in _FORMATS:
        raise Error(f"A report's name must end in .html, .csv or .json, unlike {path.name!r}.")
    return path.suffix.lower()


def write_spreadsheet(analysis: Analysis, document: Any) -> Any:
    """Add a spreadsheet with the analysis to the document, in one undo step, and return it."""
    _check(analysis)
    try:
        is_open = document.isDerivedFrom("App::Document")  # a Body has addObject too
    except (AttributeError, ReferenceError, RuntimeError, TypeError):
        is_open = False
    if not is_open:
        raise Error("Expected an open FreeCAD document.")
    with objects.undo_step(document, "Export tolerances"):
        sheet = document.addObject("Spreadsheet::Sheet", "Tolerances")
        sheet.Label = f"Tolerances of {analysis.specification.model.label}"
        rows = tolerance_data.rows(analysis)
        for number, row in enumerate(rows, 1):
            for letter, cell in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", row, strict=False):
                _put(sheet, f"{letter}{number}", cell)
            if row and (number == 1 or not rows[number - 2]):
                sheet.setStyle(f"A{number}:Z{number}", "bold")
        sheet.setColumnWidth("A", 160)
        sheet.recompute()
    return sheet


def _check(analysis: Analysis) -> None:
    if not isinstance(analysis, Analysis):
        raise Error(f"Expected what a study's analyse() returns, not {type(analysis).__name__}.")


def _put(sheet: Any, address: str, cell: Cell) -> None:
    if isinstance(cell, str) and cell:
        text = "".join(each if each.isprintable() else " " for each in cell)
        sheet.set(address, f"'{text}")
        # FreeCAD 0.20 saves it without the quote, and would read it back as a formula or a number.
        if sheet.getContents(address) != f"'{text}" and not text[0].isalpha():
            sheet.set(address, f"'{_INVISIBLE}{text}")
    elif isinstance(cell, Bound):
        rounding = decimal.ROUND_CEILING if cell.is_upper else decimal.ROUND_FLOOR
        sheet.set(address, str(decimal.Context(_DIGITS_IN_A_SHEET, rounding).create_decimal(cell)))
    elif isinstance(cell, int | float):
        sheet.set(address, repr(cell))


def _csv(analysis: Analysis) -> str:
    """With a byte-order mark, without which Excel misreads ± and °."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_inert(cell) for cell in row] for row in tolerance_data.rows(analysis))
    return "\N{BYTE ORDER MARK}" + text.getvalue()


def _inert(cell: Cell) -> Cell:
    """Spreadsheets run text that starts like a formula, also after a mark that they split at."""
    if not isinstance(cell, str):
        return cell
    text = "".join(each if each.isprintable() else " " for each in cell)
    parts = text.split(";")
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(_FORMULA_STARTS) else part for part in parts
    )


def _json(analysis: Analysis) -> str:
    return json.dumps(tolerance_data.as_data(analysis), indent=2, allow_nan=False) + "\n"


_FORMATS = {
    ".html": tolerance_report.page,
    ".htm": tolerance_report.page,
    ".csv": _csv,
    ".json": _json,
}
