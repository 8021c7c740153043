"""Each task gives what the binary gives."""

import doctest
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import pytest
from conftest import Binary

import jssp


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [
        ("", {}),
        ("--rule atc --objective tardiness", {"rule": "atc", "objective": "tardiness"}),
        ("--model shop --samples 8 --seed 3", {"model": "shop", "samples": 8, "seed": 3}),
        ("--iterations 3000 --objective flow-time", {"iterations": 3000, "objective": "flow-time"}),
    ],
)
def test_a_workbook_gives_the_same_plan(
    binary: Binary, flags: str, arguments: dict[str, Any]
) -> None:
    binary("template shop.xlsx")
    plan = jssp.solve("shop.xlsx", **arguments)
    assert plan.to_dict() == json.loads(binary(f"solve shop.xlsx {flags} --format json"))
    plan.save("plan.xlsx")
    assert binary("check shop.xlsx plan.xlsx").startswith("feasible")
    assert jssp.Plan.read("shop.xlsx", "plan.xlsx").operations == plan.operations


def test_replanning_simulating_and_evaluating_agree(binary: Binary) -> None:
    binary("generate --size 8x4 --with all --out .")
    file = "uniform-8x4-s0-000.json"
    shop = jssp.generate((8, 4), constraints="all")
    plan = jssp.solve(shop, rule="spt")
    plan.save("plan.json")
    results = {
        f"solve {file} --keep plan.json --now 300": jssp.replan(shop, plan, 300).to_dict(),
        f"solve {file} --from plan.json": jssp.solve(shop, start_from=plan).to_dict(),
        f"simulate {file} --plan plan.json --noise 0.2 --breakdowns 200:20 --runs 30": (
            jssp.simulate(shop, plan, noise=0.2, breakdowns=(200, 20), runs=30).to_dict()
        ),
        f"simulate {file} --arrival-noise 9 --runs 9 --seed 2": (
            jssp.simulate(shop, arrival_noise=9, runs=9, seed=2).to_dict()
        ),
        f"eval {file} --rule mwkr --model shop": (
            jssp.evaluate(shop, rules="mwkr", models="shop").to_dict()
        ),
        "eval synthetic --size 6x6 --count 3": (
            jssp.evaluate("synthetic", sizes="6x6", count=3).to_dict()
        ),
    }
    for command, result in results.items():
        assert result == json.loads(binary(f"{command} --format json")), command


@pytest.mark.parametrize("threads", [1, 3])
def test_training_gives_the_same_bytes(binary: Binary, threads: int) -> None:
    flags = "--size 6x4 --with alternatives --updates 3 --seed 5 --set ppo.episodes=16"
    binary(f"train {flags} --out theirs")
    model = jssp.train(
        sizes=["6x4"],
        constraints="alternatives",
        updates=3,
        seed=5,
        settings={"ppo": {"episodes": 16}},
        threads=threads,
    )
    assert model.to_bytes() == Path("theirs/model.safetensors").read_bytes()
    assert (model.run, model.metrics()[-1]["update"]) == (Path("runs/1").absolute(), 3)
    tuned = jssp.train(sizes="5x3", init=jssp.Model(model.to_bytes()), updates=1)
    assert jssp.solve("ta01", model=tuned).to_dict()["policy"] == "runs/2/model.safetensors"
    with pytest.raises(jssp.InputError, match="add resume=True"):
        jssp.train(out="theirs")


def test_the_checker_names_each_fault(frames: jssp.Shop) -> None:
    rows = jssp.solve(frames).operations
    rows[1] |= {"machine": "Laser", "start": 1, "end": 4}
    verdict = jssp.check(frames, rows)
    assert not verdict
    assert any("before job `Plate` is complete" in fault for fault in verdict.faults)
    with pytest.raises(jssp.InputError, match="has 2 faults"):
        jssp.simulate(frames, rows)


def test_plans_and_outlooks_draw_themselves_with_names_as_text() -> None:
    shop = jssp.from_table([{"job": "<script>", "machine": "Saw", "duration": 2, "due": 2}])
    for chart in [jssp.solve(shop)._repr_svg_(), jssp.simulate(shop, noise=0.1)._repr_svg_()]:
        assert chart and chart.startswith("<svg")
        assert "&lt;script&gt;" in chart and "<script>" not in chart


def test_the_package_carries_the_command(binary: Binary) -> None:
    command = Path(sys.executable).with_name("jssp")
    assert subprocess.check_output([command, "solve", "ta01"], text=True) == binary("solve ta01")
    Path("de.csv").write_text("Auftrag;Arbeitsplatz;Dauer\nA;Säge;4\n")
    refused = subprocess.run([command, "solve", "de.csv"], capture_output=True, text=True)
    assert refused.returncode == 2
    assert "try: jssp solve de.csv --column" in refused.stderr


def test_the_docstrings_examples_hold() -> None:
    results = [doctest.testmod(module) for module in (jssp, jssp.shop)]
    assert all(result.attempted and not result.failed for result in results)
