//! An instance without the accidents of how it was written down.

use crate::random::mix;
use crate::{Instance, Job, JobId, Operation, Schedule, Stop, Time};

/// How many machines away the differences may lie that tell two jobs apart.
const REFINEMENTS: usize = 8;

/// An instance in the largest whole unit of time, with its jobs in an order that their content
/// decides.
///
/// Solving this in place of the original makes the result independent of the unit of time, of
/// names and of the order of rows, all of which would otherwise break ties.
#[derive(Clone, Debug)]
pub struct Canonical<'a> {
    original: &'a Instance,
    instance: Instance,
    /// The original of each job.
    order: Vec<JobId>,
    unit: Time,
}

impl<'a> Canonical<'a> {
    /// Changes the unit of time and the order of jobs.
    pub fn new(original: &'a Instance) -> Self {
        let unit = unit(original);
        let signatures = job_signatures(original, unit);
        let mut order: Vec<_> = original.jobs().collect();
        order.sort_by_key(|job| signatures[job.index()]);
        if order.windows(2).any(|pair| signatures[pair[0].index()] == signatures[pair[1].index()]) {
            let finer =
                (0..REFINEMENTS).fold(signatures.clone(), |s, _| refine(original, unit, &s));
            order.sort_by_key(|job| (signatures[job.index()], finer[job.index()]));
        }
        Self::with_order(original, unit, order)
    }

    /// Changes only the unit of time, so that ties still go to the lowest job of the original.
    pub fn keeping_order(original: &'a Instance) -> Self {
        Self::with_order(original, unit(original), original.jobs().collect())
    }

    fn with_order(original: &'a Instance, unit: Time, order: Vec<JobId>) -> Self {
        let shorten = |step: &Operation| Operation { duration: step.duration / unit, ..*step };
        let jobs = order.iter().map(|&job| Job {
            release: original.release(job) / unit,
            operations: original.route(job).iter().map(shorten).collect(),
        });
        let stops = original.downtime().iter().map(|stop| Stop {
            start: stop.start / unit,
            end: stop.end / unit,
            ..*stop
        });
        let instance = Instance::new(original.machine_count(), jobs)
            .and_then(|instance| instance.with_downtime(stops))
            .expect("reordering jobs and shortening times keeps an instance valid");
        Self { original, instance, order, unit }
    }

    /// The instance to solve.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// How many of the original's units of time make one of [`Self::instance`].
    pub fn unit(&self) -> Time {
        self.unit
    }

    /// Turns a schedule of [`Self::instance`] into one of the original.
    pub fn restore(&self, schedule: &Schedule) -> Schedule {
        let mut starts = vec![0; schedule.starts().len()];
        for (job, &original) in self.instance.jobs().zip(&self.order) {
            let solved = &schedule.starts()[self.instance.span(job)];
            for (start, solved) in starts[self.original.span(original)].iter_mut().zip(solved) {
                *start = solved * self.unit;
            }
        }
        Schedule::new(self.original, starts)
    }
}

/// The greatest common divisor of all times.
fn unit(instance: &Instance) -> Time {
    let durations = instance.operations().iter().map(|step| step.duration);
    let releases = instance.jobs().map(|job| instance.release(job));
    let stops = instance.downtime().iter().flat_map(|stop| [stop.start, stop.end]);
    let mut unit = 0;
    for mut time in durations.chain(releases).chain(stops) {
        while time != 0 {
            (unit, time) = (time, unit % time);
        }
        if unit == 1 {
            break;
        }
    }
    unit.max(1)
}

/// A hash of each job's content, in which a machine is known by its work and not by its number.
fn job_signatures(instance: &Instance, unit: Time) -> Vec<u64> {
    let hash = |seed, time: Time| mix(seed, (time / unit) as u64);
    let timing = |job| {
        let durations = instance.route(job).iter().map(|step| step.duration);
        durations.fold(hash(0, instance.release(job)), hash)
    };
    refine(instance, unit, &instance.jobs().map(timing).collect::<Vec<_>>())
}

/// Mixes into each job's hash those of the jobs that share its machines.
fn refine(instance: &Instance, unit: Time, hashes: &[u64]) -> Vec<u64> {
    let hash = |seed, time: Time| mix(seed, (time / unit) as u64);
    let mut machines = vec![0u64; instance.machine_count()];
    for (job, &own) in instance.jobs().zip(hashes) {
        for (position, step) in instance.route(job).iter().enumerate() {
            let machine = &mut machines[step.machine.index()];
            *machine = machine.wrapping_add(mix(own, position as u64));
        }
    }
    for stop in instance.downtime() {
        let machine = &mut machines[stop.machine.index()];
        *machine = hash(hash(*machine, stop.start), stop.end);
    }
    let signature = |(job, &own)| {
        let route = instance.route(job).iter();
        route.map(|step| machines[step.machine.index()]).fold(own, mix)
    };
    instance.jobs().zip(hashes).map(signature).collect()
}

/// A hash of an instance that ignores the order of its jobs and the numbers of its machines.
pub(crate) fn fingerprint(instance: &Instance) -> u64 {
    job_signatures(instance, 1).into_iter().fold(0, u64::wrapping_add)
}
