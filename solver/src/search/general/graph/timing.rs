//! The times in a [`Graph`]: heads, tails, lateness, and the schedule that they give.

use jssp_common::{Calendar, JobId, MachineId, Operation, Schedule, Time};

use super::structure::Graph;
use crate::search::limits::Score;
use crate::search::node::Node;

/// The last node of a machine's sequence as a move would make it, and when that node would end.
#[derive(Clone, Copy)]
pub struct LastOnMachine {
    pub node: Node,
    pub end: Time,
}

/// By how much a job misses its deadline.
pub struct JobLateness {
    pub last_operation: Node,
    pub lateness: Time,
}

impl Graph<'_> {
    /// Spares [`Self::update_heads`] where the caller has kept the right ones.
    pub fn set_heads(&mut self, heads: &[Time]) {
        self.before.set_lengths(heads);
        self.stale_heads = self.order.len();
    }

    pub fn update_heads(&mut self) {
        let stale = std::mem::replace(&mut self.stale_heads, self.order.len());
        let instance = self.instance;
        let options = &self.options;
        let nodes = self.order[stale..].iter();
        if instance.is_always_open() {
            self.before.sweep_open(nodes);
        } else {
            self.before.sweep(nodes, |node, job, machine, links| {
                instance.place(options[node], job, machine, links.changeover).1
            });
        }
    }

    pub fn update_tails(&mut self) {
        let stale = std::mem::take(&mut self.stale_tails);
        let instance = self.instance;
        let options = &self.options;
        let nodes = self.order[..stale].iter().rev();
        if instance.is_always_open() {
            self.after.sweep_open(nodes);
        } else {
            self.after.sweep(nodes, |node, job, machine, links| {
                let calendar = instance.calendar(options[node].machine);
                -latest_start(calendar, -job, -machine, links.changeover, links.duration)
            });
        }
    }

    /// Sets the time by which a job should be complete. Tails go stale.
    pub fn set_deadline(&mut self, job: JobId, deadline: Time) {
        self.after.set_length(self.job_terminal(job), -deadline);
        self.stale_tails = self.order.len();
    }

    /// Each job's lateness, in the order of jobs.
    #[inline]
    pub fn latenesses(&self) -> impl Iterator<Item = JobLateness> {
        // A job's terminal has minus its deadline as its tail.
        let terminal_tails = &self.after.lengths()[self.order.len()..];
        self.job_ends.iter().zip(terminal_tails).map(|(last, tail)| JobLateness {
            last_operation: last.node,
            lateness: self.end(last.node) + last.wait + tail,
        })
    }

    /// The lateness of the latest job. Every deadline is met if it is 0 or less.
    pub fn max_lateness(&self) -> Time {
        self.latenesses().fold(Time::MIN, |most, job| most.max(job.lateness))
    }

    #[inline]
    pub fn completion(&self, job: JobId) -> Time {
        let last = self.job_ends[job.index()];
        self.end(last.node) + last.wait
    }

    pub fn score(&self) -> Score {
        let completions = || self.instance.jobs().map(|job| self.completion(job));
        let value = self.instance.objective().value(self.instance, completions());
        Score { value, makespan: completions().max().unwrap_or(0) }
    }

    pub fn schedule(&self) -> Schedule {
        let mut starts = Vec::with_capacity(self.options.len());
        for (node, &option) in (0..).zip(&self.options) {
            let links = self.before.links(node);
            let ready = self.before.job_length(node);
            let (start, _) =
                self.instance.place(option, ready, self.end(links.machine), links.changeover);
            starts.push(start);
        }
        let machines = self.options.iter().map(|option| option.machine).collect();
        Schedule::on_machines(self.instance, starts, machines)
    }

    /// A machine's sequence as it is, up to and including `node`.
    #[inline]
    pub fn up_to(&self, node: Node) -> LastOnMachine {
        LastOnMachine { node, end: self.end(node) }
    }

    /// What would be last if `node` came after `last`, with this `option` and its job `ready` then.
    #[inline]
    pub fn append_with(
        &self,
        last: LastOnMachine,
        node: Node,
        option: Operation,
        ready: Time,
    ) -> LastOnMachine {
        let changeover = self.changeover(option.machine, last.node, node);
        let end = if self.instance.is_always_open() {
            ready.max(last.end + changeover) + option.duration
        } else {
            self.instance.place(option, ready, last.end, changeover).1
        };
        LastOnMachine { node, end }
    }

    /// [`Self::append_with`] for a `node` that keeps its machine, and whose job is ready when it is
    /// now.
    #[inline(always)]
    pub fn append(&self, last: LastOnMachine, node: Node) -> LastOnMachine {
        self.append_with(last, node, self.option(node), self.before.job_length(node))
    }

    /// When an operation's machine is set up for it.
    #[inline]
    pub fn machine_ready(&self, node: Node) -> Time {
        let links = self.before.links(node);
        let free = self.end(links.machine);
        if self.instance.is_always_open() {
            free + links.changeover
        } else {
            self.instance.worked_off(self.option(node).machine, free, links.changeover)
        }
    }

    /// A machine's working time before `time`. On this clock, durations simply add up across
    /// breaks.
    #[inline]
    pub fn clock(&self, machine: MachineId, time: Time) -> Time {
        if self.instance.is_always_open() {
            time
        } else {
            self.instance.calendar(machine).clock(time)
        }
    }

    /// Starting from `near` on a machine, its last node that ends by `time`, or else its terminal.
    #[inline]
    pub fn last_ending_by(&self, time: Time, mut near: Node) -> Node {
        while self.is_operation(near) && self.end(near) > time {
            near = self.previous(near);
        }
        while self.is_operation(self.next(near)) && self.end(self.next(near)) <= time {
            near = self.next(near);
        }
        near
    }
}

/// The mirror of [`Instance::place`]: the latest start that leaves an operation's job and machine
/// free when they are needed. Where no start is early enough, the result is negative, and still
/// falls with the times given.
fn latest_start(
    calendar: &Calendar,
    job_needed: Time,
    machine_needed: Time,
    changeover: Time,
    duration: Time,
) -> Time {
    let changeover_start = if changeover == 0 {
        machine_needed
    } else {
        calendar.time_at(calendar.clock(machine_needed) - changeover)
    };
    let end = job_needed.min(changeover_start);
    match calendar.latest_start(end, duration) {
        Some(start) => start,
        None => (calendar.clock(end) - duration).min(-1),
    }
}
