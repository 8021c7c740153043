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
inlined = njit(cache=True, fastmath=True, inline="always")


class Decision(NamedTuple):
    """Where one decision's candidates are, and what its features are measured against."""

    episode: int
    first_row: int
    candidates: int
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
def slack(decision: Decision, machine_bound: int) -> float:
    return 2 * squash(0.3 * decision.per_duration * (decision.bound - machine_bound)) - 1


@compiled
def list_decisions(state: State, live: ndarray) -> list[Decision]:
    decisions = []
    first_row = 0
    for e in live:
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
        decision = Decision(
            episode=e,
            first_row=first_row,
            candidates=state.counts[e],
            machine=machine,
            now=now,
            bound=state.bound[e],
            per_duration=1.0 / state.mean_duration[e],
            per_horizon=2.0 / max(1, state.bound[e] - now),
            per_heaviest=1.0 / max(1, state.forecast[e, :, LOAD].max()),
            mean_work=total_work / state.counts[e],
            most_work=most_work,
        )
        decisions.append(decision)
        first_row += state.counts[e]
    return decisions


@compiled
def describe_machines(state: State, decisions: list[Decision], rows: ndarray) -> None:
    _, jobs, route = state.routes.shape
    for row, decision in enumerate(decisions):
        e = decision.episode
        m = decision.machine
        per_duration = decision.per_duration
        open_jobs = 0
        open_work = 0
        for job in range(jobs):
            open_jobs += state.done[e, job] < route
            open_work += state.work[e, job]
        rows[row, IS_MACHINE] = 1.0
        rows[row, MACHINE_SLACK] = slack(decision, state.forecast[e, m, BOUND])
        rows[row, MACHINE_LOAD] = decision.per_horizon * state.forecast[e, m, LOAD] - 1
        rows[row, MACHINE_QUEUE] = squash(0.3 * per_duration * state.forecast[e, m, QUEUED])
        rows[row, MACHINE_COMING] = squash(0.3 * per_duration * state.forecast[e, m, COMING])
        rows[row, HORIZON] = 2 * squash(0.1 * per_duration * (decision.bound - decision.now)) - 1
        rows[row, JOB_WORK] = decision.per_horizon * open_work / open_jobs - 1
        rows[row, CROWDING] = 2 * squash(open_jobs / route) - 1


@compiled
def describe_candidates(state: State, decisions: list[Decision], rows: ndarray) -> None:
    route = state.routes.shape[2]
    for decision in decisions:
        e = decision.episode
        free = state.free[e, decision.machine]
        per_duration = decision.per_duration
        for i in range(decision.candidates):
            row = decision.first_row + i
            job = state.shown[e, i]
            first = state.done[e, job]
            work = state.work[e, job]
            start = max(state.ready[e, job], free)
            rows[row, IS_CANDIDATE] = 1.0
            rows[row, DELAY] = 2 * squash(2 * per_duration * (start - decision.now))
            rows[row, DURATION] = per_duration * state.durations[e, job, first] - 1
            rows[row, WAITED] = squash(0.5 * per_duration * (decision.now - state.ready[e, job]))
            rows[row, IDLE] = 2 * squash(per_duration * (start - free))
            rows[row, WORK] = decision.per_horizon * work - 1
            rows[row, STEPS] = 2 * (route - first) / route - 1
            rows[row, SLACK] = 2 * squash(0.25 * per_duration * (decision.bound - start - work)) - 1
            rows[row, ABOVE_MEAN] = 2 * squash(0.3 * per_duration * (work - decision.mean_work))
            rows[row, OF_MOST] = 2 * work / decision.most_work - 1


@compiled
def describe_later_work(state: State, decisions: list[Decision], rows: ndarray) -> None:
    forecast = state.forecast
    route = state.routes.shape[2]
    for decision in decisions:
        e = decision.episode
        for i in range(decision.candidates):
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
                heavy_work += duration * (forecast[e, m, LOAD] * decision.per_heaviest) ** 4
                if tightest < 0 or forecast[e, m, BOUND] > forecast[e, tightest, BOUND]:
                    tightest = m
                    distance = work_so_far
                work_so_far += duration
            if tightest >= 0:
                row = decision.first_row + i
                rows[row, LATER_HEAVY_WORK] = squash(0.3 * decision.per_duration * heavy_work)
                rows[row, LATER_DISTANCE] = squash(0.3 * decision.per_duration * distance)
                rows[row, LATER_SLACK] = slack(decision, forecast[e, tightest, BOUND])


@compiled
def describe_next_operations(state: State, decisions: list[Decision], rows: ndarray) -> None:
    route = state.routes.shape[2]
    for decision in decisions:
        e = decision.episode
        per_duration = decision.per_duration
        for i in range(decision.candidates):
            row = decision.first_row + i
            job = state.shown[e, i]
            first = state.done[e, job]
            start = max(state.ready[e, job], state.free[e, decision.machine])
            arrival = start + state.durations[e, job, first]
            for k in range(first + 1, min(route, first + 1 + NEXT)):
                m = state.routes[e, job, k]
                duration = state.durations[e, job, k]
                free = state.free[e, m]
                head = state.forecast[e, m, HEAD]
                coming = state.forecast[e, m, COMING]
                queue_end = max(free, head) + state.forecast[e, m, QUEUED]
                at = FIRST_NEXT + NEXT_COLUMNS * (k - first - 1)
                rows[row, at + NEXT_EXISTS] = 1.0
                rows[row, at + NEXT_DURATION] = per_duration * duration - 1
                rows[row, at + NEXT_BUSY] = 2 * squash(0.5 * per_duration * (free - arrival))
                rows[row, at + NEXT_QUEUE] = 2 * squash(0.5 * per_duration * (queue_end - arrival))
                rows[row, at + NEXT_COMING] = 2 * squash(0.5 * per_duration * coming) - 0.5
                rows[row, at + NEXT_SLACK] = slack(decision, state.forecast[e, m, BOUND])
                rows[row, at + NEXT_LOAD] = decision.per_horizon * state.forecast[e, m, LOAD] - 1
                rows[row, at + NEXT_STARVED] = 2 * squash(per_duration * (head - arrival))
                arrival = max(arrival, free) + duration


@compiled
def describe(state: State, live: ndarray, candidates: ndarray, machines: ndarray) -> None:
    """Fills in each live episode's row of `machines`, and its rows of `candidates`."""
    decisions = list_decisions(state, live)
    describe_machines(state, decisions, machines)
    describe_candidates(state, decisions, candidates)
    describe_later_work(state, decisions, candidates)
    describe_next_operations(state, decisions, candidates)
