"""The kernel is cached under all its sources, and gives the same guarantees uncompiled."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from ibbsolver.kernel import cache, ibb


def test_the_same_source_runs_uncompiled(checkout):
    names = ("containment", "ieee1788", "search")
    tests = [str(Path(__file__).with_name(f"test_{name}.py")) for name in names]
    tests.append(
        f"{Path(__file__).with_name('test_certificate.py')}::test_no_tube_reaches_past_a_fold"
    )
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-W", "error", *tests],
        cwd=checkout,
        env=os.environ | {"IBB_NO_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_search_releases_the_gil():
    assert ibb.advance.targetoptions["nogil"]


def test_a_change_in_any_kernel_file_changes_the_cache(tmp_path):
    sources = shutil.copytree(Path(cache.__file__).parent, tmp_path / "kernel")
    assert cache.source_key(sources) == cache.folder().name
    with (sources / "arithmetic.py").open("a") as file:
        file.write("\n")
    assert cache.source_key(sources) != cache.folder().name
