"""Collect the text of every `tr("...")` into translations/IBB_LOCALE.ts, for Qt Linguist.

Qt's own collector files a bare `tr` under the class around it, while ours has one context.
Translations that the file already has are kept.
"""

import argparse
import ast
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

CHECKOUT = Path(__file__).resolve().parent.parent


def texts() -> Iterator[str]:
    for path in sorted((CHECKOUT / "freecad_ibb").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            match node:
                case ast.Call(func=ast.Name(id="tr"), args=[ast.Constant(value=str(text))]):
                    yield text
                case ast.Call(func=ast.Name(id="tr")):
                    raise ValueError(f"{path}:{node.lineno}: tr() takes one literal string")


def update(catalogue: Path, locale: str) -> None:
    known = {}
    if catalogue.exists():
        messages = ElementTree.parse(catalogue).iter("message")
        known = {message.findtext("source"): message for message in messages}
    root = ElementTree.Element("TS", version="2.1", language=locale)
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "IBB"
    for text in dict.fromkeys(texts()):
        context.append(known[text] if text in known else _untranslated(text))
    ElementTree.indent(root)
    catalogue.parent.mkdir(exist_ok=True)
    ElementTree.ElementTree(root).write(catalogue, encoding="utf-8", xml_declaration=True)


def _untranslated(text: str) -> ElementTree.Element:
    message = ElementTree.Element("message")
    ElementTree.SubElement(message, "source").text = text
    ElementTree.SubElement(message, "translation", type="unfinished")
    return message


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("locale", metavar="LOCALE", help="such as de or pt-BR")
    locale = parser.parse_args().locale
    catalogue = CHECKOUT / "translations" / f"IBB_{locale}.ts"
    update(catalogue, locale)
    print(f"Translate {catalogue}, then compile it with Qt's lrelease.")
