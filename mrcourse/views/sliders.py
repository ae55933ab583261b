"""The frame of every slider widget: controls, a picture, a caption and a place for errors."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import ipywidgets as widgets

from mrcourse.views.figures import Chart


def slider(
    label: str, value: float, low: float, high: float, step: float, readout: str | None = None
) -> widgets.Widget:
    """A slider with room for its label. Whole-number arguments give whole-number values."""
    whole = all(isinstance(number, int) for number in (value, low, high, step))
    kind = widgets.IntSlider if whole else widgets.FloatSlider
    return kind(
        description=label,
        value=value,
        min=low,
        max=high,
        step=step,
        readout_format=readout or (",d" if whole else ".2f"),
        style={"description_width": "180px"},
        layout={"width": "400px"},
    )


class SliderFigure(widgets.VBox):
    """Redraws one reused figure whenever a control moves.

    ``update`` takes the controls' values by name, changes the figure's artists in place
    (far quicker than clearing the axes) and returns a caption in plain text.
    """

    def __init__(
        self, chart: Chart, controls: Mapping[str, widgets.Widget], update: Callable[..., str]
    ) -> None:
        self.chart, self.controls, self._update = chart, dict(controls), update
        self.caption, self.error = "", ""
        width = f"{chart.get_figwidth() * chart.dpi:.0f}px"
        self.image = widgets.Image(format="png", layout={"width": width, "max_width": "100%"})
        self._text = widgets.HTML()
        panel = widgets.HBox(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        # An Image widget has no alt text, and a tooltip breaks it in the browser.
        alt = widgets.HTML(f'<span role="img" aria-label="{escape(chart.alt)}"></span>')
        alt.layout = {"height": "0", "margin": "0"}
        super().__init__([panel, alt, self.image, self._text])
        self.redraw()
        # The layout is settled now; solving it again would slow every move.
        chart.set_layout_engine("none")
        for control in self.controls.values():
            control.observe(self.redraw, names="value")

    def redraw(self, _change: Any = None) -> None:
        """Update the figure and caption from the controls."""
        try:
            values = {name: control.value for name, control in self.controls.items()}
            self.caption, self.error = self._update(**values), ""
            self.image.value = self.chart.png()
        except Exception as error:  # JupyterLab would hide it
            self.caption, self.error = "", f"Cannot draw this: {error}"
        role = ' role="alert" style="color:#b00020;font-weight:bold"' if self.error else ""
        text = escape(self.error or self.caption).replace("\n", "<br>")
        self._text.value = f'<div style="line-height:1.5"><span{role}>{text}</span></div>'

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        bundle = super()._repr_mimebundle_(**options)
        # The picture is what shows where no kernel runs.
        bundle["image/png"] = bytes(self.image.value)
        bundle["text/plain"] = f"{self.chart.alt}\n{self.error or self.caption}"
        return bundle, {"image/png": {"alt": self.chart.alt}}
