//! Forecasts of each machine's future, and the lower bound on the makespan that they give.
//!
//! Loads and queues are exact after every step. Heads and tails need a sweep over all remaining
//! operations, which a large instance cannot afford at every decision. So each decision adds
//! [`SWEEP_BUDGET`] operations to a credit, and a sweep runs when the credit covers it. In between,
//! the forecasts are valid but less sharp.

use jssp_core::{Candidate, Operation, Simulator, Time};

use super::effort::{is_far_from_end, operations_left};
use super::interface::mean_duration;

/// With up to this many operations left, every decision sees a fresh sweep.
const SWEEP_BUDGET: usize = 1024;
/// The same, while the end is [far](is_far_from_end).
const FAR_SWEEP_BUDGET: usize = 128;

/// The signs of the work of a job that joins the queues, and of one that leaves them.
const JOIN: Time = 1;
const LEAVE: Time = -1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct MachineForecast {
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
    /// The work of the jobs whose next operation is on it.
    pub(super) queued: Time,
    /// The work of the jobs whose next but one is.
    pub(super) coming: Time,
}

#[derive(Clone, Debug)]
pub(super) struct Lookahead {
    pub(super) machines: Vec<MachineForecast>,
    /// The largest of the machines' bounds, the jobs' earliest ends and the makespan so far.
    pub(super) bound: Time,
    /// The largest load at the last sweep.
    pub(super) heaviest: Time,
    pub(super) open_jobs: usize,
    pub(super) work_left: Time,
    pub(super) mean_duration: f64,
    /// The operations that decisions have saved up towards the next sweep.
    credit: usize,
}

impl Lookahead {
    pub(super) fn new(simulator: &Simulator) -> Self {
        let instance = simulator.instance();
        let mut lookahead = Self {
            machines: vec![MachineForecast::default(); instance.machine_count()],
            bound: 0,
            heaviest: 0,
            open_jobs: 0,
            work_left: 0,
            mean_duration: mean_duration(instance),
            credit: instance.operations().len(),
        };
        lookahead.recount(simulator);
        lookahead
    }

    /// The lower bound, in mean durations. It ends as the makespan.
    pub(super) fn estimate(&self) -> f64 {
        self.bound as f64 / self.mean_duration
    }

    /// Finds the loads and the queues afresh.
    fn recount(&mut self, simulator: &Simulator) {
        for (id, machine) in simulator.instance().machines().zip(&mut self.machines) {
            *machine =
                MachineForecast { free: simulator.machine_free(id), ..MachineForecast::default() };
        }
        self.bound = simulator.makespan();
        self.open_jobs = 0;
        self.work_left = 0;
        for job in simulator.instance().jobs() {
            let remaining = simulator.remaining(job);
            for step in remaining {
                self.machines[step.machine.index()].load += step.duration;
            }
            self.change_queues(remaining, JOIN);
            self.open_jobs += usize::from(!remaining.is_empty());
            self.work_left += simulator.work_left(job);
        }
    }

    /// Adds the first two of a job's `remaining` operations to their machines' queues, or removes them.
    #[inline]
    fn change_queues(&mut self, remaining: &[Operation], sign: Time) {
        if let Some(next) = remaining.first() {
            self.machines[next.machine.index()].queued += sign * next.duration;
        }
        if let Some(after_next) = remaining.get(1) {
            self.machines[after_next.machine.index()].coming += sign * after_next.duration;
        }
    }

    /// Takes note of the step that `simulator` has just made.
    pub(super) fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        let instance = simulator.instance();
        let route_end = instance.span(chosen.job).end;
        let remaining_before = &instance.operations()[chosen.operation.index()..route_end];
        let remaining_after = &remaining_before[1..];
        self.change_queues(remaining_before, LEAVE);
        self.change_queues(remaining_after, JOIN);
        self.open_jobs -= usize::from(remaining_after.is_empty());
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

    /// Gets ready for a decision, with a sweep if one is due.
    pub(super) fn refresh(&mut self, simulator: &Simulator) {
        if self.is_sweep_due(simulator) {
            self.sweep(simulator);
        }
    }

    /// The same for a simulator whose steps were not recorded, and whose times may have changed.
    pub(super) fn revise(&mut self, simulator: &Simulator) {
        if self.is_sweep_due(simulator) {
            self.recount(simulator);
            self.sweep(simulator);
            return;
        }
        for (id, machine) in simulator.instance().machines().zip(&mut self.machines) {
            machine.free = simulator.machine_free(id);
        }
    }

    /// Adds one decision's budget to the credit, and spends the credit if it covers a sweep.
    #[inline]
    fn is_sweep_due(&mut self, simulator: &Simulator) -> bool {
        let instance = simulator.instance();
        // Finished jobs and machines cost little, but not nothing.
        let overhead = (instance.job_count() + instance.machine_count()) / 4;
        self.credit += if is_far_from_end(simulator) { FAR_SWEEP_BUDGET } else { SWEEP_BUDGET };
        let is_due = self.credit >= operations_left(simulator).max(overhead);
        if is_due {
            self.credit = 0;
        }
        is_due
    }

    /// Runs each job forward, waiting only for each machine's current free time and its stops.
    fn sweep(&mut self, simulator: &Simulator) {
        let instance = simulator.instance();
        for machine in &mut self.machines {
            machine.head = Time::MAX;
            machine.tail = Time::MAX;
        }
        for job in instance.jobs() {
            let mut time = simulator.job_ready(job);
            let mut tail = simulator.work_left(job);
            for &step in simulator.remaining(job) {
                let machine = &mut self.machines[step.machine.index()];
                let head = instance.fit(step, time.max(machine.free));
                time = head + step.duration;
                tail -= step.duration;
                machine.head = machine.head.min(head);
                machine.tail = machine.tail.min(tail);
            }
            self.bound = self.bound.max(time);
        }
        self.heaviest = 0;
        for (id, machine) in instance.machines().zip(&mut self.machines) {
            let has_no_work_left = machine.head == Time::MAX;
            if has_no_work_left {
                machine.head = machine.free;
                machine.tail = 0;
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

    /// A remaining operation on the machine in question.
    struct Visit {
        /// How many of its job's remaining operations come before it.
        distance: usize,
        head: Time,
        duration: Time,
        tail: Time,
    }

    /// One machine's forecast, from its definition.
    fn by_definition(simulator: &Simulator, machine: MachineId) -> MachineForecast {
        let mut visits = Vec::new();
        for job in simulator.instance().jobs() {
            let remaining = simulator.remaining(job);
            let mut time = simulator.job_ready(job);
            for (distance, step) in remaining.iter().enumerate() {
                time = time.max(simulator.machine_free(step.machine));
                if step.machine == machine {
                    let tail = remaining[distance + 1..].iter().map(|later| later.duration).sum();
                    visits.push(Visit { distance, head: time, duration: step.duration, tail });
                }
                time += step.duration;
            }
        }
        let free = simulator.machine_free(machine);
        let head = visits.iter().map(|visit| visit.head).min().unwrap_or(free);
        let tail = visits.iter().map(|visit| visit.tail).min().unwrap_or(0);
        let load = visits.iter().map(|visit| visit.duration).sum();
        let work_at = |distance| {
            let there = visits.iter().filter(|visit| visit.distance == distance);
            there.map(|visit| visit.duration).sum()
        };
        let bound = head + load + tail;
        MachineForecast { free, head, tail, load, bound, queued: work_at(0), coming: work_at(1) }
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
                let is_fresh = operations_left(&simulator) <= SWEEP_BUDGET;
                for (machine, found) in instance.machines().zip(&lookahead.machines) {
                    let exact = by_definition(&simulator, machine);
                    assert_eq!(found.load, exact.load);
                    assert_eq!(found.queued, exact.queued);
                    assert_eq!(found.coming, exact.coming);
                    assert!(found.bound <= exact.bound);
                    if is_fresh {
                        assert_eq!(*found, exact);
                    }
                }
                let chosen = simulator.step(rng.below(simulator.candidates().len()));
                lookahead.record(&simulator, chosen);
            }
            assert_eq!(lookahead.bound, simulator.makespan());
        }
    }
}
