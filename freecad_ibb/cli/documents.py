"""Opens a FreeCAD document for a sub-command, and finds the object that the user means."""

import argparse
import contextlib
import io
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.parsers import expat

from .. import objects
from ..errors import Error
from .relaunch import NeedsFreeCAD


def add_object_arguments(
    parser: argparse.ArgumentParser, file_help: str = "a FreeCAD document"
) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=file_help)
    parser.add_argument(
        "--object",
        metavar="NAME",
        help="the sketch's or assembly's name or label, if FILE has several",
    )


def is_document(path: Path) -> bool:
    return path.suffix.lower() in (".fcstd", ".fcbak")


def require_freecad() -> None:
    """From plain Python, start the command line anew inside FreeCAD. Call it before printing."""
    if "FreeCAD" not in sys.modules:
        raise NeedsFreeCAD


@contextlib.contextmanager
def open_document(path: Path) -> Iterator[Any]:
    """The document, closed unsaved afterwards. Like `require_freecad`, it may start anew."""
    _check_archive(path)
    require_freecad()
    import FreeCAD

    already_open = set(FreeCAD.listDocuments())
    try:
        try:
            # Other add-ons' objects print while they are restored.
            with contextlib.redirect_stdout(io.StringIO()):
                document = FreeCAD.openDocument(str(path.resolve()))
        except (OSError, RuntimeError) as error:
            raise Error(f"FreeCAD cannot open {path}: {error}") from None
        yield document
    finally:
        while opened := set(FreeCAD.listDocuments()) - already_open:
            FreeCAD.closeDocument(opened.pop())


@contextlib.contextmanager
def open_object(options: argparse.Namespace) -> Iterator[Any]:
    """The sketch or assembly that the arguments of `add_object_arguments` name."""
    with open_document(options.file) as document:
        yield find_object(document, options.object)


def find_object(document: Any, name: str | None) -> Any:
    """The object with this name or label; by default the only assembly, or the only sketch."""
    candidates = [obj for obj in document.Objects if objects.is_supported(obj)]
    file = Path(document.FileName).name
    if name is None:
        assemblies = [obj for obj in candidates if obj.isDerivedFrom("Assembly::AssemblyObject")]
        matches = assemblies or candidates
    else:
        matches = [obj for obj in document.Objects if obj.Name == name]
        matches = matches or document.getObjectsByLabel(name)
    if len(matches) == 1:
        return matches[0]
    if not candidates:
        raise Error(f"{file} has no sketch, and no assembly that this FreeCAD can read.")
    listing = ", ".join(
        obj.Name if obj.Label == obj.Name else f"{obj.Name} ({obj.Label})" for obj in candidates
    )
    problem = "several sketches or assemblies" if matches else f"no object named {name!r}"
    raise Error(f"{file} has {problem}. Choose one with --object: {listing}.")


def _check_archive(path: Path) -> None:
    """FreeCAD opens a damaged file as far as it can, and we would answer for half a sketch."""
    if not path.is_file():
        raise Error(f"{path} is a folder." if path.is_dir() else f"{path} does not exist.")
    try:
        with zipfile.ZipFile(path) as archive, archive.open("Document.xml") as content:
            expat.ParserCreate().ParseFile(content)
            is_sound = archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, KeyError, EOFError, RuntimeError):
        is_sound = False
    if not is_sound:
        raise Error(f"{path} is not a FreeCAD document, or it is truncated or damaged.")
