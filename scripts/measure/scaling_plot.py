"""The picture of speed-up against actors. Equal results give equal bytes."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from .benchmarks.plot import BLUE, GREY, GRID, INK, ORANGE, STYLE, write


def draw(on_actors: dict[int, float], on_cpu: dict[int, float], path: Path) -> None:
    """Each line gives the speed-up for a number of actors."""
    most = max(on_actors)
    with rc_context(STYLE):
        figure = Figure(figsize=(7.2, 4.2))
        axes = figure.add_axes((0.07, 0.13, 0.68, 0.7))
        axes.plot([1, most], [1, most], "--", color=GREY, linewidth=1)
        write(axes, "In proportion", (most, most), (8, 4), GREY)
        for device, line, colour in (("actors", on_actors, BLUE), ("cpu", on_cpu, ORANGE)):
            if line:
                axes.plot(line.keys(), line.values(), marker="o", color=colour, clip_on=False)
                last = max(line.items())
                write(axes, f"--device {device}: {last[1]:.1f}", last, (8, 0), colour)
        axes.set(xlim=(0, most), ylim=(0, max(most, *on_actors.values())), xticks=list(on_actors))
        axes.locator_params(axis="y", nbins=4, steps=[1, 2, 4])
        axes.tick_params(length=0, pad=6, labelcolor=INK)
        axes.grid(color=GRID)
        axes.set_axisbelow(True)
        axes.set_xlabel("Actors", color=INK)
        figure.text(0.02, 0.94, "Training speed, relative to one actor", size=12, weight="bold")
        detail = (
            "--preset cluster: the learner and each actor are containers with a tenth of a core"
        )
        figure.text(0.02, 0.89, detail, color=GREY)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
