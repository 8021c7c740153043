"""Reads the modules of a crate: what each defines, its `use` lines, and the paths in its code.

It works on tokens, and expands no macros. Comments, literals and items under `#[cfg(test)]` are
left out.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

TOKEN = re.compile(
    r"""
      (?P<comment>    //[^\n]* | /\*.*?\*/ )
    | (?P<raw_string> b?r(?P<hashes>\#*)" .*? "(?P=hashes) )
    | (?P<string>     "(?:\\.|[^"\\])*" )
    | (?P<character>  '(?:\\.[^']*|[^'\\])' )
    | (?P<code>       \w+ | :: | \S )
    """,
    re.VERBOSE | re.DOTALL,
)
TEST_ATTRIBUTE = ["#", "[", "cfg", "(", "test", ")", "]"]
DEFINING_KEYWORDS = {"const", "enum", "fn", "static", "struct", "trait", "type"}
OPENING = {"(", "[", "{"}
CLOSING = {")", "]", "}"}


@dataclass(frozen=True)
class Mention:
    """A path in a module's code or in a private `use`, such as `["crate", "shop", "Shop"]`."""

    segments: list[str]
    line: int


@dataclass(eq=False)
class Module:
    file: Path
    # Where the files of its child modules are.
    directory: Path
    parent: "Module | None" = None
    children: dict[str, "Module"] = field(default_factory=dict)
    definitions: set[str] = field(default_factory=set)
    # Each name that a `use` brings in, with the path that it stands for.
    aliases: dict[str, list[str]] = field(default_factory=dict)
    # The path before the `*` of each `use path::*`.
    globs: list[list[str]] = field(default_factory=list)
    mentions: list[Mention] = field(default_factory=list)


class Tokens:
    """A cursor over the code of a file."""

    def __init__(self, source: str) -> None:
        self._texts: list[str] = []
        self._lines: list[int] = []
        self._position = 0
        line = 1
        counted_until = 0
        for match in TOKEN.finditer(source):
            if match["code"]:
                line += source.count("\n", counted_until, match.start())
                counted_until = match.start()
                self._texts.append(match["code"])
                self._lines.append(line)

    def peek(self, offset: int = 0) -> str:
        """The token that far from the cursor. Beyond either end of the file it is empty."""
        position = self._position + offset
        return self._texts[position] if 0 <= position < len(self._texts) else ""

    def line(self) -> int:
        return self._lines[self._position]

    def take(self) -> str:
        self._position += 1
        return self.peek(-1)

    def accept(self, *texts: str) -> bool:
        """Takes these tokens, if they are the next ones."""
        if any(self.peek(offset) != text for offset, text in enumerate(texts)):
            return False
        self._position += len(texts)
        return True


def read_crate(root_file: Path) -> Module:
    root = Module(root_file, root_file.parent)
    read_body(root, Tokens(root_file.read_text()))
    return root


def read_body(module: Module, tokens: Tokens) -> None:
    """Reads up to the brace that closes an inline module, or to the end of the file."""
    depth = 0
    while tokens.peek() and depth >= 0:
        if tokens.accept(*TEST_ATTRIBUTE):
            skip_item(tokens)
            continue
        is_public = accept_visibility(tokens)
        if tokens.accept("use"):
            read_use_tree(module, tokens, [], is_public)
        elif tokens.accept("mod"):
            read_child(module, tokens)
        elif tokens.peek() in DEFINING_KEYWORDS:
            tokens.take()
            if depth == 0:
                module.definitions.add(tokens.peek())
        elif tokens.peek().isidentifier():
            read_path(module, tokens)
        elif tokens.accept("{"):
            depth += 1
        elif tokens.accept("}"):
            depth -= 1
        else:
            tokens.take()


def accept_visibility(tokens: Tokens) -> bool:
    """Takes `pub`, `pub(crate)` or the like, if it is next."""
    if not tokens.accept("pub"):
        return False
    if tokens.peek() == "(" and tokens.peek(1) in ("crate", "super", "in"):
        while tokens.take() != ")":
            pass
    return True


def skip_item(tokens: Tokens) -> None:
    """Skips to the `;` or `}` that ends an item, and never past the end of what contains it."""
    depth = 0
    while tokens.peek() and not (depth == 0 and tokens.peek() in CLOSING):
        token = tokens.take()
        if token in OPENING:
            depth += 1
        elif token in CLOSING:
            depth -= 1
        if depth == 0 and token in (";", "}"):
            return


def read_child(module: Module, tokens: Tokens) -> None:
    """Reads what follows `mod`: an inline module, or the name of one that has its own file."""
    name = tokens.take()
    child = Module(module.file, module.directory / name, module)
    module.children[name] = child
    if tokens.accept("{"):
        read_body(child, tokens)
        return
    for file in (module.directory / f"{name}.rs", child.directory / "mod.rs"):
        if file.is_file():
            child.file = file
            read_body(child, Tokens(file.read_text()))


def read_use_tree(module: Module, tokens: Tokens, prefix: list[str], is_public: bool) -> None:
    """Reads a tree such as `a::{self, b::C as D, e::*}`, whose paths all begin with `prefix`."""
    line = tokens.line()
    path = list(prefix)
    while tokens.peek(1) == "::":
        path.append(tokens.take())
        tokens.take()
    if tokens.accept("{"):
        while tokens.peek() and not tokens.accept("}"):
            read_use_tree(module, tokens, path, is_public)
            tokens.accept(",")
        return
    last = tokens.take()
    if last == "*":
        module.globs.append(path)
        return
    if last != "self":
        path.append(last)
    name = tokens.take() if tokens.accept("as") else path[-1]
    module.aliases[name] = path
    # A re-export is no import. It counts only where the module's own code uses the name.
    if not is_public:
        module.mentions.append(Mention(path, line))


def read_path(module: Module, tokens: Tokens) -> None:
    """Reads a name or a path in code, and keeps it unless it is a variable, field or method."""
    line = tokens.line()
    is_member = tokens.peek(-1) in ("::", "fn") or (
        tokens.peek(-1) == "." and tokens.peek(-2) != "."
    )
    segments = [tokens.take()]
    while tokens.peek() == "::" and tokens.peek(1).isidentifier():
        tokens.take()
        segments.append(tokens.take())
    is_item = len(segments) > 1 or segments[0][0].isupper() or tokens.peek() in ("(", "!")
    if is_item and not is_member:
        module.mentions.append(Mention(segments, line))
