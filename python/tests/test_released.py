"""Every Python name of release 197fa66 still works as it did.

Adding a name or an optional parameter passes. Removing, renaming or reordering one fails, and so
does changing a default. Add to these tables at each release, and never change an entry.
"""

import inspect
from collections.abc import Callable
from inspect import Parameter
from operator import attrgetter
from typing import Any

import gymnasium
import pytest

import jssp

NAMES = """
    Evaluation InputError InputNotFoundError JobShopEnv JobShopVectorEnv JsspError JsspWarning
    Model Operation Outlook Plan Shop Verdict check evaluate from_table generate read replan
    simulate solve train
""".split()

BASE_CLASSES: dict[str, list[type]] = {
    "InputError": [jssp.JsspError, ValueError],
    "InputNotFoundError": [jssp.InputError, FileNotFoundError],
    "JobShopEnv": [gymnasium.Env],
    "JobShopVectorEnv": [gymnasium.vector.VectorEnv],
    "JsspError": [Exception],
    "JsspWarning": [UserWarning],
    "Operation": [dict],
}

# Each lambda has the parameters of the released function, method or constructor of that name.
# fmt: off
SIGNATURES: dict[str, Callable[..., None]] = {
    "check": lambda shop, plan, *, objective=None: None,
    "evaluate": lambda instances, *, rules=(), models=(), objective="makespan", samples=None,
        time_limit=None, iterations=None, seed=0, bounds=None, sizes=(), family="uniform",
        constraints=(), count=None, threads=None, progress=True: None,
    "from_table": lambda rows, **options: None,
    "generate": lambda size, *, family="uniform", constraints=(), seed=0, index=0: None,
    "read": lambda source, *, columns=None, orders=None, machines=None, changeovers=None,
        calendar=None, downtime=None, start=None, unit=None, date_order=None, instance=None,
        format=None: None,
    "replan": lambda shop, plan, now, *, objective=None, rule=None, model=None, samples=None,
        time_limit=None, iterations=None, seed=0, threads=None, progress=True: None,
    "simulate": lambda shop, plan=None, *, rule=None, model=None, objective=None, noise=0,
        breakdowns=None, arrival_noise=0, runs=1000, seed=0, threads=None, progress=True: None,
    "solve": lambda shop, *, objective="makespan", rule=None, model=None, samples=None,
        time_limit=None, iterations=None, seed=0, start_from=None, threads=None,
        progress=True: None,
    "train": lambda *, preset=None, sizes=(), families=(), constraints=(), objective=None,
        instances=None, init=None, updates=None, transitions=None, time=None, seed=None,
        settings=None, config=None, out=None, resume=False, threads=None, progress=True: None,

    "Evaluation": lambda results, text: None,
    "Evaluation.to_dict": lambda self: None,
    "Evaluation.to_pandas": lambda self: None,

    "JobShopEnv": lambda size=None, *, shop=None, family="uniform", constraints=(),
        objective="makespan", render_mode=None: None,
    "JobShopEnv.action_masks": lambda self: None,
    "JobShopEnv.candidates": lambda self: None,
    "JobShopEnv.plan": lambda self: None,
    "JobShopEnv.reset": lambda self, *, seed=None, options=None: None,
    "JobShopEnv.step": lambda self, action: None,

    "JobShopVectorEnv": lambda num_envs=1, size=None, *, shop=None, family="uniform",
        constraints=(), objective="makespan", threads=None, render_mode=None: None,
    "JobShopVectorEnv.action_masks": lambda self: None,
    "JobShopVectorEnv.reset": lambda self, *, seed=None, options=None: None,
    "JobShopVectorEnv.step": lambda self, actions: None,

    "Model": lambda content, name="model", run=None: None,
    "Model.load": lambda name: None,
    "Model.metrics": lambda self: None,
    "Model.save": lambda self, file: None,
    "Model.to_bytes": lambda self: None,

    "Outlook": lambda native, title: None,
    "Outlook.save": lambda self, file: None,
    "Outlook.to_dict": lambda self: None,
    "Outlook.to_pandas": lambda self: None,

    "Plan": lambda shop, native: None,
    "Plan.jobs_to_pandas": lambda self: None,
    "Plan.read": lambda shop, schedule, objective="makespan": None,
    "Plan.save": lambda self, file: None,
    "Plan.to_dict": lambda self: None,
    "Plan.to_pandas": lambda self: None,

    "Shop": lambda: None,
    "Shop.add_break": lambda self, machine, start, end: None,
    "Shop.add_changeover": lambda self, machine, from_family, to_family, time: None,
    "Shop.add_job": lambda self, name, operations, *, release=0, due=None, weight=1,
        after=(): None,
    "Shop.add_stop": lambda self, machine, start, end: None,
    "Shop.from_dict": lambda document: None,
    "Shop.save": lambda self, file: None,
    "Shop.to_dict": lambda self: None,

    "Verdict": lambda faults, headline: None,
}
# fmt: on

ATTRIBUTES = {
    "JobShopEnv": "action_space feature_names observation_space",
    "JobShopVectorEnv": (
        "action_space feature_names metadata num_envs observation_space single_action_space "
        "single_observation_space"
    ),
    "Model": "name run",
    "Operation": "end job machine operation start",
    "Outlook": "jobs makespan objective runs",
    "Plan": "lower_bound makespan objective objective_bound objective_name operations optimal shop",
    "Shop": "name notes num_jobs num_machines num_operations",
    "Verdict": "faults feasible headline",
}


def broken_parameters(released: Callable[..., Any], present: Callable[..., Any]) -> list[str]:
    """The parameters of `present` that would break a call written for `released`."""
    old = inspect.signature(released).parameters
    new = inspect.signature(present).parameters
    broken = []
    for position, (name, parameter) in enumerate(old.items()):
        if name not in new:
            broken.append(name)
        elif new[name].kind != parameter.kind or new[name].default != parameter.default:
            broken.append(name)
        elif parameter.kind == Parameter.POSITIONAL_OR_KEYWORD and list(new)[position] != name:
            broken.append(name)
    for name, parameter in new.items():
        is_variadic = parameter.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
        if name not in old and parameter.default is Parameter.empty and not is_variadic:
            broken.append(name)
    return broken


def test_only_a_change_that_breaks_a_call_is_reported() -> None:
    def released(a: int, b: int = 1, *, c: int = 2) -> None: ...

    assert broken_parameters(released, lambda a, b=1, d=0, *, e=0, c=2: None) == []
    assert broken_parameters(released, lambda a, b=1: None) == ["c"]
    assert broken_parameters(released, lambda a, b=5, *, c=2: None) == ["b"]
    assert broken_parameters(released, lambda a, *, b=1, c=2: None) == ["b"]
    assert broken_parameters(released, lambda a, d=0, b=1, *, c=2: None) == ["b"]
    assert broken_parameters(released, lambda a, b=1, *, c=2, d: None) == ["d"]


def test_every_name_is_exported() -> None:
    assert set(NAMES) <= set(jssp.__all__)
    assert [name for name in NAMES if not hasattr(jssp, name)] == []
    assert isinstance(jssp.__version__, str)


@pytest.mark.parametrize("name", BASE_CLASSES)
def test_a_class_keeps_its_bases(name: str) -> None:
    for base in BASE_CLASSES[name]:
        assert issubclass(getattr(jssp, name), base)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_function_keeps_its_parameters(name: str) -> None:
    present = attrgetter(name)(jssp)
    # A class may show the signature of an inherited `__new__`, so its `__init__` is read instead.
    if inspect.isclass(present):
        present = present.__init__.__get__(object())
    assert broken_parameters(SIGNATURES[name], present) == []


def test_every_object_keeps_its_attributes(frames: jssp.Shop) -> None:
    plan = jssp.solve(frames)
    objects = {
        "JobShopEnv": jssp.JobShopEnv("3x3"),
        "JobShopVectorEnv": jssp.JobShopVectorEnv(2, "3x3"),
        "Model": jssp.Model.load("default"),
        "Operation": plan.operations[0],
        "Outlook": jssp.simulate(frames, plan, runs=1),
        "Plan": plan,
        "Shop": frames,
        "Verdict": jssp.check(frames, plan),
    }
    for name, attributes in ATTRIBUTES.items():
        assert isinstance(objects[name], getattr(jssp, name))
        for attribute in attributes.split():
            assert hasattr(objects[name], attribute), f"{name}.{attribute}"


def test_the_environment_keeps_its_id() -> None:
    assert isinstance(gymnasium.make("jssp/JobShop-v0").unwrapped, jssp.JobShopEnv)
    assert isinstance(gymnasium.make_vec("jssp/JobShop-v0", num_envs=2), jssp.JobShopVectorEnv)
