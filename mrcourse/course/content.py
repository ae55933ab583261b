"""Where the course's notebooks and data are, in a wheel or in a checkout."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType

_PACKAGE = Path(__file__).resolve().parent.parent
ROOT = _PACKAGE / "_content" if (_PACKAGE / "_content").is_dir() else _PACKAGE.parent
DATA = ROOT / "data"
LABS = ROOT / "labs"
SOLUTIONS = LABS / "solutions"


def course_files() -> list[Path]:
    """Every file that a working folder holds, relative to `ROOT`."""
    found = [ROOT / "welcome.ipynb"]
    for folder in ("lectures", "labs", "data"):
        found += sorted((ROOT / folder).rglob("*"))
    relative = (path.relative_to(ROOT) for path in found if path.is_file())
    return [
        path
        for path in relative
        if not any(part.startswith((".", "__")) or part == "catalog" for part in path.parts)
    ]


def modules_in(package: str) -> Iterator[ModuleType]:
    """The modules of one of the course's plug-in folders, such as ``keys``."""
    folder = Path(__file__).parent / package
    for module in iter_modules([str(folder)]):
        if not module.name.startswith("_"):
            yield import_module(f"mrcourse.course.{package}.{module.name}")
