"""Personal data for Labs 1, 3, 4 and 5. Set MRCOURSE_STUDENTS=300 to try a larger class."""

import hashlib
import os

import numpy as np
import pytest

import mrcourse as mr
from mrcourse.course import datasets, notebooks
from mrcourse.course.answer_key import AnswerKey
from mrcourse.course.capture_tables import movement_in
from mrcourse.course.labs import choose_labs
from mrcourse.course.questions import Choice
from mrcourse.course.variation import loader_of
from mrcourse.course.variations import george_pike, lab01_hypothesis_tests, lab04_composition
from tests.course.short_course_tables import assert_tables_count_the_fish

STUDENTS = int(os.environ.get("MRCOURSE_STUDENTS", "5"))
LABS = choose_labs(["1", "3-5"])
MODULES = (george_pike, lab01_hypothesis_tests, lab04_composition)
RECIPES = [recipe for module in MODULES for recipe in module.VARIATIONS]
COURSE = AnswerKey()
# Besides the choices, these numbers are conclusions too.
DESIGN = (".df", ".length", ".strata", ".groups")


def data_for(student):
    return {
        name: table
        for recipe in RECIPES
        for name, table in recipe.for_student("secret", str(student)).items()
    }


def is_conclusion(question):
    return isinstance(question, Choice) or question.id.endswith(DESIGN)


def test_every_data_set_of_these_labs_varies():
    assert set(data_for(0)) == set().union(*(lab.data_sets for lab in LABS))


def test_the_numbers_change_and_the_conclusions_do_not():
    questions = [COURSE[name] for lab in LABS for name in lab.variables]
    copied = []
    for student in range(STUDENTS):
        load = loader_of(data_for(student))
        key = AnswerKey(load)
        boot = mr.darroch(*movement_in(load, "george-pike-1987")).bootstrap(1000, seed=1)
        for part in ("se", "bias", "share"):
            assert key[f"lab5.p1.q9.boot.{part}"].judge(boot).outcome == "correct", student
        for question in questions:
            if is_conclusion(question):
                assert key[question.id].value == question.value, (student, question.id)
            else:
                copied.append(key[question.id].judge(question.value).outcome == "correct")
    assert np.mean(copied) < 0.15


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labs") / datasets.PERSONAL_FOLDER
    folder.mkdir()
    for name, table in data_for("one student").items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    return folder


def test_a_students_tables_count_their_fish(handout):
    assert_tables_count_the_fish(lambda name: datasets.read(name, handout))


@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.name)
def test_the_solution_passes_on_personal_data(lab, handout, monkeypatch):
    monkeypatch.chdir(handout.parent)
    names = {}
    for cell in lab.solution.cells:
        if asked := notebooks.checked(cell):
            assert mr.check(asked[0], names[asked[1]]).passed, asked
        elif cell.cell_type == "code":
            exec(cell.source, names)


def test_a_seed_gives_the_same_data_in_every_release(handout):
    files = b"".join(path.read_bytes() for path in sorted(handout.iterdir(), key=str))
    assert hashlib.sha256(files).hexdigest()[:16] == "e66e9d70c38a3f4c"
