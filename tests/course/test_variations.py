import pytest

from mrcourse.course import datasets
from mrcourse.course.variation import loader_of, variations


@pytest.mark.parametrize("recipe", variations(), ids=lambda recipe: recipe.name)
def test_a_recipe_gives_new_numbers_in_the_same_columns(recipe):
    first, second = (recipe.for_student("secret", student) for student in ("a", "b"))
    assert any(not first[name].equals(second[name]) for name in first)
    for name, table in first.items():
        assert set(table.columns) == {*datasets.read(name).columns, "data"}
    assert recipe.lesson(loader_of(first)) == recipe.taught
