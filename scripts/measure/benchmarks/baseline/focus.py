"""The default view: the contested machine and its candidates, under the action set `active`.

It follows `policy/src/view`, less what that does to save time on over a thousand operations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import torch
from numba import njit
from numpy import ndarray
from torch import Tensor

from .network import Embedding, Network, Plan

LIMIT, NEXT, LATER, FEATURES = 8, 4, 24, 53
NEVER = 1 << 60
# The columns of a machine's forecast.
HEAD, TAIL, LOAD, BOUND, Q1, Q2 = range(6)


@dataclass
class FocusGraphs:
    """Candidates lie end to end: padding would multiply the work several times."""

    candidates: Tensor
    machines: Tensor
    counts: Tensor

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def firsts(self) -> Tensor:
        return self.counts.cumsum(0) - self.counts

    def select(self, indices: Tensor) -> "FocusGraphs":
        counts = self.counts[indices]
        shifts = (self.firsts[indices] - (counts.cumsum(0) - counts)).repeat_interleave(counts)
        candidates = self.candidates.index_select(0, shifts + torch.arange(len(shifts)))
        return FocusGraphs(candidates, self.machines.index_select(0, indices), counts)

    def join(self, later: Sequence["FocusGraphs"]) -> "FocusGraphs":
        fields = ((graphs.candidates, graphs.machines, graphs.counts) for graphs in (self, *later))
        return FocusGraphs(*map(torch.cat, zip(*fields, strict=True)))

    def embed(self, network: Network, plan: Plan) -> Embedding:
        owner, counts = torch.repeat_interleave(self.counts), self.counts[:, None].float()
        candidates, machines = self.candidates, self.machines
        for layer in range(network.layers):
            total = torch.zeros_like(machines).index_add_(0, owner, candidates)
            candidates = network.mlp(layer, machines.index_select(0, owner).add_(candidates))
            machines = network.mlp(layer, torch.addcdiv(machines, total, counts))
        pooled = machines.index_add(0, owner, candidates) / (counts + 1)
        action = torch.arange(len(owner)) - self.firsts[owner]
        return Embedding(candidates, pooled, owner, action, int(self.counts.max()))


class State(NamedTuple):
    """Every array's first axis is the episode."""

    routes: ndarray
    durations: ndarray
    mean_duration: ndarray
    # Per job: its scheduled operations, the end of the last of them, and its work left.
    done: ndarray
    ready: ndarray
    work: ndarray
    # Per machine.
    free: ndarray
    forecast: ndarray
    bound: ndarray
    # The candidates' jobs, and how many there are.
    shown: ndarray
    counts: ndarray


@njit(cache=True, inline="always")
def s(x: float) -> float:
    return x / (1.0 + abs(x))


@njit(cache=True, inline="always")
def earliest(state: State, e: int, job: int) -> int:
    return max(state.ready[e, job], state.free[e, state.routes[e, job, state.done[e, job]]])


@njit(cache=True, inline="always")
def schedule(state: State, e: int, job: int) -> None:
    k = state.done[e, job]
    end = earliest(state, e, job) + state.durations[e, job, k]
    state.ready[e, job] = state.free[e, state.routes[e, job, k]] = end
    state.work[e, job] -= state.durations[e, job, k]
    state.done[e, job] += 1


@njit(cache=True)
def reach_decision(state: State, e: int) -> None:
    """Takes the forced steps, and lists the candidates of Giffler and Thompson."""
    routes, durations, done = state.routes[e], state.durations[e], state.done[e]
    ready, free, shown = state.ready[e], state.free[e], state.shown[e]
    jobs, route = routes.shape
    while True:
        soonest, contested, count = NEVER, -1, 0
        for job in range(jobs):
            if done[job] < route:
                machine = routes[job, done[job]]
                end = max(ready[job], free[machine]) + durations[job, done[job]]
                if end < soonest:
                    soonest, contested = end, machine
        for job in range(jobs):
            if done[job] < route and routes[job, done[job]] == contested and ready[job] < soonest:
                shown[count] = job
                count += 1
        state.counts[e] = count
        if count != 1:
            return
        schedule(state, e, shown[0])


@njit(cache=True)
def look_ahead(state: State, e: int) -> None:
    routes, durations = state.routes[e], state.durations[e]
    forecast, free, bound = state.forecast[e], state.free[e], 0
    jobs, route = routes.shape
    forecast[:, :LOAD] = NEVER
    forecast[:, LOAD:] = 0
    for job in range(jobs):
        time, tail, first = state.ready[e, job], state.work[e, job], state.done[e, job]
        for k in range(first, route):
            machine, duration = routes[job, k], durations[job, k]
            head = max(time, free[machine])
            time, tail = head + duration, tail - duration
            forecast[machine, HEAD] = min(forecast[machine, HEAD], head)
            forecast[machine, TAIL] = min(forecast[machine, TAIL], tail)
            forecast[machine, LOAD] += duration
            if k < first + 2:
                forecast[machine, Q1 + k - first] += duration
        bound = max(bound, time)
    for m in range(route):
        if forecast[m, HEAD] == NEVER:
            forecast[m, HEAD], forecast[m, TAIL] = free[m], 0
        forecast[m, BOUND] = forecast[m, HEAD] + forecast[m, LOAD] + forecast[m, TAIL]
        bound = max(bound, forecast[m, BOUND])
    state.bound[e] = bound


@njit(cache=True)
def trim(state: State, e: int) -> None:
    """Keeps the jobs with the most work left, and those that soonest feed a tight machine."""
    shown, forecast = state.shown[e, : state.counts[e]], state.forecast[e]
    urgency, delay = np.empty(len(shown), np.int64), np.full(len(shown), NEVER)
    for i, job in enumerate(shown):
        start, first = earliest(state, e, job), state.done[e, job]
        urgency[i], arrival = start - state.work[e, job], start + state.durations[e, job, first]
        for k in range(first + 1, min(state.routes.shape[2], first + 1 + NEXT)):
            m = state.routes[e, job, k]
            arrival += forecast[m, Q1]
            delay[i] = min(delay[i], arrival + state.bound[e] - forecast[m, BOUND])
            arrival += state.durations[e, job, k]
    for _ in range(LIMIT // 2):
        most = urgency.argmin()
        urgency[most], delay[most] = NEVER, -1
    # The worst goes each time, and of equal ones the last.
    for count in range(len(shown) - 1, LIMIT - 1, -1):
        for i in range(count - delay[: count + 1][::-1].argmax(), count):
            shown[i], delay[i] = shown[i + 1], delay[i + 1]
    state.counts[e] = LIMIT


@njit(cache=True)
def advance(state: State, live: ndarray, actions: ndarray) -> None:
    """Takes each live episode's action, if there are any yet, and goes to its next decision."""
    for i, e in enumerate(live):
        if len(actions):
            schedule(state, e, state.shown[e, actions[i]])
        reach_decision(state, e)
        look_ahead(state, e)
        if state.counts[e] > LIMIT:
            trim(state, e)


@njit(cache=True, fastmath=True)
def describe_one(state: State, e: int, rows: ndarray, row: ndarray) -> None:
    """Fills the candidates' `rows` and the machine's `row`."""
    routes, durations, done, work = (
        state.routes[e],
        state.durations[e],
        state.done[e],
        state.work[e],
    )
    forecast, free, bound = state.forecast[e], state.free[e], state.bound[e]
    shown, route = state.shown[e, : len(rows)], routes.shape[1]
    machine = routes[shown[0], done[shown[0]]]
    now, most_work, mean_work, open_jobs = NEVER, 1, 0.0, 0
    for job in shown:
        now = min(now, max(state.ready[e, job], free[machine]))
        most_work, mean_work = max(most_work, work[job]), mean_work + work[job] / len(shown)
    for scheduled in done:
        open_jobs += scheduled < route
    p, share = 1.0 / state.mean_duration[e], 2.0 / max(1, bound - now)
    per_heaviest = 1.0 / max(1, forecast[:, LOAD].max())

    def slack(m: int) -> float:
        return 2 * s(0.3 * p * (bound - forecast[m, BOUND])) - 1

    row[1] = 1.0
    row[2] = slack(machine)
    row[3] = share * forecast[machine, LOAD] - 1
    row[4] = s(0.3 * p * forecast[machine, Q1])
    row[5] = s(0.3 * p * forecast[machine, Q2])
    row[6] = 2 * s(0.1 * p * (bound - now)) - 1
    row[7] = share * work.sum() / open_jobs - 1
    row[8] = 2 * s(open_jobs / route) - 1
    for i, job in enumerate(shown):
        first, start = done[job], max(state.ready[e, job], free[machine])
        rows[i, 0] = 1.0
        rows[i, 9] = 2 * s(2 * p * (start - now))
        rows[i, 10] = p * durations[job, first] - 1
        rows[i, 11] = s(0.5 * p * (now - state.ready[e, job]))
        rows[i, 12] = 2 * s(p * (start - free[machine]))
        rows[i, 13] = share * work[job] - 1
        rows[i, 14] = 2 * (route - first) / route - 1
        rows[i, 15] = 2 * s(0.25 * p * (bound - start - work[job])) - 1
        rows[i, 16] = 2 * s(0.3 * p * (work[job] - mean_work))
        rows[i, 17] = 2 * work[job] / most_work - 1

        heavy, before, tightest, distance = 0.0, 0, -1, 0
        for k in range(first + 1, min(route, first + 1 + LATER)):
            m = routes[job, k]
            heavy += durations[job, k] * (forecast[m, LOAD] * per_heaviest) ** 4
            if tightest < 0 or forecast[m, BOUND] > forecast[tightest, BOUND]:
                tightest, distance = m, before
            before += durations[job, k]
        if tightest >= 0:
            rows[i, 18] = s(0.3 * p * heavy)
            rows[i, 19] = s(0.3 * p * distance)
            rows[i, 20] = slack(tightest)

        arrival = start + durations[job, first]
        for k in range(first + 1, min(route, first + 1 + NEXT)):
            m, at = routes[job, k], 21 + 8 * (k - first - 1)
            queue_end = max(free[m], forecast[m, HEAD]) + forecast[m, Q1]
            rows[i, at] = 1.0
            rows[i, at + 1] = p * durations[job, k] - 1
            rows[i, at + 2] = 2 * s(0.5 * p * (free[m] - arrival))
            rows[i, at + 3] = 2 * s(0.5 * p * (queue_end - arrival))
            rows[i, at + 4] = 2 * s(0.5 * p * forecast[m, Q2]) - 0.5
            rows[i, at + 5] = slack(m)
            rows[i, at + 6] = share * forecast[m, LOAD] - 1
            rows[i, at + 7] = 2 * s(p * (forecast[m, HEAD] - arrival))
            arrival = max(arrival, free[m]) + durations[job, k]


@njit(cache=True)
def describe(state: State, live: ndarray, candidates: ndarray, machines: ndarray) -> None:
    first = 0
    for i, e in enumerate(live):
        describe_one(state, e, candidates[first : first + state.counts[e]], machines[i])
        first += state.counts[e]


class FocusShops:
    REWARD = ("bound", "none")

    def __init__(self, routes: ndarray, durations: ndarray) -> None:
        episodes, jobs, machines = routes.shape

        def zeros(*shape: int) -> ndarray:
            return np.zeros((episodes, *shape), np.int64)

        self.done, self.free = zeros(jobs), zeros(machines)
        self.state = State(
            routes=routes,
            durations=durations,
            mean_duration=durations.mean((1, 2)),
            done=self.done,
            ready=zeros(jobs),
            work=durations.sum(2),
            free=self.free,
            forecast=zeros(machines, Q2 + 1),
            bound=zeros(),
            shown=zeros(jobs),
            counts=zeros(),
        )
        advance(self.state, np.arange(episodes), np.arange(0))
        self.live = np.flatnonzero(self.state.counts)

    def observe(self) -> FocusGraphs:
        counts = self.state.counts[self.live]
        candidates = np.zeros((counts.sum(), FEATURES), np.float32)
        machines = np.zeros((len(counts), FEATURES), np.float32)
        describe(self.state, self.live, candidates, machines)
        return FocusGraphs(*map(torch.from_numpy, (candidates, machines, counts)))

    def step(self, actions: ndarray, shaping_weight: float) -> ndarray:
        state, live = self.state, self.live
        before = state.bound[live]
        advance(state, live, actions)
        self.live = np.flatnonzero(state.counts)
        return shaping_weight * (before - state.bound[live]) / state.mean_duration[live]
