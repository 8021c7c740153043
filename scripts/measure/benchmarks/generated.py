"""Seeded shops with the constraints of a real one, in jssp's own format.

They are made here and not by `jssp generate`, so that CP-SAT's cached results outlive a release.
"""

import random
from dataclasses import dataclass
from itertools import permutations
from typing import Any

Shop = dict[str, Any]
FAMILIES = "abcde"
SHIFT = 320
NIGHT = 160
MEAN_DURATION = 50
# A machine stops once in each period of this length.
STOP_PERIOD = 500


@dataclass(frozen=True)
class Case:
    jobs: int
    machines: int
    objective: str
    # Their names, separated by spaces.
    constraints: str = ""

    def shop(self) -> Shop:
        """Each job visits every machine once, for 1 to 99, and weighs 1, 2 or 4."""
        return Generator(self).shop()


class Generator:
    """Draws the shop of one case. Any change to the order of its draws changes the shop."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.constraints = case.constraints.split()
        self.machines = [f"M{number}" for number in range(case.machines)]
        # This exact text is the seed of the shops in the manual's results.
        self.rng = random.Random(
            f"Case(jobs={case.jobs}, machines={case.machines}, objective={case.objective!r}, "
            f"rules={case.constraints!r}, seed=0)"
        )
        # How much longer work takes because of the nights.
        self.stretch = (SHIFT + NIGHT) / SHIFT if "breaks" in self.constraints else 1
        # About when all the work is done.
        self.horizon = round(MEAN_DURATION * (case.jobs + case.machines) * self.stretch)

    def shop(self) -> Shop:
        jobs: list[Shop] = []
        for _ in range(self.case.jobs):
            jobs.append(self._job(jobs))
        shop: Shop = {"format": "jssp-shop", "version": 1, "jobs": jobs}
        if "changeovers" in self.constraints:
            shop["changeovers"] = self._changeovers()
        if "breaks" in self.constraints:
            shop["breaks"] = self._breaks()
        if "stops" in self.constraints:
            shop["stops"] = self._stops()
        return shop

    def _job(self, earlier_jobs: list[Shop]) -> Shop:
        number = len(earlier_jobs)
        route = self.rng.sample(self.machines, len(self.machines))
        steps = [self._operation(machine) for machine in route]
        weight = self.rng.choice([1, 2, 4])
        release = self.rng.randrange(self.horizon // 2) if "releases" in self.constraints else 0
        # Every fourth job assembles the two before it.
        is_assembly = "assemblies" in self.constraints and number % 4 == 3
        parts = earlier_jobs[-2:] if is_assembly else []
        work = sum(min(step["options"].values()) + step.get("wait", 0) for step in steps)
        ready = max([release, *(part["due"] for part in parts)])
        slack = self.rng.randrange(self.horizon // 3)
        return {
            "name": f"J{number}",
            "operations": steps,
            "weight": weight,
            "release": release,
            "after": [part["name"] for part in parts],
            "due": ready + round(1.3 * work * self.stretch) + slack,
        }

    def _operation(self, machine: str) -> Shop:
        duration = self.rng.randint(1, 99)
        step: Shop = {"options": {machine: duration}}
        if "alternatives" in self.constraints:
            for other in self.rng.sample(self.machines, self.rng.randint(0, 2)):
                other_duration = max(1, round(duration * self.rng.uniform(0.7, 1.5)))
                step["options"].setdefault(other, other_duration)
        if "waits" in self.constraints and self.rng.random() < 0.5:
            step["wait"] = self.rng.randint(1, 60)
        if "changeovers" in self.constraints:
            step["family"] = self.rng.choice(FAMILIES)
        return step

    def _changeovers(self) -> list[Shop]:
        changeovers = []
        for machine in self.machines:
            for one, other in permutations(FAMILIES, 2):
                time = self.rng.randint(5, 50)
                changeovers.append({"machine": machine, "from": one, "to": other, "time": time})
        return changeovers

    def _breaks(self) -> list[Shop]:
        """Nights. A third of the machines work a later shift."""
        breaks = []
        for machine in self.machines:
            first_night = SHIFT + self.rng.choice([0, 0, 80])
            for start in range(first_night, 2 * self.horizon, SHIFT + NIGHT):
                breaks.append({"machine": machine, "start": start, "end": start + NIGHT})
        return breaks

    def _stops(self) -> list[Shop]:
        stops = []
        for machine in self.machines:
            for period in range(0, self.horizon, STOP_PERIOD):
                start = period + self.rng.randrange(400)
                end = start + self.rng.randint(20, 100)
                stops.append({"machine": machine, "start": start, "end": end})
        return stops


MANY = "alternatives waits assemblies releases"
# PyJobShop cannot mix breaks with stops, nor pause a changeover for either.
CASES = [
    Case(15, 10, "tardiness"),
    Case(15, 10, "flow-time"),
    Case(30, 8, "late-jobs"),
    Case(20, 10, "makespan", "alternatives"),
    Case(20, 10, "makespan", "waits"),
    Case(20, 10, "makespan", "assemblies"),
    Case(15, 8, "makespan", "changeovers"),
    Case(20, 10, "makespan", "breaks"),
    Case(20, 10, "makespan", "stops"),
    Case(30, 10, "tardiness", "releases"),
    Case(15, 6, "tardiness", "alternatives changeovers"),
    Case(15, 6, "flow-time", f"{MANY} breaks"),
    Case(25, 5, "late-jobs", "alternatives waits assemblies stops"),
    Case(50, 8, "makespan", f"{MANY} changeovers"),
    Case(50, 8, "tardiness", "breaks releases"),
    Case(60, 6, "late-jobs", "alternatives"),
    Case(100, 10, "makespan", "alternatives stops"),
    Case(100, 5, "flow-time", "changeovers waits"),
    Case(200, 5, "late-jobs", "releases"),
    Case(200, 5, "tardiness", "alternatives assemblies"),
]
