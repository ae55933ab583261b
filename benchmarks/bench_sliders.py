"""A slider move against a bare redraw of its figure, and the time from key to picture."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import mrcourse as mr
from benchmarks.measure import Row, seconds
from mrcourse.views.sliders import SliderFigure
from tests import jupyter_lab as lab

KEY_TO_PICTURE = 0.150


def rows() -> Iterator[Row]:
    for name, source in lab.SLIDERS.items():
        yield _move(name, _build(source))
    if lab.find_browser():
        yield from _in_a_browser()


def _build(source: str) -> SliderFigure:
    set_up, _, call = source.rpartition("\n")
    names = {"mr": mr}
    exec(set_up, names)
    return eval(call, names)


def _move(name: str, widget: SliderFigure) -> Row:
    slider = next(control for control in widget.controls.values() if hasattr(control, "step"))
    # Each move reaches a new value, so that no cache can serve it.
    room = round((slider.max - slider.value) / slider.step)
    values = cycle([slider.value + slider.step * (1 + i) for i in range(max(room, 2))])

    def move() -> None:
        slider.value = next(values)

    cost, bare = seconds(move, widget.chart.png, repeats=15)
    return Row(f"A move of `{name}`", cost, "a bare redraw", bare, 1.5)


def _in_a_browser() -> Iterator[Row]:
    with (
        TemporaryDirectory() as scratch,
        lab.started_course(Path(scratch)) as address,
        lab.chromium() as browser,
    ):
        sources = ["import mrcourse as mr", *lab.SLIDERS.values()]
        lab.write_notebook(Path(scratch, "course", "sliders.ipynb"), sources)
        page = lab.new_page(browser, address)
        panel = lab.open_notebook(page, "sliders.ipynb")
        lab.run_all(page)
        for index, name in enumerate(lab.SLIDERS, start=1):
            page.evaluate(f"jupyterapp.shell.currentWidget.content.scrollToItem({index})")
            cell = panel.locator(f".jp-CodeCell[data-windowed-list-index='{index}']")
            times = []
            for key in ["ArrowRight", "ArrowLeft"] * 6:
                page.wait_for_timeout(300)
                times.append(lab.press_and_wait(cell, key) / 1000)
            yield Row(f"Key to picture, `{name}`", median(times), "the aim", KEY_TO_PICTURE, 1.2)
