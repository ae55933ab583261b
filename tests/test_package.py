"""What holds for the package as a whole: its layers, its generated files and its promises."""

import ast
import subprocess
import sys

import pytest

from mrcourse.course import content
from tools import build_docs, exports

# A module may import from its own layer and from those after it.
LAYERS = (
    {"cli", "__main__"},
    {"course", "field"},
    {"views"},
    {"closed", "open", "diagnostics", "planning", "simulation"},
)


def layer(part):
    return next((rank for rank, parts in enumerate(LAYERS) if part in parts), len(LAYERS))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    wrong_way = []
    for path in exports.PACKAGE.rglob("*.py"):
        own = layer(path.relative_to(exports.PACKAGE).parts[0].removesuffix(".py"))
        for name in imports(path):
            top, _, rest = name.partition(".")
            upward = top == "mrcourse" and rest and layer(rest.split(".")[0]) < own
            draws = top in ("matplotlib", "ipywidgets") and own > layer("views")
            if upward or draws:
                wrong_way.append((path.name, name))
    assert wrong_way == []


def test_one_estimate_loads_no_heavy_library():
    script = "import sys, mrcourse as mr; mr.chapman(683, 587, 149).ci(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"pandas", "matplotlib", "ipywidgets", "scipy.stats"}.isdisjoint(loaded)


def test_the_list_of_public_names_is_fresh():
    assert exports.STUB.read_text(encoding="utf-8") == exports.stub(), "run tools/exports.py"


@pytest.mark.parametrize("name", build_docs.PAGES)
def test_generated_pages_are_fresh(name):
    page = (content.ROOT / name).read_text(encoding="utf-8")
    assert page == build_docs.page(name), "run tools/build_docs.py"
