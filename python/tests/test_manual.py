"""The manual's examples run, page by page and with their budgets cut, and its links lead somewhere.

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

PAGES = sorted(
    str(page.relative_to(ROOT)) for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
)
BLOCK = re.compile(r"(<!-- not run: [^\n]+ -->\s*)?^( *)```(\w+)\n(.*?)^\2```", re.M | re.S)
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
    for mark, _, language, block in BLOCK.findall((ROOT / page).read_text()):
        if mark:
            calls = re.findall(r"^[ $]*(jssp [^#>|\n]*)", block.replace("\\\n", ""), re.M)
            assert (
                shell("\n".join(f"{call} >/dev/null" for call in calls), JSSP_PARSE_ONLY="1") == 0
            )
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


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_and_paths_lead_somewhere(page: str) -> None:
    text = (ROOT / page).read_text()
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"
    crates = "actor|api|cli|common|learner|policy|proto|python|solver|scripts|examples"
    for path in re.findall(rf"[` ]((?:{crates})/[\w./-]*\w)", text):
        assert (ROOT / path).exists(), path
    for example in re.findall(r"--example (\w+)", text):
        assert list(ROOT.glob(f"*/examples/{example}.rs")), example
