"""Figures in the course's style, which read in greyscale and carry alt text."""

from base64 import b64encode
from html import escape
from io import BytesIO
from typing import Any

import numpy as np
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

__all__ = ["figure"]

# Okabe and Ito's colours, ordered so that neighbours also differ in lightness.
COLOURS = ("#0072B2", "#E69F00", "#000000", "#CC79A7", "#009E73", "#56B4E9", "#D55E00")
LINE_STYLES = ("-", "--", ":", "-.", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DPI = 100


class Chart(Figure):
    """A matplotlib figure that shows itself in a notebook, with its alt text."""

    alt: str = ""

    def png(self) -> bytes:
        canvas: Any = self.canvas
        canvas.draw()
        buffer = BytesIO()
        Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(buffer, "png")
        return buffer.getvalue()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        png = self.png()
        # JupyterLab keeps alt text only on an HTML image; other viewers take the PNG.
        bundle = {"text/html": image_tag(png, self.alt), "image/png": png, "text/plain": self.alt}
        return bundle, {"image/png": {"alt": self.alt}}

    def __repr__(self) -> str:
        return self.alt


def image_tag(png: bytes, alt: str) -> str:
    """An HTML image that carries its own pixels."""
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'<img alt="{escape(alt)}" style="max-width:100%" src="{source}">'


def figure(
    alt: str,
    rows: int = 1,
    columns: int = 1,
    size: tuple[float, float] = (7.0, 3.8),
    **subplot_options: Any,
) -> tuple[Chart, Any]:
    """A new figure and its axes. End a notebook cell with the figure to show it.

    Parameters
    ----------
    alt : str
        What the figure shows, for a reader who cannot see it.
    rows, columns, size, **subplot_options
        As for ``matplotlib.pyplot.subplots``; the size is in inches.
    """
    chart = Chart(figsize=size, dpi=DPI, layout="constrained")
    chart.alt = alt
    FigureCanvasAgg(chart)
    axes = chart.subplots(rows, columns, **subplot_options)
    for ax in chart.axes:
        ax.set_prop_cycle(cycler(color=COLOURS) + cycler(linestyle=LINE_STYLES))
        ax.spines[["top", "right"]].set_visible(False)
    return chart, axes
