"""The simulator of the `focus` view, under the action set `active`, compiled by Numba.

`e` is the index of an episode, `k` that of an operation within its job, and `m` a machine.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy import ndarray

# The most candidates that the network is shown.
LIMIT = 8
# How many of a candidate's next operations are described one by one.
NEXT = 4
NEVER = 1 << 60
# The columns of a machine's forecast: the least time before and after its open work, that work,
# their sum, and the work of the jobs whose next operation, or next but one, is on it.
HEAD, TAIL, LOAD, BOUND, QUEUED, COMING = range(6)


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
    routes = state.routes[e]
    durations = state.durations[e]
    done = state.done[e]
    ready = state.ready[e]
    free = state.free[e]
    shown = state.shown[e]
    jobs, route = routes.shape
    while True:
        soonest = NEVER
        contested = -1
        count = 0
        for job in range(jobs):
            if done[job] < route:
                machine = routes[job, done[job]]
                end = max(ready[job], free[machine]) + durations[job, done[job]]
                if end < soonest:
                    soonest = end
                    contested = machine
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
    """Fills each machine's forecast, and the lower bound on the makespan."""
    routes = state.routes[e]
    durations = state.durations[e]
    forecast = state.forecast[e]
    free = state.free[e]
    bound = 0
    jobs, route = routes.shape
    forecast[:, :LOAD] = NEVER
    forecast[:, LOAD:] = 0
    for job in range(jobs):
        time = state.ready[e, job]
        tail = state.work[e, job]
        first = state.done[e, job]
        for k in range(first, route):
            machine = routes[job, k]
            duration = durations[job, k]
            head = max(time, free[machine])
            time = head + duration
            tail -= duration
            forecast[machine, HEAD] = min(forecast[machine, HEAD], head)
            forecast[machine, TAIL] = min(forecast[machine, TAIL], tail)
            forecast[machine, LOAD] += duration
            if k < first + 2:
                forecast[machine, QUEUED + k - first] += duration
        bound = max(bound, time)
    for m in range(route):
        if forecast[m, HEAD] == NEVER:
            forecast[m, HEAD] = free[m]
            forecast[m, TAIL] = 0
        forecast[m, BOUND] = forecast[m, HEAD] + forecast[m, LOAD] + forecast[m, TAIL]
        bound = max(bound, forecast[m, BOUND])
    state.bound[e] = bound


@njit(cache=True)
def trim(state: State, e: int) -> None:
    """Keeps the jobs with the most work left, and those that soonest feed a tight machine."""
    shown = state.shown[e, : state.counts[e]]
    forecast = state.forecast[e]
    # In both of these, a lower value is more pressing.
    urgency = np.empty(len(shown), np.int64)
    delay = np.full(len(shown), NEVER)
    for i, job in enumerate(shown):
        start = earliest(state, e, job)
        first = state.done[e, job]
        urgency[i] = start - state.work[e, job]
        arrival = start + state.durations[e, job, first]
        for k in range(first + 1, min(state.routes.shape[2], first + 1 + NEXT)):
            m = state.routes[e, job, k]
            arrival += forecast[m, QUEUED]
            delay[i] = min(delay[i], arrival + state.bound[e] - forecast[m, BOUND])
            arrival += state.durations[e, job, k]
    # The most urgent jobs get half of the places, whatever their delay.
    for _ in range(LIMIT // 2):
        most = urgency.argmin()
        urgency[most] = NEVER
        delay[most] = -1
    # Drop the job with the longest delay, or the last of equal ones, until LIMIT are left.
    for count in range(len(shown) - 1, LIMIT - 1, -1):
        worst = count - delay[: count + 1][::-1].argmax()
        for i in range(worst, count):
            shown[i] = shown[i + 1]
            delay[i] = delay[i + 1]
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
