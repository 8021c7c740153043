"""`sweep` and `load_sweep`."""

import logging
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import Binary

import jssp

FILE = """
seeds = [0, 1]
[train]
preset = "paper"
updates = 2
sizes = ["4x3"]
policy.width = 8
validation = { instances = 2, rounds = 1 }
[vary]
policy.hide = [[], ["clb"]]
[test]
sizes = ["4x4"]
count = 3
rules = ["spt"]
"""
# The same, in the forms that only Python has.
TINY: dict[str, Any] = {
    "seeds": range(2),
    "train": {"preset": "paper", "updates": np.int64(2), "sizes": ("4x3",), "policy.width": 8},
    "train.validation": {"instances": 2, "rounds": 1},
    "vary.policy.hide": [[], ["clb"]],
    "test": {"sizes": ["4x4"], "count": 3, "rules": ["spt"]},
}


def write_times(directory: str) -> dict[Path, int]:
    return {file: file.stat().st_mtime_ns for file in Path(directory).rglob("model.safetensors")}


def test_a_file_and_a_dictionary_give_the_results_of_the_command(binary: Binary) -> None:
    Path("tiny.toml").write_text(FILE)
    printed = binary("sweep tiny.toml --out command")
    results = jssp.sweep("tiny.toml", out="file")
    jssp.sweep(TINY, out="dictionary")
    expected = Path("command/results.csv").read_bytes()
    assert Path("file/results.csv").read_bytes() == expected
    assert Path("dictionary/results.csv").read_bytes() == expected
    assert repr(results).strip() in printed
    assert (results.directory / "report.html").exists() and not results.is_partial


def test_the_rows_are_those_of_results_csv() -> None:
    results = jssp.sweep(TINY, out="out")
    frame = results.to_pandas()
    stored = pd.read_csv("out/results.csv")
    assert list(frame.columns) == list(stored.columns)
    assert len(frame) == (2 * 2 + 1) * 3
    for column in ["policy", "instance", "makespan"]:
        assert list(frame[column]) == list(stored[column])
    assert list(frame["gap_percent"]) == pytest.approx(list(stored["gap_percent"]), abs=1e-4)
    assert jssp.load_sweep("out").rows() == results.rows()


def test_rankings_have_the_intervals_and_need_no_pandas(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "pandas", None)
    results = jssp.sweep(TINY, out="out")
    ranking = [row for row in results.rankings() if row["reference_kind"] == "lower-bound"]
    assert [row["rank"] for row in ranking] == [1, 2, 3]
    for ranked in ranking:
        gaps = [row["gap_percent"] for row in results.rows() if row["policy"] == ranked["policy"]]
        assert ranked["gap"] == pytest.approx(np.mean(gaps))
        assert ranked["gap_low"] < ranked["gap"] < ranked["gap_high"]
    best, other = (row for row in ranking if row["kind"] == "model")
    assert best["minus_best_variant"] is None
    assert other["minus_best_variant"] == pytest.approx(other["gap"] - best["gap"])


def test_a_changed_dictionary_grows_the_directory_and_trains_only_what_is_new() -> None:
    jssp.sweep(TINY | {"seeds": [0]}, out="grown")
    before = write_times("grown")
    runs = jssp.sweep(TINY, out="grown", dry_run=True)
    assert [(run.seed, run.status) for run in runs] == [(0, "finished")] * 2 + [(1, "new")] * 2

    grown = jssp.sweep(TINY, out="grown")
    after = write_times("grown")
    assert len(after) == 4 and before.items() < after.items()
    assert grown.rows() == jssp.sweep(TINY, out="whole").rows()


def test_a_dry_run_writes_nothing() -> None:
    assert jssp.sweep(TINY, out="out", dry_run=True) == jssp.sweep(TINY, dry_run=True)
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sedes": [1]}, "unknown field `sedes`"),
        ({"train.ppo.clpi": 0.1}, "unknown field `clpi`"),
        ({"vary.policy.hide": [["cbl"]]}, "choose from node.clb"),
        ({"train.ppo.clip": None}, "train.ppo.clip: it must be a finite number"),
        ({"seeds": {0, 1}}, "seeds: it must be"),
        ({"test.count": 4}, "test.count: `count` is given twice"),
    ],
)
def test_a_bad_key_or_value_is_named_and_nothing_is_written(
    change: dict[str, Any], message: str
) -> None:
    with pytest.raises(jssp.InputError, match=message):
        jssp.sweep(TINY | change, out="out")
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"out": None}, "out: a sweep needs a directory"),
        ({"out": "taken"}, "choose another `out`"),
        ({"device": "gpu"}, "choose from cpu, actors"),
        ({"device": "actors"}, "need `listen`"),
        ({"device": "cuda"}, "cuda"),
        ({"listen": "50051"}, "write HOST:PORT"),
        ({"listen": "0.0.0.0:0"}, "insecure=True"),
        ({"listen": "127.0.0.1:0", "token": "two words"}, "token: a token must be"),
        ({"listen": "127.0.0.1:0", "tls": ("a.pem", "b.pem")}, "tls: a.pem"),
    ],
)
def test_a_bad_argument_is_refused_in_pythons_terms(
    arguments: dict[str, Any], message: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.delenv("JSSP_TOKEN", raising=False)
    Path("taken").mkdir()
    Path("taken/notes.txt").touch()
    arguments = {"out": "out"} | arguments
    with pytest.raises(jssp.InputError, match=message) as refusal:
        jssp.sweep(TINY, **arguments)
    assert "--out" not in str(refusal.value) and "--device" not in str(refusal.value)


def test_what_is_missing_or_no_sweep_is_refused() -> None:
    with pytest.raises(FileNotFoundError, match=r"gone\.toml"):
        jssp.sweep("gone.toml", out="out")
    with pytest.raises(FileNotFoundError, match="gone"):
        jssp.load_sweep("gone")
    with pytest.raises(jssp.InputError, match="sweep"):
        jssp.load_sweep(".")


def test_a_failed_run_raises_an_error_once_the_others_are_reported() -> None:
    jssp.sweep(TINY | {"seeds": [0]}, out="out")
    damaged = min(write_times("out"))
    damaged.write_bytes(b"damaged")
    with pytest.raises(jssp.JsspError, match=f"failed: {damaged.parent.name}; "):
        jssp.sweep(TINY | {"test": TINY["test"] | {"count": 4}}, out="out")
    results = jssp.load_sweep("out")
    assert results.is_partial and len(results.rows()) == (3 + 1) * 4


def test_an_actor_gives_the_results_of_a_local_sweep(caplog: pytest.LogCaptureFixture) -> None:
    caplog.set_level(logging.INFO, "jssp")
    with ThreadPoolExecutor() as threads:
        served = threads.submit(jssp.sweep, TINY, out="pool", listen="127.0.0.1:0", token="secret")
        while not caplog.messages and not served.done():
            time.sleep(0.05)
        address = caplog.messages[0].removeprefix("listening on ")
        actor = [sys.executable, "-m", "jssp", "actor", "--learner", f"http://{address}"]
        subprocess.run(actor, env=os.environ | {"JSSP_TOKEN": "secret"}, check=True, timeout=120)
        served.result()
    jssp.sweep(TINY, out="local")
    assert Path("pool/results.csv").read_bytes() == Path("local/results.csv").read_bytes()
