"""The layout check fails on each fault that it is for, and on nothing that only resembles one."""

from pathlib import Path

import pytest

from . import layout

Files = dict[str, str]


def circle_faults(root: Path, files: Files, folder: str = "src") -> list[str]:
    (root / folder).mkdir(parents=True)
    (root / folder).with_name("Cargo.toml").touch()
    for name, text in files.items():
        file = root / folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return layout.circle_faults(root)


def crate_where_b_has(code: str) -> Files:
    """`a` imports `b`, so any import of `a` by `b` closes a circle."""
    return {
        "lib.rs": "mod a; mod b; pub use a::{A, A as Renamed, a}; pub use b::B;",
        "a.rs": "use crate::B; pub struct A(B); pub fn a() {} define!(FromMacro);",
        "b.rs": f"pub struct B;\n{code}",
    }


@pytest.mark.parametrize(
    "code",
    [
        "use crate::a::A;",
        "use super::{a::{self, A}};",
        "use crate::Renamed;",
        "use crate::a::FromMacro;",
        "use crate::*; fn f(_: A) {}",
        "use crate::a as other; fn f() { other() }",
        "fn f() { crate::a() }",
        "fn f<'a>(_: &'a str) -> char { let _ = ('\"', super::A::new()); '\"' }",
        "mod inner { use super::super::A; }",
        "pub use crate::A; fn f(_: A) {}",
        "#[cfg(test)] mod tests { fn f() {} } use crate::A;",
    ],
)
def test_a_rust_circle_is_reported_with_its_lines(tmp_path: Path, code: str) -> None:
    (fault,) = circle_faults(tmp_path, crate_where_b_has(code))
    assert "src/a.rs:1 takes `crate::B` from src/b.rs" in fault
    assert "src/b.rs:2 takes" in fault
    assert "lib.rs" not in fault


@pytest.mark.parametrize(
    "code",
    [
        "pub use crate::a::A;",
        "/// See [`crate::A`].\nfn f() {}",
        'const TEXT: [&str; 2] = ["crate::A", r#"a " crate::A"#];',
        "#[cfg(test)] mod tests { use crate::A; fn f() { crate::a() } }",
        "use other_crate::a::A;",
    ],
)
def test_what_is_no_import_closes_no_circle(tmp_path: Path, code: str) -> None:
    assert circle_faults(tmp_path, crate_where_b_has(code)) == []


def test_a_parent_and_its_child_can_form_a_circle(tmp_path: Path) -> None:
    files = {
        "lib.rs": "mod parent;",
        "parent/mod.rs": "mod child; pub struct Shared; fn f() { child::g() }",
        "parent/child.rs": "use super::Shared; pub fn g() {}",
    }
    (fault,) = circle_faults(tmp_path, files)
    assert "src/parent/mod.rs:1 takes `child::g` from src/parent/child.rs" in fault


@pytest.mark.parametrize(("way_back", "faults"), [("super::a::A", 0), ("crate::Shop", 1)])
def test_only_a_circle_wholly_inside_the_table_reader_is_allowed(
    tmp_path: Path, way_back: str, faults: int
) -> None:
    files = {
        "lib.rs": "mod tables; pub struct Shop(tables::a::A);",
        "tables/mod.rs": "pub mod a; mod b;",
        "tables/a.rs": "pub struct A(super::b::B);",
        "tables/b.rs": f"pub struct B({way_back});",
    }
    assert len(circle_faults(tmp_path, files, "common/src")) == faults


@pytest.mark.parametrize(
    ("code", "faults"),
    [
        ("from .a import f", 1),
        ("def late():\n    import package.a", 1),
        ("from . import f", 1),
        ("from . import c, native", 0),
    ],
)
def test_a_python_circle_is_reported(tmp_path: Path, code: str, faults: int) -> None:
    files = {
        "package/__init__.py": "from .a import f",
        "package/a.py": "from package import b",
        "package/b.py": code,
        "package/c.py": "import json",
        "package/native.pyi": "",
    }
    assert len(circle_faults(tmp_path, files)) == faults


def test_a_parser_among_an_actors_dependencies_is_reported() -> None:
    assert layout.parser_faults("jssp-actor v0.1.0\ngzip v1.0.0\n") == []
    (fault,) = layout.parser_faults("jssp-actor v0.1.0\nzip v9.0.0\nzip v9.0.0 (*)\n")
    assert "`zip`" in fault


def test_one_line_too_many_in_the_command_is_reported(tmp_path: Path) -> None:
    (tmp_path / "cli/src/commands").mkdir(parents=True)
    (tmp_path / "cli/src/main.rs").write_text("\n" * layout.MOST_CLI_LINES)
    assert layout.size_faults(tmp_path) == []
    (tmp_path / "cli/src/commands/solve.rs").write_text("\n")
    assert layout.size_faults(tmp_path) == ["cli/src has 2,201 lines, and may have 2,200"]
