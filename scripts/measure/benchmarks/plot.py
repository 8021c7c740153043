"""The picture of gap against time. Equal results give equal bytes."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .harness import Results
from .quality import Point, points

BLUE = "#1f5fbf"
TEAL = "#0b7f75"
GREY = "#70767d"
ORANGE = "#c8500a"
INK = "#24292f"
GRID = "#e8ebee"
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "jssp",
    "font.family": "sans-serif",
    "font.sans-serif": ["Helvetica", "Arial", "DejaVu Sans"],
    "font.size": 10,
    "text.color": INK,
    "axes.edgecolor": "#b6bcc3",
    "axes.spines.top": False,
    "axes.spines.right": False,
}
TICKS = {0.001: "1 ms", 0.01: "10 ms", 0.1: "0.1 s", 1.0: "1 s", 10.0: "10 s"}


def place(point: Point) -> tuple[float, float]:
    """A search stands at its limit, though it stops sooner where it proves its schedule optimal."""
    return point.limit or point.seconds, point.gap or 0.0


def write(axes: Axes, text: str, at: tuple[float, float], by: tuple[int, int], colour: str) -> None:
    """Writes beside the data point `at`, offset `by` so many typographic points."""
    align = "left" if by[0] > 0 else "right"
    axes.annotate(text, at, by, textcoords="offset points", ha=align, va="center", color=colour)


def line(axes: Axes, series: list[Point], colour: str, style: str = "-") -> list[Point]:
    """Draws the points that have a gap, and returns them."""
    series = [point for point in series if point.gap is not None]
    places = [place(point) for point in series]
    xs = [x for x, _ in places]
    ys = [y for _, y in places]
    axes.plot(xs, ys, style, marker="o", markersize=5, color=colour, clip_on=False)
    for point in series:
        if point.unsolved:
            text = f"without the {point.unsolved} with no schedule yet"
            write(axes, text, place(point), (-8, 0), colour)
    return series


def label_ends(axes: Axes, ends: list[tuple[str, Point, str]]) -> None:
    """Names each line at its right end, lifting a name where it would touch the one below."""
    # The axes are about 19 lines of text high.
    gap_per_line = axes.get_ylim()[1] / 19
    height = -gap_per_line / 2
    for name, point, colour in sorted(ends, key=lambda end: place(end[1])[1]):
        height = max(place(point)[1], height + gap_per_line)
        write(axes, f"{name}: {point.gap:.1f}%", (place(point)[0], height), (8, 0), colour)


def draw_passes(axes: Axes, rule: Point, passes: list[Point]) -> None:
    line(axes, [rule], GREY)
    write(axes, f"Best rule: {rule.gap:.1f}%", place(rule), (8, 0), GREY)
    greedy, *sampled = line(axes, passes, TEAL)
    write(axes, f"Policy, one pass: {greedy.gap:.1f}%", place(greedy), (2, 12), TEAL)
    for point in sampled:
        text = f"{point.label.removeprefix('Policy, ')}: {point.gap:.1f}%"
        offset = (8, 5) if point is sampled[-1] else (-6, -9)
        write(axes, text, place(point), offset, TEAL)


def draw_searches(axes: Axes, saved: Results) -> list[tuple[str, Point, str]]:
    """Returns each line's name, last point and colour."""
    ends = []
    for part, name, colour, style in (
        ("cp-sat", "CP-SAT", ORANGE, "-"),
        ("rule-search", "Search from the rule", GREY, "--"),
        ("search", "Search from the policy", BLUE, "-"),
    ):
        if drawn := line(axes, points(saved[part]), colour, style):
            ends.append((name, drawn[-1], colour))
    return ends


def style_axes(axes: Axes, least_seconds: float) -> None:
    axes.set_xscale("log")
    axes.set_xticks(list(TICKS), list(TICKS.values()))
    axes.minorticks_off()
    axes.set_xlim(min(0.001, 0.8 * least_seconds), max(TICKS))
    axes.set_ylim(0, 1.03 * axes.get_ylim()[1])
    axes.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.tick_params(length=0, pad=6, labelcolor=INK)
    axes.grid(color=GRID)
    axes.set_axisbelow(True)
    axes.set_xlabel("Time for each instance", color=INK)


def draw(saved: Results, path: Path) -> None:
    with rc_context(STYLE):
        figure = Figure(figsize=(8.4, 4.2))
        axes = figure.add_axes((0.07, 0.13, 0.645, 0.72))
        rule, *passes = points(saved["passes"])
        draw_passes(axes, rule, passes)
        ends = draw_searches(axes, saved)
        style_axes(axes, rule.seconds)
        label_ends(axes, ends)

        count = len({found["instance"] for found in saved["search"]["runs"]})
        threads = saved["search"]["threads"]
        rival = saved["cp-sat"]["runs"][0]["label"]
        figure.text(0.02, 0.94, "Gap to the best known makespan", size=12, weight="bold")
        detail = f"jssp and {rival} on {threads} threads: the mean of {count} Taillard instances"
        figure.text(0.02, 0.89, detail, color=GREY)
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
