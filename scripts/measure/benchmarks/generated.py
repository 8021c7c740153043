"""Seeded shops with the rules of a real one, in jssp's own format.

They are made here and not by `jssp generate`, so that CP-SAT's cached results outlive a release.
"""

import random
from dataclasses import dataclass
from typing import Any

Shop = dict[str, Any]
FAMILIES = "abcde"
SHIFT, NIGHT = 320, 160


@dataclass(frozen=True)
class Case:
    jobs: int
    machines: int
    objective: str
    rules: str = ""
    seed: int = 0

    def shop(self) -> Shop:
        """Each job visits every machine once, for 1 to 99, and weighs 1, 2 or 4."""
        rng, rules = random.Random(repr(self)), self.rules.split()
        machines = [f"M{number}" for number in range(self.machines)]
        # About when the work is done.
        stretch = (SHIFT + NIGHT) / SHIFT if "breaks" in rules else 1
        span = round(50 * (self.jobs + self.machines) * stretch)
        jobs: list[Shop] = []
        for number in range(self.jobs):
            route = rng.sample(machines, len(machines))
            steps = [operation(machine, machines, rules, rng) for machine in route]
            job: Shop = {"name": f"J{number}", "operations": steps, "weight": rng.choice([1, 2, 4])}
            job["release"] = rng.randrange(span // 2) if "releases" in rules else 0
            parts = jobs[-2:] if "assemblies" in rules and number % 4 == 3 else []
            job["after"] = [part["name"] for part in parts]
            work = sum(min(step["options"].values()) + step.get("wait", 0) for step in steps)
            ready = max([job["release"], *(part["due"] for part in parts)])
            job["due"] = ready + round(1.3 * work * stretch) + rng.randrange(span // 3)
            jobs.append(job)
        shop: Shop = {"format": "jssp-shop", "version": 1, "jobs": jobs}
        if "changeovers" in rules:
            shop["changeovers"] = [
                {"machine": machine, "from": one, "to": other, "time": rng.randint(5, 50)}
                for machine in machines
                for one in FAMILIES
                for other in FAMILIES.replace(one, "")
            ]
        if "breaks" in rules:
            shop["breaks"] = [
                {"machine": machine, "start": start, "end": start + NIGHT}
                for machine in machines
                for start in range(SHIFT + rng.choice([0, 0, 80]), 2 * span, SHIFT + NIGHT)
            ]
        if "stops" in rules:
            shop["stops"] = [
                {"machine": machine, "start": start, "end": start + rng.randint(20, 100)}
                for machine in machines
                for start in (slot + rng.randrange(400) for slot in range(0, span, 500))
            ]
        return shop


def operation(machine: str, machines: list[str], rules: list[str], rng: random.Random) -> Shop:
    duration = rng.randint(1, 99)
    step: Shop = {"options": {machine: duration}}
    if "alternatives" in rules:
        for other in rng.sample(machines, rng.randint(0, 2)):
            step["options"].setdefault(other, max(1, round(duration * rng.uniform(0.7, 1.5))))
    if "waits" in rules and rng.random() < 0.5:
        step["wait"] = rng.randint(1, 60)
    if "changeovers" in rules:
        step["family"] = rng.choice(FAMILIES)
    return step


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
