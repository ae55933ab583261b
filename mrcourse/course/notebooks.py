"""The anatomy of a lab notebook, and the stripper that derives a student's copy."""

import ast
import re
from copy import deepcopy
from pathlib import Path

import nbformat
from nbformat import NotebookNode

# In Markdown the markers stand inside an HTML comment, where they do not show.
_SOLUTION = re.compile(
    r"^([ \t]*)[^\n]*### BEGIN SOLUTION.*?### END SOLUTION[^\n]*", re.DOTALL | re.MULTILINE
)
CHECK = re.compile(r'mr\.check\(\s*"([^"]+)",\s*(\w+),?\s*\)')
WRITTEN_PLACEHOLDER = "*Your answer: double-click here, and replace this line.*"


def read(path: Path) -> NotebookNode:
    return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)


def to_text(notebook: NotebookNode) -> str:
    return nbformat.writes(notebook) + "\n"


def has_solution(cell: NotebookNode) -> bool:
    return _SOLUTION.search(cell.source) is not None


def is_solution_only(cell: NotebookNode) -> bool:
    return "solution-only" in cell.metadata.get("tags", [])


def checked(cell: NotebookNode) -> tuple[str, str] | None:
    """The question id and the variable in a check cell, ``mr.check("id", variable)``."""
    if cell.cell_type != "code":
        return None
    call = CHECK.fullmatch(cell.source.strip())
    return (call[1], call[2]) if call else None


def questions_in(notebook: NotebookNode) -> dict[str, str]:
    """The variable that answers each question, by id."""
    return dict(filter(None, map(checked, notebook.cells)))


def assigned_names(source: str) -> list[str]:
    """The variables that some code sets, in order."""
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)]
    nodes.sort(key=lambda node: (node.lineno, node.col_offset))
    return list(dict.fromkeys(node.id for node in nodes if isinstance(node.ctx, ast.Store)))


def student_copy(solution: NotebookNode) -> NotebookNode:
    """The notebook with ``variable = ...`` for each solution, and with no outputs.

    A cell tagged ``solution-only`` is left out.
    """
    variables = set(questions_in(solution).values())

    def blanks(region: re.Match[str]) -> str:
        names = [name for name in assigned_names(region[0]) if name in variables]
        return "\n".join(f"{name} = ..." for name in names) or "# Your code here"

    copy = without_outputs(solution)
    copy.cells = [cell for cell in copy.cells if not is_solution_only(cell)]
    for cell in copy.cells:
        if cell.cell_type == "code":
            cell.source = _SOLUTION.sub(blanks, cell.source)
        else:
            # A solution's links climb one folder more than its copy's.
            cell.source = _SOLUTION.sub(WRITTEN_PLACEHOLDER, cell.source).replace(
                "](../../", "](../"
            )
    return copy


def without_outputs(notebook: NotebookNode) -> NotebookNode:
    copy = deepcopy(notebook)
    for cell in copy.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return copy
