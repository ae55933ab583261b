import re

import pytest

from mrcourse.course import content, notebooks

PAGES = [
    content.ROOT / "README.md",
    *sorted((content.ROOT / "docs").glob("*.md")),
    *(content.ROOT / path for path in content.course_files() if path.suffix == ".ipynb"),
]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = notebooks.read(path).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(content.ROOT).as_posix())
def test_every_link_leads_to_a_file_that_the_reader_has(path):
    targets = re.findall(r"\]\(([^):#\s]+\.\w+)[)#]", prose(path))
    found = {target: (path.parent / target).resolve() for target in targets}
    assert [target for target, file in found.items() if not file.is_file()] == []
    if path.suffix == ".ipynb":
        laid_out = {content.ROOT / file for file in content.course_files()}
        assert [target for target, file in found.items() if file not in laid_out] == []
