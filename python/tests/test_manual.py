"""The manual's examples run, its links and paths lead somewhere, and its index lists every page.

A page's examples run in order in one scratch directory, with their budgets cut.
A block after `<!-- not run: REASON -->` needs a cluster, a GPU or files from elsewhere. Only the
flags of its `jssp` commands are parsed.
"""

import functools
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
from conftest import ROOT

import jssp

INDEX = "docs/README.md"
PAGES = ["README.md", *sorted(str(page.relative_to(ROOT)) for page in ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(<!-- not run: [^\n]+ -->\s*)?^( *)```(\w+)\n(.*?)^\2```", re.M | re.S)
RELATIVE_LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
PATH = re.compile(r"(?<![\w./-])[\w.-]+/[\w./-]*\w")
# The manual names these, but Git ignores them: the reader's own commands make them.
MADE_BY_THE_READER = ("target/", "runs/", "deploy/run/", "deploy/base/token")
# `cargo run` is the command itself. What installs or builds is left to the other checks.
PRELUDE = f"""
set -euo pipefail
jssp() {{ {sys.executable} {Path(__file__).with_name("short_jssp.py")} "$@"; }}
cargo() {{ if [ "${{*:1:3}}" = "run --release --" ]; then jssp "${{@:4}}"; fi; }}
pip() {{ :; }}
"""


def shell(script: str, **variables: str) -> int:
    environment = os.environ | {"HOME": str(Path.cwd())} | variables
    return subprocess.run(["bash", "-c", PRELUDE + script], env=environment).returncode


def commands(block: str) -> list[tuple[str, str]]:
    """Each command of a console's transcript, with what it printed."""
    entries = re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]
    return [(entry.partition("\n")[0], entry.partition("\n")[2]) for entry in entries]


def with_budget(task: Callable[..., Any], **cuts: Any) -> Callable[..., Any]:
    @functools.wraps(task)
    def short(*arguments: Any, **given: Any) -> Any:
        return task(*arguments, **given | {key: cut for key, cut in cuts.items() if key in given})

    return short


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run(page: str, monkeypatch: pytest.MonkeyPatch) -> None:
    for folder in ["examples", "deploy/sweeps", "policy/models"]:
        shutil.copytree(ROOT / folder, folder)
    cuts = {"time_limit": 0.01, "time": 0.2, "updates": 1, "runs": 3, "count": 1}
    for name in ["solve", "replan", "simulate", "evaluate", "train"]:
        monkeypatch.setattr(jssp, name, with_budget(getattr(jssp, name), **cuts))
    names: dict[str, Any] = {}
    for not_run, _, language, block in BLOCK.findall((ROOT / page).read_text()):
        if not_run:
            calls = re.findall(r"^[ $]*(jssp [^#>|\n]*)", block.replace("\\\n", ""), re.M)
            for call in calls:
                assert shell(f"{call} >/dev/null", JSSP_PARSE_ONLY="1") == 0, call
        elif language == "sh":
            assert shell(block) == 0, block
        elif language == "console":
            for command, printed in commands(block):
                assert (shell(command) != 0) == ("error: " in printed), command
        elif language == "python":
            exec(compile(block, page, "exec"), names)


def test_a_wrong_flag_fails_even_where_nothing_is_run() -> None:
    assert shell("jssp learner --device actors >/dev/null", JSSP_PARSE_ONLY="1") == 0
    assert shell("jssp learner --device actor", JSSP_PARSE_ONLY="1") != 0
    assert shell("jssp learner --devise actors", JSSP_PARSE_ONLY="1") != 0


def prose(page: Path) -> str:
    """A page without its code blocks, in which `#` starts no heading and `](` no link."""
    return BLOCK.sub("", page.read_text())


def anchors(page: Path) -> set[str]:
    """The anchors that GitHub gives a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page: Path) -> list[tuple[Path, str]]:
    """The file and the anchor of each relative link or image. The anchor may be empty."""
    found = []
    for path, anchor in RELATIVE_LINK.findall(prose(page)):
        target = page.parent / path if path else page
        found.append((target.resolve(), anchor))
    return found


def repository_paths(page: Path) -> list[str]:
    """The paths in a page's backticks and code blocks that begin at a folder of the repository."""
    spans = re.findall(r"`([^`]+)`", prose(page))
    blocks = [block for *_, block in BLOCK.findall(page.read_text())]
    found = []
    for path in PATH.findall("\n".join(spans + blocks)):
        folder = path.partition("/")[0]
        is_in_repository = folder not in (".", "..") and (ROOT / folder).is_dir()
        if is_in_repository and not path.startswith(MADE_BY_THE_READER):
            found.append(path)
    return found


@pytest.mark.parametrize("page", PAGES)
def test_every_link_and_anchor_resolves(page: str) -> None:
    broken = []
    for target, anchor in links(ROOT / page):
        if not target.exists():
            broken.append(str(target))
        elif anchor and anchor not in anchors(target):
            broken.append(f"{target}#{anchor}")
    assert broken == []


@pytest.mark.parametrize("page", PAGES)
def test_every_named_path_exists(page: str) -> None:
    missing = [path for path in repository_paths(ROOT / page) if not (ROOT / path).exists()]
    assert missing == []


@pytest.mark.parametrize("page", PAGES)
def test_every_named_cargo_example_exists(page: str) -> None:
    for example in re.findall(r"--example (\w+)", (ROOT / page).read_text()):
        forms = [f"*/examples/{example}.rs", f"*/examples/{example}/main.rs"]
        assert any(list(ROOT.glob(form)) for form in forms), example


def test_the_index_lists_every_page() -> None:
    listed = {target for target, _ in links(ROOT / INDEX)}
    pages = [page for page in PAGES if page not in ("README.md", INDEX)]
    unlisted = [page for page in pages if (ROOT / page).resolve() not in listed]
    assert unlisted == []
