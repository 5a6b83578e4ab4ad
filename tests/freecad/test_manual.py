"""The Python examples of each page of the manual run, in order, in an empty folder."""

import re
from pathlib import Path

import pytest

from freecad_ibb import examples

CHECKOUT = Path(__file__).resolve().parents[2]
ASSEMBLY_EXAMPLES = list(filter(examples.is_assembly, examples.titles()))


def examples_of(page):
    """Each block, padded so that a traceback has the page's own line numbers."""
    text = page.read_text("utf-8")
    blocks = re.finditer(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return ["\n" * text.count("\n", 0, block.start(1)) + block[1] for block in blocks]


def pages():
    for page in [*CHECKOUT.glob("README.md"), *sorted(CHECKOUT.glob("docs/**/*.md"))]:
        if code := "".join(examples_of(page)):
            has_assembly = any(f'"{name}"' in code for name in ASSEMBLY_EXAMPLES)
            marks = [pytest.mark.freecad1("it shows an assembly")] if has_assembly else []
            yield pytest.param(page, id=page.relative_to(CHECKOUT).as_posix(), marks=marks)


@pytest.mark.parametrize("page", list(pages()))
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for example in examples_of(page):
        exec(compile(example, str(page), "exec"), namespace)
