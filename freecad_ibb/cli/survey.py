"""Diagnose every sketch and assembly of many documents, a line each."""

from __future__ import annotations

import argparse
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .. import objects
from ..errors import Error
from . import documents, output, status

UNREADABLE, FAILED = "unreadable", "failed"


def documents_in(folder: Path) -> list[Path]:
    """At any depth, without FreeCAD's backups and hidden files."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() == ".fcstd")
    paths = sorted(path for path in found if path.is_file() and not path.name.startswith("."))
    if not paths:
        raise Error(f"{folder} holds no FreeCAD document (.FCStd).")
    return paths


def objects_in(document: Any) -> list[Any]:
    return [obj for obj in document.Objects if objects.is_supported(obj)]


def run(paths: Sequence[Path], folder: Path, options: argparse.Namespace) -> int:
    documents.require_freecad()
    rows = []
    for path in paths:
        file = path.relative_to(folder).as_posix()
        for count, row in enumerate(_rows(path, options)):
            rows.append({"file": file, **row})
            if not options.json:
                print(*([] if count else [file]), _line(row), sep="\n", flush=True)
    verdicts = Counter(row["verdict"] for row in rows)
    certified = sum(row["certified"] for row in rows)
    if options.json:
        output.print_json({"objects": rows, "verdicts": verdicts, "certified": certified})
    else:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
        print(f"\n{certified} of {len(rows)} certified as drawn. {counts}".rstrip())
    if verdicts[FAILED]:
        return status.CANNOT_RUN
    return status.OK if certified == len(rows) else status.NOT_PROVED


def _rows(path: Path, options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    try:
        with documents.open_document(path) as document:
            for obj in objects_in(document):
                started = time.perf_counter()
                row = {"object": obj.Name, "label": obj.Label, **_row(obj, options)}
                yield row | {"seconds": time.perf_counter() - started}
    except Error as error:
        yield {
            "object": "",
            "label": "",
            **_without_diagnosis(UNREADABLE, str(error)),
            "seconds": 0,
        }


def _row(obj: Any, options: argparse.Namespace) -> dict[str, Any]:
    from ..analysis.diagnosis import diagnose

    try:
        found = diagnose(obj, options.timeout, choose=options.choose)
        messages = [str(group) for _, group in found.findings]
        messages += [found.flips.summary] if options.flips and found.certified else []
    except Error as error:
        return _without_diagnosis(UNREADABLE, str(error))
    except Exception as error:  # a fault of ours must not hide the rest of the folder
        return _without_diagnosis(FAILED, f"The workbench failed: {error!r}")
    verdict, certified = str(found.verdict), found.certified
    return {"verdict": verdict, "certified": certified, "dof": found.dof, "messages": messages}


def _without_diagnosis(verdict: str, message: str) -> dict[str, Any]:
    return {"verdict": verdict, "certified": False, "dof": None, "messages": [message]}


def _line(row: dict[str, Any]) -> str:
    name = row["object"] + (f" ({row['label']})" if row["label"] != row["object"] else "")
    freedom = "" if row["dof"] is None else f"{row['dof']} DoF"
    proof = "certified" if row["certified"] else "not certified"
    line = f"  {name:<32} {row['verdict']:<17} {freedom:>8}  {proof:<13} {row['seconds']:7.3f} s"
    return "\n".join([line, *(f"      {message}" for message in row["messages"])])
