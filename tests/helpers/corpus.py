"""The outside collection of real sketches, with what FreeCAD 1.0 says of each."""

import csv
import itertools
import random
import re
import zipfile

import FreeCAD


def rows(shared):
    with (shared / "corpus" / "sketches.tsv").open(encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t"))


def is_clean(row):
    """Whether FreeCAD solves it without a complaint."""
    return row["solve"] == "0"


def can_open(path):
    """FreeCAD 0.20 can crash on a document that was saved by 1.1 or later."""
    if int(FreeCAD.Version()[0]) >= 1:
        return True
    with zipfile.ZipFile(path) as archive, archive.open("Document.xml") as text:
        return re.search(rb'ProgramVersion="1\.[1-9]', text.read(1000)) is None


def sketches(shared, sample=None, where=None, seed=1):
    """Yields (row, sketch). Each document is open only while its sketches are yielded.

    `where` selects rows. `sample` is a number of documents, since opening them is what takes time.
    """
    chosen = [row for row in rows(shared) if where is None or where(row)]
    files = sorted({row["file"] for row in chosen})
    files = [name for name in files if can_open(shared / "corpus" / name)]
    if sample is not None:
        small = [name for name in files if (shared / "corpus" / name).stat().st_size < 300_000]
        files = random.Random(seed).sample(small, min(sample, len(small)))
    chosen = sorted((row for row in chosen if row["file"] in files), key=lambda row: row["file"])
    for name, group in itertools.groupby(chosen, key=lambda row: row["file"]):
        before = set(FreeCAD.listDocuments())
        document = FreeCAD.openDocument(str(shared / "corpus" / name))
        try:
            for row in group:
                if sketch := document.getObject(row["sketch"]):
                    yield row, sketch
        finally:
            while opened := set(FreeCAD.listDocuments()) - before:
                FreeCAD.closeDocument(opened.pop())
