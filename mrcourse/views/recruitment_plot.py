"""The plot from which Robson and Flick's break is chosen."""

from mrcourse.diagnostics.recruitment import RecruitmentTest
from mrcourse.views.figures import COLOURS, Chart, figure

__all__ = ["plot_running_average"]


def plot_running_average(
    test: RecruitmentTest, above: float | None = None, unit: str = "mm"
) -> Chart:
    """Plot unmarked animals per recapture against length. It levels off where recruits end.

    Parameters
    ----------
    test : result of `robson_flick_test`
        Cells that reject are drawn filled. The open top cell has no length and is not drawn.
    above : float, optional
        A break to mark.
    unit : str
        The unit of the lengths.
    """
    if not isinstance(test, RecruitmentTest):
        raise ValueError("test must be a result of robson_flick_test.")
    cells = test.table.iloc[:-1]
    rejected = cells.pvalue < test.alpha
    first, last = cells.iloc[0], cells.iloc[-1]
    chart, ax = figure(
        f"The running average of unmarked animals per cell, from {first.running_average:.1f} at "
        f"{first.length:g} {unit} to {last.running_average:.1f} at {last.length:g} {unit}. "
        f"The test rejects in {rejected.sum()} of {len(cells)} cells.",
        size=(7, 3.5),
    )
    ax.plot(cells.length, cells.running_average, color="0.6", lw=1)
    kinds = ((rejected, COLOURS[0], f"P < {test.alpha:g}"), (~rejected, "white", "not rejected"))
    for chosen, fill, label in kinds:
        part = cells[chosen]
        ax.plot(part.length, part.running_average, "o", c=COLOURS[0], ls="", mfc=fill, label=label)
    if above is not None:
        ax.axvline(above, color="black", linestyle="--", lw=1, label=f"break, {above:g} {unit}")
    ax.set(xlabel=f"Upper length of the cell ({unit})", ylabel="Unmarked per cell, from here up")
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False, loc="upper right")
    return chart
