"""The features of the `focus` view, in the order and with the names of the manual's table."""

from typing import NamedTuple

from numba import njit
from numpy import ndarray

from .focus_simulator import BOUND, COMING, HEAD, LOAD, NEVER, NEXT, QUEUED, State

# How many of a candidate's later operations are summed up.
LATER = 24

# The columns of a node's features.
IS_CANDIDATE, IS_MACHINE = range(2)
MACHINE_SLACK, MACHINE_LOAD, MACHINE_QUEUE, MACHINE_COMING = range(2, 6)
HORIZON, JOB_WORK, CROWDING = range(6, 9)
DELAY, DURATION, WAITED, IDLE, WORK, STEPS, SLACK, ABOVE_MEAN, OF_MOST = range(9, 18)
LATER_HEAVY_WORK, LATER_DISTANCE, LATER_SLACK = range(18, 21)
# From FIRST_NEXT on, this group of columns repeats for each of a job's next operations.
NEXT_EXISTS, NEXT_DURATION, NEXT_BUSY, NEXT_QUEUE = range(4)
NEXT_COMING, NEXT_SLACK, NEXT_LOAD, NEXT_STARVED = range(4, 8)
FIRST_NEXT = 21
NEXT_COLUMNS = 8
FEATURES = FIRST_NEXT + NEXT * NEXT_COLUMNS

compiled = njit(cache=True, fastmath=True)
# Only for functions of numbers. Inlining one that takes `State` makes it several times slower.
inlined = njit(cache=True, fastmath=True, inline="always")


class Scale(NamedTuple):
    """What the features of one decision are measured against."""

    # The contested machine, and its candidates' earliest start.
    machine: int
    now: int
    bound: int
    # The reciprocal of the mean duration.
    per_duration: float
    # Two over the time from `now` to `bound`.
    per_horizon: float
    # The reciprocal of the largest load of a machine.
    per_heaviest: float
    # Of the candidates' jobs.
    mean_work: float
    most_work: int


@inlined
def squash(x: float) -> float:
    return x / (1.0 + abs(x))


@inlined
def slack(scale: Scale, machine_bound: int) -> float:
    return 2 * squash(0.3 * scale.per_duration * (scale.bound - machine_bound)) - 1


@compiled
def scale_of(state: State, e: int) -> Scale:
    first_job = state.shown[e, 0]
    machine = state.routes[e, first_job, state.done[e, first_job]]
    now = NEVER
    most_work = 1
    total_work = 0
    for i in range(state.counts[e]):
        job = state.shown[e, i]
        now = min(now, max(state.ready[e, job], state.free[e, machine]))
        most_work = max(most_work, state.work[e, job])
        total_work += state.work[e, job]
    return Scale(
        machine=machine,
        now=now,
        bound=state.bound[e],
        per_duration=1.0 / state.mean_duration[e],
        per_horizon=2.0 / max(1, state.bound[e] - now),
        per_heaviest=1.0 / max(1, state.forecast[e, :, LOAD].max()),
        mean_work=total_work / state.counts[e],
        most_work=most_work,
    )


@compiled
def describe_machine(state: State, e: int, scale: Scale, row: ndarray) -> None:
    forecast = state.forecast[e, scale.machine]
    route = state.routes.shape[2]
    open_jobs = 0
    for scheduled in state.done[e]:
        open_jobs += scheduled < route
    row[IS_MACHINE] = 1.0
    row[MACHINE_SLACK] = slack(scale, forecast[BOUND])
    row[MACHINE_LOAD] = scale.per_horizon * forecast[LOAD] - 1
    row[MACHINE_QUEUE] = squash(0.3 * scale.per_duration * forecast[QUEUED])
    row[MACHINE_COMING] = squash(0.3 * scale.per_duration * forecast[COMING])
    row[HORIZON] = 2 * squash(0.1 * scale.per_duration * (scale.bound - scale.now)) - 1
    row[JOB_WORK] = scale.per_horizon * state.work[e].sum() / open_jobs - 1
    row[CROWDING] = 2 * squash(open_jobs / route) - 1


@compiled
def describe_candidates(state: State, e: int, scale: Scale, rows: ndarray) -> None:
    route = state.routes.shape[2]
    free = state.free[e, scale.machine]
    per_duration = scale.per_duration
    for i in range(len(rows)):
        job = state.shown[e, i]
        first = state.done[e, job]
        work = state.work[e, job]
        start = max(state.ready[e, job], free)
        rows[i, IS_CANDIDATE] = 1.0
        rows[i, DELAY] = 2 * squash(2 * per_duration * (start - scale.now))
        rows[i, DURATION] = per_duration * state.durations[e, job, first] - 1
        rows[i, WAITED] = squash(0.5 * per_duration * (scale.now - state.ready[e, job]))
        rows[i, IDLE] = 2 * squash(per_duration * (start - free))
        rows[i, WORK] = scale.per_horizon * work - 1
        rows[i, STEPS] = 2 * (route - first) / route - 1
        rows[i, SLACK] = 2 * squash(0.25 * per_duration * (scale.bound - start - work)) - 1
        rows[i, ABOVE_MEAN] = 2 * squash(0.3 * per_duration * (work - scale.mean_work))
        rows[i, OF_MOST] = 2 * work / scale.most_work - 1


@compiled
def describe_later_work(state: State, e: int, scale: Scale, rows: ndarray) -> None:
    forecast = state.forecast[e]
    route = state.routes.shape[2]
    for i in range(len(rows)):
        job = state.shown[e, i]
        second = state.done[e, job] + 1
        heavy_work = 0.0
        work_so_far = 0
        # The later machine with the least slack, and the job's work before it.
        tightest = -1
        distance = 0
        for k in range(second, min(route, second + LATER)):
            m = state.routes[e, job, k]
            duration = state.durations[e, job, k]
            heavy_work += duration * (forecast[m, LOAD] * scale.per_heaviest) ** 4
            if tightest < 0 or forecast[m, BOUND] > forecast[tightest, BOUND]:
                tightest = m
                distance = work_so_far
            work_so_far += duration
        if tightest >= 0:
            rows[i, LATER_HEAVY_WORK] = squash(0.3 * scale.per_duration * heavy_work)
            rows[i, LATER_DISTANCE] = squash(0.3 * scale.per_duration * distance)
            rows[i, LATER_SLACK] = slack(scale, forecast[tightest, BOUND])


@compiled
def describe_next_operations(state: State, e: int, scale: Scale, rows: ndarray) -> None:
    forecast = state.forecast[e]
    free = state.free[e]
    route = state.routes.shape[2]
    per_duration = scale.per_duration
    for i in range(len(rows)):
        job = state.shown[e, i]
        first = state.done[e, job]
        arrival = max(state.ready[e, job], free[scale.machine]) + state.durations[e, job, first]
        for k in range(first + 1, min(route, first + 1 + NEXT)):
            m = state.routes[e, job, k]
            duration = state.durations[e, job, k]
            queue_end = max(free[m], forecast[m, HEAD]) + forecast[m, QUEUED]
            at = FIRST_NEXT + NEXT_COLUMNS * (k - first - 1)
            rows[i, at + NEXT_EXISTS] = 1.0
            rows[i, at + NEXT_DURATION] = per_duration * duration - 1
            rows[i, at + NEXT_BUSY] = 2 * squash(0.5 * per_duration * (free[m] - arrival))
            rows[i, at + NEXT_QUEUE] = 2 * squash(0.5 * per_duration * (queue_end - arrival))
            rows[i, at + NEXT_COMING] = 2 * squash(0.5 * per_duration * forecast[m, COMING]) - 0.5
            rows[i, at + NEXT_SLACK] = slack(scale, forecast[m, BOUND])
            rows[i, at + NEXT_LOAD] = scale.per_horizon * forecast[m, LOAD] - 1
            rows[i, at + NEXT_STARVED] = 2 * squash(per_duration * (forecast[m, HEAD] - arrival))
            arrival = max(arrival, free[m]) + duration


@compiled
def describe(state: State, live: ndarray, candidates: ndarray, machines: ndarray) -> None:
    """Fills in each live episode's row of `machines`, and its rows of `candidates`."""
    first = 0
    for i, e in enumerate(live):
        scale = scale_of(state, e)
        rows = candidates[first : first + state.counts[e]]
        describe_machine(state, e, scale, machines[i])
        describe_candidates(state, e, scale, rows)
        describe_later_work(state, e, scale, rows)
        describe_next_operations(state, e, scale, rows)
        first += state.counts[e]
