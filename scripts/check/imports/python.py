"""The imports of Python files, including those inside functions and under `TYPE_CHECKING`."""

import ast
from pathlib import Path

from .graph import Import


def module_file(directory: Path, dotted_name: str) -> Path | None:
    """The source of a module below `directory`, if it is there. An empty name is the package."""
    path = directory.joinpath(*dotted_name.split("."))
    if (path / "__init__.py").is_file():
        return path / "__init__.py"
    if dotted_name and path.with_suffix(".py").is_file():
        return path.with_suffix(".py")
    return None


def search_directory(file: Path) -> Path:
    """Where the file's absolute imports begin: the directory above its outermost package."""
    directory = file.parent
    while (directory / "__init__.py").is_file():
        directory = directory.parent
    return directory


def source_of(name: str, statement: ast.ImportFrom, file: Path) -> Path | None:
    """The file that `from MODULE import name` takes `name` from."""
    directory = file.parents[statement.level - 1] if statement.level else search_directory(file)
    module = statement.module or ""
    submodule = f"{module}.{name}".lstrip(".")
    # An extension module has a stub in place of a source, and a stub is never executed.
    if directory.joinpath(*submodule.split(".")).with_suffix(".pyi").is_file():
        return None
    return module_file(directory, submodule) or module_file(directory, module)


def imports(file: Path) -> list[Import]:
    """What `file` imports from the source files around it."""
    found = []
    for statement in ast.walk(ast.parse(file.read_text(), file)):
        if not isinstance(statement, ast.Import | ast.ImportFrom):
            continue
        for alias in statement.names:
            if isinstance(statement, ast.ImportFrom):
                imported = source_of(alias.name, statement, file)
            else:
                imported = module_file(search_directory(file), alias.name)
            if imported and imported != file:
                found.append(Import(file, imported, statement.lineno, alias.name))
    return found
