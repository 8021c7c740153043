"""Checks the structure of the source.

No Rust or Python files import each other in a circle, an actor builds without the file parsers,
and the command's crate stays small enough to hold only flags and printing.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from .imports import python, rust
from .imports.graph import Import, circles

ROOT = Path(__file__).resolve().parents[2]
# The table reader's files still depend on each other. A circle must lie wholly inside to pass.
CIRCLES_ALLOWED_IN = "common/src/tables"
FILE_PARSERS = {"chardetng", "encoding_rs", "quick-xml", "zip"}
MOST_CLI_LINES = 2200
NOT_SOURCE = {"node_modules", "target"}


def all_imports(root: Path) -> list[Import]:
    found = []
    for directory, folders, files in os.walk(root):
        folders[:] = [name for name in folders if name not in NOT_SOURCE and name[0] != "."]
        for name in files:
            if name == "Cargo.toml":
                found += rust.imports(Path(directory))
            elif name.endswith(".py"):
                found += python.imports(Path(directory, name))
    return found


def describe(circle: set[Path], imports: list[Import], root: Path) -> str:
    """Lists the first import from each file of a circle to each other one."""
    lines: dict[tuple[Path, Path], str] = {}
    for each in sorted(imports, key=lambda each: (each.importer, each.line)):
        if each.importer in circle and each.imported in circle:
            place = f"{each.importer.relative_to(root)}:{each.line}"
            line = f"  {place} takes `{each.item}` from {each.imported.relative_to(root)}"
            lines.setdefault((each.importer, each.imported), line)
    return "\n".join([f"{len(circle)} files import each other in a circle:", *lines.values()])


def circle_faults(root: Path) -> list[str]:
    imports = all_imports(root)
    faults = []
    for circle in circles(imports):
        if not all(file.is_relative_to(root / CIRCLES_ALLOWED_IN) for file in circle):
            faults.append(describe(circle, imports, root))
    return faults


def actor_dependencies(root: Path) -> str:
    """A line for each crate that an actor is built from, with its name and its version."""
    command = "cargo tree --locked --package jssp-actor --edges normal,build --prefix none"
    return subprocess.check_output(command.split(), cwd=root, text=True)


def parser_faults(dependencies: str) -> list[str]:
    names = {line.partition(" ")[0] for line in dependencies.splitlines()}
    return [f"jssp-actor depends on the parser `{name}`" for name in sorted(names & FILE_PARSERS)]


def size_faults(root: Path) -> list[str]:
    files = [path for path in (root / "cli/src").rglob("*") if path.is_file()]
    lines = sum(len(file.read_bytes().splitlines()) for file in files)
    if lines > MOST_CLI_LINES:
        return [f"cli/src has {lines:,} lines, and may have {MOST_CLI_LINES:,}"]
    return []


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()
    faults = circle_faults(ROOT) + parser_faults(actor_dependencies(ROOT)) + size_faults(ROOT)
    if faults:
        print("\n\n".join(faults))
        return 1
    print("no import circle, no parser in an actor, and cli/src is within its limit")
    return 0


if __name__ == "__main__":
    sys.exit(main())
