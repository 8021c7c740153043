//! What chance has in store for one run, and the times that an operation then gets.
//!
//! Luck belongs to operations, jobs and machines, and not to the order in which they are asked
//! for. So every plan and policy meets the same.

use std::f64::consts::TAU;

use jssp_common::{
    Instance, JobId, MAX_TIME, MachineId, Operation, OperationId, Rng, Stream, Time,
};

use super::Disturbances;
use super::outages::{Outages, exponential};

/// Times stop growing here, so that none overflows. A run that gets so far is refused.
const NEVER: Time = 2 * MAX_TIME;

#[derive(Clone, Debug)]
pub(super) struct Luck<'a> {
    pub instance: &'a Instance,
    pub disturbances: Disturbances,
    /// Per operation, what multiplies its duration on any machine. Each list is empty while its
    /// disturbance is off.
    pub factors: Vec<f64>,
    /// Per job, how late it is released.
    pub delays: Vec<Time>,
    /// Per machine.
    pub outages: Vec<Outages>,
}

impl<'a> Luck<'a> {
    pub fn draw(instance: &'a Instance, disturbances: Disturbances, seed: u64, run: u64) -> Self {
        let Disturbances { noise, breakdowns, arrival_noise } = disturbances;
        let rng = |purpose| Rng::new(Stream::Luck, &[seed, run, purpose]);
        let (mut durations, mut releases) = (rng(0), rng(1));
        let variance = noise.powi(2).ln_1p();
        let factor = |_| {
            // A normal number, by Box and Muller's transform.
            let radius = (-2.0 * (1.0 - durations.unit()).ln()).sqrt();
            (variance.sqrt() * radius * (TAU * durations.unit()).cos() - variance / 2.0).exp()
        };
        let delay = |_| exponential(arrival_noise, &mut releases);
        let outages = |id: MachineId| Some(Outages::new(breakdowns?, rng(2 + u64::from(id.0))));
        Self {
            instance,
            disturbances,
            factors: instance.operations().iter().take_while(|_| noise > 0.0).map(factor).collect(),
            delays: instance.jobs().take_while(|_| arrival_noise > 0.0).map(delay).collect(),
            outages: instance.machines().map_while(outages).collect(),
        }
    }

    pub fn release(&self, job: JobId) -> Time {
        self.instance.release(job) + self.delays.get(job.index()).unwrap_or(&0)
    }

    /// Whether a machine is broken at `time`, and when that next changes.
    pub fn condition(&mut self, machine: MachineId, time: Time) -> (bool, Time) {
        let Some(outages) = self.outages.get_mut(machine.index()) else {
            return (false, Time::MAX);
        };
        let calendar = self.instance.calendar(machine);
        let clock = calendar.clock(time);
        let next = outages.next(clock);
        let is_broken = next.start <= clock;
        (is_broken, calendar.time_at(if is_broken { next.end } else { next.start }))
    }

    /// A machine's time before `time` in which it was open and in working order.
    pub fn uptime(&mut self, machine: MachineId, time: Time) -> Time {
        let clock = self.instance.calendar(machine).clock(time);
        self.outages.get_mut(machine.index()).map_or(clock, |outages| outages.uptime(clock))
    }

    /// When `work` that begins at `from` is done, if it pauses for breaks, stops and breakdowns.
    fn worked_off(&mut self, machine: MachineId, from: Time, work: Time) -> Time {
        if work == 0 {
            return from;
        }
        let uptime = self.uptime(machine, from) + work;
        let clock = self.outages.get_mut(machine.index()).map_or(uptime, |o| o.clock_at(uptime));
        self.instance.calendar(machine).time_at(clock).min(NEVER)
    }

    /// The start and the end of an `operation` as [`Instance::place`] finds them, with luck.
    ///
    /// It starts if the file's duration fits before the next stop, since nobody knows better. If
    /// it then overruns, it pauses for the stop.
    pub fn place(
        &mut self,
        operation: OperationId,
        option: Operation,
        job_ready: Time,
        machine_free: Time,
        changeover: Time,
    ) -> (Time, Time) {
        let Operation { machine, duration } = option;
        let set_up = self.worked_off(machine, machine_free, changeover);
        let mut start = self.instance.fit(option, job_ready.max(set_up).min(NEVER));
        while start < NEVER
            && let (true, repaired) = self.condition(machine, start)
        {
            start = self.instance.fit(option, repaired.min(NEVER));
        }
        let drawn = |factor: &f64| (duration as f64 * factor).round().min(NEVER as f64) as Time;
        let duration = self.factors.get(operation.index()).map_or(duration, drawn);
        (start, self.worked_off(machine, start, duration))
    }

    /// When the job's earlier operations, or else its `release` and its components, let an
    /// operation start, if operations have these `ends`.
    pub fn ready(&self, job: JobId, operation: OperationId, release: Time, ends: &[Time]) -> Time {
        let instance = self.instance;
        let after = |index: usize| ends[index] + instance.wait(OperationId(index as u32));
        if operation.index() > instance.span(job).start {
            return after(operation.index() - 1);
        }
        let components = instance.after(job).iter();
        components.map(|&other| after(instance.span(other).end - 1)).fold(release, Time::max)
    }
}
