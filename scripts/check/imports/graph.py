"""Imports between files, and the circles among them."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Import:
    """`line` of `importer` names an `item` that the file `imported` defines."""

    importer: Path
    imported: Path
    line: int
    item: str


def reachable(start: Path, successors: dict[Path, set[Path]]) -> set[Path]:
    """The files that `start` imports, directly or through others."""
    found: set[Path] = set()
    waiting = [start]
    while waiting:
        new = successors[waiting.pop()] - found
        found |= new
        waiting.extend(new)
    return found


def circles(imports: list[Import]) -> list[set[Path]]:
    """The strongly connected components that have more than one file."""
    successors: dict[Path, set[Path]] = defaultdict(set)
    for each in imports:
        successors[each.importer].add(each.imported)
    reach = {file: reachable(file, successors) for file in sorted(successors)}
    found = []
    for file, others in reach.items():
        circle = {other for other in others if file in reach.get(other, ())}
        if len(circle) > 1 and circle not in found:
            found.append(circle)
    return found
