"""Run notebooks and save them clean. A lab's solution also yields its student copy.

Usage: python tools/build_notebooks.py [NOTEBOOK ...]   (default: every lecture and solution)
"""

import re
import sys
from collections import Counter
from pathlib import Path

from nbclient import NotebookClient
from nbformat import NotebookNode, from_dict

from mrcourse.course import content, notebooks

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def label_cells(notebook: NotebookNode) -> None:
    """Give nbgrader's metadata to the solution and check cells that lack it."""
    taken = {cell.metadata.get("nbgrader", {}).get("grade_id") for cell in notebook.cells}
    for cell in notebook.cells:
        if question := notebooks.checked(cell):
            name = re.sub(r"\W", "-", question[0])
            cell.metadata.nbgrader = _nbgrader(name, grade=True, solution=False)
        elif notebooks.has_solution(cell) and "nbgrader" not in cell.metadata:
            written = cell.cell_type == "markdown"
            kind = "written" if written else "code"
            name = next(f"{kind}-{i}" for i in range(1, 1000) if f"{kind}-{i}" not in taken)
            taken.add(name)
            cell.metadata.nbgrader = _nbgrader(name, grade=written, solution=True)


def _nbgrader(name: str, grade: bool, solution: bool) -> NotebookNode:
    fields = {"grade": grade, "grade_id": name, "locked": not solution, "solution": solution}
    return from_dict(
        fields | {"schema_version": 3, "task": False} | ({"points": 1} if grade else {})
    )


def check_variables(notebook: NotebookNode) -> None:
    """Marking reads each answer by its variable, so each is set in one solution cell."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    checks = [notebooks.checked(cell) for cell in code if "mr.check(" in cell.source]
    if None in checks:
        raise SystemExit('A check stands alone in its cell, as mr.check("id", variable).')
    if len(checks) != len(notebooks.questions_in(notebook)):
        raise SystemExit("A question is checked twice.")
    setters = Counter(name for cell in code for name in notebooks.assigned_names(cell.source))
    for variable in notebooks.questions_in(notebook).values():
        if setters[variable] != 1:
            raise SystemExit(f"{variable} is set in {setters[variable]} cells; it must be one.")


def run_and_save(notebook: NotebookNode, path: Path) -> None:
    NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        store_widget_state=False,
        resources={"metadata": {"path": str(path.parent)}},
    ).execute()
    notebook.metadata = from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata = from_dict(
            {k: v for k, v in cell.metadata.items() if k in ("nbgrader", "tags")}
        )
        for output in cell.get("outputs", []):
            # A saved widget is dead; without its view the static picture shows.
            output.get("data", {}).pop(WIDGET_VIEW, None)
            if output.get("name") == "stderr":
                raise SystemExit(f"{path.name} writes to stderr:\n{output.text}")
    path.write_text(notebooks.to_text(notebook), encoding="utf-8", newline="\n")
    print("saved", path.relative_to(content.ROOT))


def build(path: Path) -> None:
    notebook = notebooks.read(path)
    is_lab = path.parent == content.SOLUTIONS
    if is_lab:
        check_variables(notebook)
        label_cells(notebook)
    run_and_save(notebook, path)
    if is_lab:
        for cell in filter(notebooks.checked, notebook.cells):
            if not (reply := cell.outputs[-1].data["text/plain"]).startswith("Correct"):
                raise SystemExit(f"The solution fails {cell.source}: {reply}")
        run_and_save(notebooks.student_copy(notebook), content.LABS / path.name)


if __name__ == "__main__":
    everything = [
        content.ROOT / "welcome.ipynb",
        *sorted((content.ROOT / "lectures").glob("*.ipynb")),
        *sorted(content.SOLUTIONS.glob("*.ipynb")),
    ]
    for chosen in [Path(word).resolve() for word in sys.argv[1:]] or everything:
        build(chosen)
