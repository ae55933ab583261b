"""Write mrcourse/__init__.pyi, the list of public names, from each module's ``__all__``."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent / "mrcourse"
STUB = PACKAGE / "__init__.pyi"


def exported(path: Path) -> list[str]:
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            return sorted(ast.literal_eval(node.value))
    return []


def stub() -> str:
    lines = ["# Written by tools/exports.py.", "# ruff: noqa", "# fmt: off"]
    for path in sorted(PACKAGE.rglob("*.py"), key=lambda path: path.parts):
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        lines += [f"from .{module} import {name} as {name}" for name in exported(path)]
    return "\n".join([*lines, "", "__version__: str", ""])


if __name__ == "__main__":
    draft = STUB.with_suffix(".draft")
    draft.write_text(stub(), encoding="utf-8", newline="\n")
    draft.replace(STUB)
