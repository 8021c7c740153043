//! Forecasts of each machine's future, and the lower bound on the makespan that they give.
//!
//! Loads and queues are exact after every step. Heads and tails need a sweep over all remaining
//! operations, so on a large instance the sweep is spread out: each decision pays for at most
//! [`SWEEP_BUDGET`] operations of it, and in between the forecasts are valid but less sharp.

use jssp_core::{Candidate, Operation, Simulator, Time};

use crate::views::effort::is_far_from_end;

/// With up to this many operations left, every decision sees a fresh sweep.
const SWEEP_BUDGET: usize = 1024;
/// The same, while the end is [far](is_far_from_end).
const FAR_SWEEP_BUDGET: usize = 128;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Forecast {
    /// The end of its last scheduled operation.
    pub(super) free: Time,
    /// None of its remaining operations can start earlier.
    pub(super) head: Time,
    /// None of them has less work after it in its job.
    tail: Time,
    /// Their total duration.
    pub(super) load: Time,
    /// `head + load + tail`, stretched by its stops.
    pub(super) bound: Time,
    /// The work of the jobs whose next operation is on it (`q1`), and whose next but one is (`q2`).
    pub(super) queued: [Time; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Lookahead {
    pub(super) machines: Vec<Forecast>,
    /// The largest of the machines' bounds, the jobs' earliest ends and the makespan so far.
    pub(super) bound: Time,
    /// The largest load at the last sweep.
    pub(super) heaviest: Time,
    pub(super) open_jobs: usize,
    pub(super) work_left: Time,
    pub(super) mean_duration: f64,
    /// How much of the next sweep is paid for.
    credit: usize,
}

impl Lookahead {
    pub(super) fn new(simulator: &Simulator) -> Self {
        let instance = simulator.instance();
        let (work, count) = (instance.total_work(), instance.operations().len());
        let mut lookahead = Self {
            machines: vec![Forecast::default(); instance.machine_count()],
            bound: 0,
            heaviest: 0,
            open_jobs: 0,
            work_left: 0,
            mean_duration: if work == 0 { 1.0 } else { work as f64 / count as f64 },
            credit: count,
        };
        lookahead.count(simulator);
        lookahead
    }

    /// The lower bound, in mean durations. It ends as the makespan.
    pub(super) fn estimate(&self) -> f64 {
        self.bound as f64 / self.mean_duration
    }

    /// Finds the loads and the queues from nothing.
    fn count(&mut self, simulator: &Simulator) {
        for (id, machine) in simulator.instance().machines().zip(&mut self.machines) {
            *machine = Forecast { free: simulator.machine_free(id), ..Forecast::default() };
        }
        (self.bound, self.open_jobs, self.work_left) = (simulator.makespan(), 0, 0);
        for job in simulator.instance().jobs() {
            let remaining = simulator.remaining(job);
            remaining.iter().for_each(|s| self.machines[s.machine.index()].load += s.duration);
            self.queue(remaining, 1);
            self.open_jobs += usize::from(!remaining.is_empty());
            self.work_left += simulator.work_left(job);
        }
    }

    /// Adds (`sign` 1) or removes (-1) the first two of a job's remaining operations.
    fn queue(&mut self, remaining: &[Operation], sign: Time) {
        for (distance, step) in remaining.iter().take(2).enumerate() {
            self.machines[step.machine.index()].queued[distance] += sign * step.duration;
        }
    }

    /// Takes note of the step that `simulator` has just made.
    pub(super) fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        let instance = simulator.instance();
        let before =
            &instance.operations()[chosen.operation.index()..instance.span(chosen.job).end];
        self.queue(before, -1);
        self.queue(&before[1..], 1);
        self.open_jobs -= usize::from(before.len() == 1);
        self.work_left -= chosen.duration;

        let machine = &mut self.machines[chosen.machine.index()];
        machine.free = chosen.end();
        machine.load -= chosen.duration;
        machine.head = machine.head.max(machine.free);
        if machine.load > 0 {
            machine.bound =
                instance.worked_off(chosen.machine, machine.head, machine.load) + machine.tail;
        }
        let job_end = chosen.start + instance.work_left(chosen.operation);
        self.bound = self.bound.max(machine.bound).max(job_end);
    }

    /// Pays one decision's share of the sweep, and sweeps when it is paid for.
    pub(super) fn refresh(&mut self, simulator: &Simulator) {
        if self.pay(simulator) {
            self.sweep(simulator);
        }
    }

    /// The same for a simulator whose steps were not recorded, and whose times may have changed.
    pub(super) fn revise(&mut self, simulator: &Simulator) {
        if self.pay(simulator) {
            self.count(simulator);
            return self.sweep(simulator);
        }
        for (id, machine) in simulator.instance().machines().zip(&mut self.machines) {
            machine.free = simulator.machine_free(id);
        }
    }

    /// Returns whether a sweep is paid for.
    #[inline]
    fn pay(&mut self, simulator: &Simulator) -> bool {
        let instance = simulator.instance();
        // Finished jobs and machines cost little, but not nothing.
        let overhead = (instance.job_count() + instance.machine_count()) / 4;
        self.credit += if is_far_from_end(simulator) { FAR_SWEEP_BUDGET } else { SWEEP_BUDGET };
        let cost = (instance.operations().len() - simulator.steps()).max(overhead);
        let is_paid = self.credit >= cost;
        self.credit = if is_paid { 0 } else { self.credit };
        is_paid
    }

    /// Runs each job forward, waiting only for each machine's current free time and its stops.
    fn sweep(&mut self, simulator: &Simulator) {
        let instance = simulator.instance();
        for machine in &mut self.machines {
            (machine.head, machine.tail) = (Time::MAX, Time::MAX);
        }
        for job in instance.jobs() {
            let (mut time, mut tail) = (simulator.job_ready(job), simulator.work_left(job));
            for &step in simulator.remaining(job) {
                let machine = &mut self.machines[step.machine.index()];
                let head = instance.fit(step, time.max(machine.free));
                (time, tail) = (head + step.duration, tail - step.duration);
                machine.head = machine.head.min(head);
                machine.tail = machine.tail.min(tail);
            }
            self.bound = self.bound.max(time);
        }
        self.heaviest = 0;
        for (id, machine) in instance.machines().zip(&mut self.machines) {
            if machine.head == Time::MAX {
                (machine.head, machine.tail) = (machine.free, 0);
            }
            machine.bound = instance.worked_off(id, machine.head, machine.load) + machine.tail;
            self.bound = self.bound.max(machine.bound);
            self.heaviest = self.heaviest.max(machine.load);
        }
    }
}

#[cfg(test)]
mod tests {
    use jssp_core::{ActionSet, Family, MachineId, Rng, Stream};

    use super::*;

    /// One machine's forecast, from its definition.
    fn defined(simulator: &Simulator, machine: MachineId) -> Forecast {
        let free = simulator.machine_free(machine);
        let mut visits = Vec::new();
        for job in simulator.instance().jobs() {
            let (remaining, mut time) = (simulator.remaining(job), simulator.job_ready(job));
            for (k, step) in remaining.iter().enumerate() {
                time = time.max(simulator.machine_free(step.machine));
                if step.machine == machine {
                    let tail: Time = remaining[k + 1..].iter().map(|later| later.duration).sum();
                    visits.push((k, time, step.duration, tail));
                }
                time += step.duration;
            }
        }
        let head = visits.iter().map(|v| v.1).min().unwrap_or(free);
        let tail = visits.iter().map(|v| v.3).min().unwrap_or(0);
        let load = visits.iter().map(|v| v.2).sum();
        let queued = [0, 1].map(|k| visits.iter().filter(|v| v.0 == k).map(|v| v.2).sum());
        Forecast { free, head, tail, load, bound: head + load + tail, queued }
    }

    #[test]
    fn forecasts_are_exact_on_small_shops_and_never_too_high_on_large_ones() {
        let mut rng = Rng::new(Stream::Test, &[]);
        let small = Family::ALL.iter().map(|&family| (family, "8x6"));
        for (family, size) in small.chain([(Family::Reentrant, "400x5")]) {
            let instance = family.test_instance(size.parse().unwrap(), 0, 0);
            let mut simulator = Simulator::new(&instance, ActionSet::Active);
            let mut lookahead = Lookahead::new(&simulator);
            while !simulator.is_complete() {
                lookahead.refresh(&simulator);
                let fresh = instance.operations().len() - simulator.steps() <= SWEEP_BUDGET;
                for (machine, found) in instance.machines().zip(&lookahead.machines) {
                    let exact = defined(&simulator, machine);
                    assert_eq!((found.load, found.queued), (exact.load, exact.queued));
                    assert!(if fresh { *found == exact } else { found.bound <= exact.bound });
                }
                let chosen = simulator.step(rng.below(simulator.candidates().len()));
                lookahead.record(&simulator, chosen);
            }
            assert_eq!(lookahead.bound, simulator.makespan());
        }
    }
}
