"""The tests run on the installed package. `JSSP_BINARY` names the binary that must agree."""

import os
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

import jssp

ROOT = Path(__file__).parents[2]
Binary = Callable[[str], str]


def pytest_configure(config: pytest.Config) -> None:
    """A warning about the input fails any test that does not expect it."""
    config.addinivalue_line("filterwarnings", "error::jssp.JsspWarning")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def binary() -> Binary:
    """Runs the binary that Cargo built, and returns what it prints."""
    path = ROOT / os.environ.get("JSSP_BINARY", "target/debug/jssp")

    def run(arguments: str) -> str:
        return subprocess.check_output([path, *shlex.split(arguments)], text=True)

    return run


@pytest.fixture
def frames() -> jssp.Shop:
    """A shop with every constraint but a release, whose best plan can be worked out by hand.

    The saw cuts the plate from 0 to 2, and changes over until 6. It cuts the frame from 6 to 8
    and, after its break, from 24 to 27.5. The frame then waits until 29.5.
    """
    shop = jssp.Shop()
    shop.add_job("Plate", [{"options": {"Saw": 2}, "family": "brass"}])
    cut = {"options": {"Saw": 5.5, "Laser": 3}, "family": "steel", "wait": 2}
    shop.add_job("Frame", [cut], due=25, weight=1.5, after="Plate")
    shop.add_changeover("Saw", "brass", "steel", 4)
    shop.add_break("Saw", 8, 24)
    shop.add_stop("Laser", 0, 60)
    return shop
