"""Reading and building shops, and what bad input raises."""

import datetime
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import jssp

ROWS = [
    {"job": "007", "machine": "Saw", "duration": 0.1 + 0.2},
    {"job": "007", "machine": "Mill", "duration": 2},
    {"job": "=1+1", "machine": "Saw", "duration": np.float32(0.1)},
]


def test_a_built_shop_keeps_every_constraint(frames: jssp.Shop) -> None:
    plan = jssp.solve(frames, objective="tardiness", iterations=100)
    assert (plan.makespan, plan.objective, plan.objective_name) == (29.5, 6.75, "tardiness")
    assert plan.operations[1] == dict(job="Frame", operation=0, machine="Saw", start=6, end=27.5)
    assert plan.operations[1].start == 6
    frames.save("shop.json")
    assert jssp.read("shop.json").to_dict() == frames.to_dict()


def test_every_form_of_a_table_gives_the_same_shop() -> None:
    Path("shop.csv").write_text("job,machine,duration\n007,Saw,0.3\n007,Mill,2\n=1+1,Saw,0.1\n")
    expected = jssp.read("shop.csv").to_dict()
    frame = pd.DataFrame({key: [row[key] for row in ROWS] for key in ["job", "machine"]})
    frame["duration"] = np.array([0.3, 2, 0.1], np.float32)
    tables: list[Any] = [
        ROWS,
        iter(ROWS),
        frame,
        frame.set_index("job"),
        frame.astype({"job": "category", "machine": "string"}),
        frame.itertuples(index=False),
        {key: [row[key] for row in ROWS] for key in ROWS[0]},
        [list(ROWS[0]), *(list(row.values()) for row in ROWS)],
    ]
    assert [jssp.from_table(table).to_dict() for table in tables] == [expected] * len(tables)


def test_dates_and_other_columns_come_back_in_the_frame() -> None:
    orders = pd.DataFrame(
        {
            "Order": ["A", "B"],
            "Product": ["Pin", "Pin"],
            "Qty": pd.array([10, 20], "Int64"),
            "Due date": pd.to_datetime(["2026-03-06", "NaT"]),
            "Customer": ["North", None],
        }
    )
    routings = [{"Product": "Pin", "Machine": "Saw", "Time per piece": pd.Timedelta(minutes=20)}]
    shifts = [{"days": "Mon-Fri", "start": datetime.time(8), "end": datetime.time(18)}]
    start = datetime.datetime(2026, 3, 6, 14)
    plan = jssp.solve(
        jssp.read(routings, orders=orders, calendar=shifts, start=start),
        objective="tardiness",
        iterations=100,
    )
    first, second = plan.to_pandas().to_dict("records")
    assert (plan.objective, first["Customer"], first["start_at"]) == (0, "North", start)
    assert second["end_at"] == datetime.datetime(2026, 3, 9, 14)
    assert plan.jobs_to_pandas()["due_at"][0] == datetime.datetime(2026, 3, 7)
    assert jssp.check(plan.shop, plan.to_pandas())


def test_a_refusal_names_the_arguments_to_try_and_a_doubt_warns() -> None:
    Path("de.csv").write_text("Auftrag;Arbeitsplatz;Dauer\nA;Säge;4\n")
    with pytest.raises(jssp.InputError, match="try again with: columns=") as refusal:
        jssp.read("de.csv")
    assert "--" not in str(refusal.value)
    shop = jssp.read(
        "de.csv", columns=dict(job="Auftrag", machine="Arbeitsplatz", duration="Dauer")
    )
    assert "machine = `Arbeitsplatz`" in str(shop)
    with pytest.warns(jssp.JsspWarning, match='columns={"unit-time": "duration"}') as caught:
        jssp.from_table([{"job": "A", "machine": "Saw", "qty": 5, "duration": 2}])
    assert caught[0].filename == __file__


def test_a_column_that_the_makespan_can_do_without_is_a_fault_for_the_tardiness() -> None:
    Path("shop.csv").write_text("job,machine,duration,priority\nA,Saw,1,1\nB,Saw,1,2\n")
    with pytest.warns(jssp.JsspWarning, match="priority"):
        shop = jssp.read("shop.csv")
    Path("shop.csv").unlink()
    with pytest.raises(jssp.InputError, match="1 may be first or last"):
        jssp.solve(shop, objective="flow-time")


def test_shops_plans_and_models_survive_pickling(frames: jssp.Shop) -> None:
    plan = jssp.solve(frames)
    model = jssp.Model.load("shop")
    frames.add_job("Later", [("Saw", 1)])
    shop_again, plan_again, model_again = pickle.loads(pickle.dumps((frames, plan, model)))
    assert (shop_again.num_jobs, plan_again.shop.num_jobs) == (3, 2)
    assert plan_again.to_pandas().equals(plan.to_pandas())
    assert model_again.to_bytes() == model.to_bytes()


def circular() -> jssp.Shop:
    shop = jssp.Shop()
    shop.add_job("A", [("Saw", 1)], after="A")
    return shop


WRONG: Any = object()
REFUSALS: dict[str, Callable[[], object]] = {
    "missing.csv: ": lambda: jssp.read("missing.csv"),
    "row 2: the duration `x`": lambda: jssp.from_table([ROWS[0], ROWS[1] | {"duration": "x"}]),
    "row 1: the duration -1": lambda: jssp.from_table([ROWS[0] | {"duration": -1}]),
    "the table: it must be a path": lambda: jssp.read(WRONG),
    "columns: unknown role `jb`": lambda: jssp.from_table(ROWS, columns={"jb": "job"}),
    "job `A`, operation 0, on Saw: it must be finite": lambda: jssp.Shop().add_job(
        "A", [("Saw", float("nan"))]
    ),
    "job `A` can never start": lambda: jssp.solve(circular()),
    "no jobs": lambda: jssp.solve(jssp.Shop()),
    "a shop that was read": lambda: jssp.read("ta01").add_stop("0", 1, 2),
    "objective: unknown objective `cost`": lambda: jssp.solve("ta01", objective="cost"),
    "rule: unknown rule": lambda: jssp.solve("ta01", rule="best"),
    "time_limit: it must be a number of seconds above 0": lambda: jssp.solve("ta01", time_limit=0),
    "samples: it must be a whole number from 1": lambda: jssp.solve("ta01", samples=-1),
    "seed: it must be at most": lambda: jssp.solve("ta01", seed=2**80),
    "only one of samples": lambda: jssp.solve("ta01", samples=2, iterations=2),
    "threads: it must be from 1 to": lambda: jssp.solve("ta01", threads=10**6),
    "cannot see": lambda: jssp.solve("ta01", model="default", objective="flow-time"),
    "the file is empty": lambda: jssp.Model(b""),
    "noise must be from 0 to 5": lambda: jssp.simulate("ta01", noise=20),
    "is not a size": lambda: jssp.generate("0x3"),
    "ppo.clop": lambda: jssp.train(settings={"ppo.clop": 1}),
    "must end in": lambda: jssp.solve("ta01").save("plan.pdf"),
    "cannot be written": lambda: jssp.solve("ta01").save("nowhere/plan.csv"),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_bad_input_raises_the_place_and_the_cause(cause: str) -> None:
    with pytest.raises(jssp.InputError) as refusal:
        REFUSALS[cause]()
    assert cause in str(refusal.value)
    assert isinstance(refusal.value, FileNotFoundError) == cause.startswith("missing")
