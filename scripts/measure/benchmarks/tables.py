"""Markdown tables, and the medians that fill them."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import median


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The first column names the row, and the others are figures."""
    alignment = ["---"] + ["---:"] * (len(header) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, alignment, *rows))


def middle(repeats: Iterable[Mapping[str, float]], field: str) -> float:
    return median(repeat[field] for repeat in repeats)


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.2f} s"
