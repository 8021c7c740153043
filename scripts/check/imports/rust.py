"""The imports between the files of a crate, each traced to the file that defines the item.

`mod` lines, re-exports, comments and test code are no imports. Cargo forbids circles between
crates, so paths into other crates are ignored. A method call names no path, and is not seen.
"""

from collections.abc import Iterator
from pathlib import Path

from .graph import Import
from .rust_syntax import Module, read_crate

# Where Cargo looks for the root files of a package's crates.
ROOT_FILES = (
    "src/lib.rs",
    "src/main.rs",
    "src/bin/*.rs",
    "benches/*.rs",
    "examples/*.rs",
    "tests/*.rs",
    "tests/*/main.rs",
)
# A path leads to a module, to an item (given as its file), or out of the crate.
Target = Module | Path | None
# The look-ups that are under way, since aliases and globs may lead back to themselves.
Trail = frozenset[tuple[Module, str]]


def look_up(module: Module, name: str, trail: Trail) -> Target:
    """What `name` means inside `module`, other than a child module."""
    if name in module.definitions:
        return module.file
    if (module, name) in trail:
        return None
    trail |= {(module, name)}
    if name in module.aliases:
        return resolve(module, module.aliases[name], trail)
    for glob in module.globs:
        source = resolve(module, [*glob, "self"], trail)
        if isinstance(source, Module):
            found = look_up(source, name, trail) or source.children.get(name)
            if found:
                return found
    return None


def step(module: Module, segment: str, is_last: bool, trail: Trail) -> Target:
    """Where one segment of a path leads from `module`."""
    if segment == "self":
        return module
    if segment == "super":
        return module.parent
    if segment == "crate":
        while module.parent:
            module = module.parent
        return module
    # A function may share its name with a module. Only the last segment can mean the function.
    if segment in module.children and not is_last:
        return module.children[segment]
    return look_up(module, segment, trail) or module.children.get(segment)


def resolve(start: Module, segments: list[str], trail: Trail = frozenset()) -> Target:
    """What a path means inside the module `start`."""
    module = start
    for position, segment in enumerate(segments):
        target = step(module, segment, position == len(segments) - 1, trail)
        if target is None and position > 0 and segment not in module.aliases:
            # The module has the name but no visible definition, so a macro defines it there.
            return module.file
        if not isinstance(target, Module):
            return target
        module = target
    return module


def modules_within(module: Module) -> Iterator[Module]:
    yield module
    for child in module.children.values():
        yield from modules_within(child)


def crate_imports(root_file: Path) -> list[Import]:
    found = []
    for module in modules_within(read_crate(root_file)):
        for mention in module.mentions:
            target = resolve(module, mention.segments)
            if isinstance(target, Path) and target != module.file:
                item = "::".join(mention.segments)
                found.append(Import(module.file, target, mention.line, item))
    return found


def imports(package: Path) -> list[Import]:
    """The imports within each crate of the package whose `Cargo.toml` is in this directory."""
    found = []
    for pattern in ROOT_FILES:
        for root_file in package.glob(pattern):
            found += crate_imports(root_file)
    return found
