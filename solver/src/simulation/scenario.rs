//! One run's random draws, and the times that an operation then gets.
//!
//! A draw belongs to an operation, a job or a machine, and does not depend on the order in which
//! the draws are asked for. So every plan and policy meets the same scenario.

use std::f64::consts::TAU;

use jssp_common::{
    Instance, JobId, MAX_TIME, MachineId, Operation, OperationId, Rng, Stream, Time,
};

use super::breakdowns::{Breakdowns, exponential};
use super::disturbances::Disturbances;

/// Times stop growing here, so that none overflows. A run that gets so far is refused.
const NEVER: Time = 2 * MAX_TIME;

// Each kind of draw has a generator of its own, and so has each machine.
const DURATION_DRAWS: u64 = 0;
const RELEASE_DRAWS: u64 = 1;
const FIRST_MACHINE_DRAWS: u64 = 2;

/// Each list is empty while its disturbance is off.
#[derive(Clone, Debug)]
pub(crate) struct Scenario<'a> {
    pub instance: &'a Instance,
    pub disturbances: Disturbances,
    /// For each operation, what multiplies its duration on any machine.
    pub(super) duration_factors: Vec<f64>,
    /// For each job, how late it is released.
    pub(super) release_delays: Vec<Time>,
    /// For each machine.
    pub(super) breakdowns: Vec<Breakdowns>,
}

/// A machine's state at one moment.
pub(crate) struct Condition {
    pub is_broken: bool,
    /// When it next breaks down or is repaired.
    pub until: Time,
}

/// When an operation really starts and ends.
pub(crate) struct ActualTimes {
    pub start: Time,
    pub end: Time,
}

impl<'a> Scenario<'a> {
    pub fn draw(instance: &'a Instance, disturbances: Disturbances, seed: u64, run: u64) -> Self {
        let rng_for = |purpose| Rng::new(Stream::Luck, &[seed, run, purpose]);
        let mut duration_factors = Vec::new();
        if disturbances.noise > 0.0 {
            let mut rng = rng_for(DURATION_DRAWS);
            let log_variance = disturbances.noise.powi(2).ln_1p();
            for _ in instance.operations() {
                duration_factors.push(log_normal(log_variance, &mut rng));
            }
        }
        let mut release_delays = Vec::new();
        if disturbances.arrival_noise > 0.0 {
            let mut rng = rng_for(RELEASE_DRAWS);
            for _ in instance.jobs() {
                release_delays.push(exponential(disturbances.arrival_noise, &mut rng));
            }
        }
        let mut breakdowns = Vec::new();
        if let Some((mean_uptime, mean_repair)) = disturbances.breakdowns {
            for machine in instance.machines() {
                let rng = rng_for(FIRST_MACHINE_DRAWS + u64::from(machine.0));
                breakdowns.push(Breakdowns::new(mean_uptime, mean_repair, rng));
            }
        }
        Self { instance, disturbances, duration_factors, release_delays, breakdowns }
    }

    /// When a job really arrives.
    pub fn release(&self, job: JobId) -> Time {
        self.instance.release(job) + self.release_delays.get(job.index()).unwrap_or(&0)
    }

    pub fn condition(&mut self, machine: MachineId, time: Time) -> Condition {
        let Some(breakdowns) = self.breakdowns.get_mut(machine.index()) else {
            return Condition { is_broken: false, until: Time::MAX };
        };
        let calendar = self.instance.calendar(machine);
        let clock = calendar.clock(time);
        let next = breakdowns.next(clock);
        let is_broken = next.start <= clock;
        let change = if is_broken { next.end } else { next.start };
        Condition { is_broken, until: calendar.time_at(change) }
    }

    /// A machine's time before `time` in which it was open and in working order.
    pub fn uptime(&mut self, machine: MachineId, time: Time) -> Time {
        let clock = self.instance.calendar(machine).clock(time);
        match self.breakdowns.get_mut(machine.index()) {
            Some(breakdowns) => breakdowns.uptime(clock),
            None => clock,
        }
    }

    /// When `work` that begins at `from` is done, if it pauses for breaks, stops and breakdowns.
    fn end_of_work(&mut self, machine: MachineId, from: Time, work: Time) -> Time {
        if work == 0 {
            return from;
        }
        let uptime = self.uptime(machine, from) + work;
        let clock = match self.breakdowns.get_mut(machine.index()) {
            Some(breakdowns) => breakdowns.clock_at(uptime),
            None => uptime,
        };
        self.instance.calendar(machine).time_at(clock).min(NEVER)
    }

    /// The counterpart of [`Instance::place`] for this scenario.
    ///
    /// The operation starts if its planned duration fits before the next stop, since nobody knows
    /// better. If it then overruns, it pauses for the stop.
    pub fn place(
        &mut self,
        operation: OperationId,
        option: Operation,
        job_ready: Time,
        machine_free: Time,
        changeover: Time,
    ) -> ActualTimes {
        let machine = option.machine;
        let changed_over = self.end_of_work(machine, machine_free, changeover);
        let mut start = self.instance.fit(option, job_ready.max(changed_over).min(NEVER));
        while start < NEVER {
            let condition = self.condition(machine, start);
            if !condition.is_broken {
                break;
            }
            start = self.instance.fit(option, condition.until.min(NEVER));
        }
        let duration = match self.duration_factors.get(operation.index()) {
            Some(factor) => (option.duration as f64 * factor).round().min(NEVER as f64) as Time,
            None => option.duration,
        };
        ActualTimes { start, end: self.end_of_work(machine, start, duration) }
    }

    /// When an operation's job is ready for it, if operations have these `ends`. A job's first
    /// operation waits for its `release` and its components, and any other for the one before it.
    pub fn ready(&self, job: JobId, operation: OperationId, release: Time, ends: &[Time]) -> Time {
        let instance = self.instance;
        let end_with_wait = |index: usize| ends[index] + instance.wait(OperationId(index as u32));
        if operation.index() > instance.span(job).start {
            return end_with_wait(operation.index() - 1);
        }
        let mut ready = release;
        for &component in instance.after(job) {
            ready = ready.max(end_with_wait(instance.span(component).end - 1));
        }
        ready
    }
}

/// A factor with mean 1 whose logarithm is normal, drawn by Box and Muller's transform.
fn log_normal(log_variance: f64, rng: &mut Rng) -> f64 {
    let radius = (-2.0 * (1.0 - rng.unit()).ln()).sqrt();
    let angle = TAU * rng.unit();
    (log_variance.sqrt() * radius * angle.cos() - log_variance / 2.0).exp()
}
