//! Adds the constraints of a real shop to a generated instance.
//!
//! Each constraint has its own random numbers, so that adding one changes nothing of the others,
//! except that calendars, releases and due dates stretch with the work.

use super::built_in::Family;
use super::draws::{between, pick};
use super::size::Size;
use crate::elements::{
    Changeover, FamilyId, JobId, MAX_OPERATIONS, MachineId, Operation, Stop, Time, Weight,
};
use crate::instance::{Instance, InvalidInstance, Parts};
use crate::named_enum;
use crate::random::{Rng, Stream};

named_enum! {
    /// A constraint that a generated shop may have. Times are in the unit of durations of 1 to 99.
    Constraint, "constraint" {
        /// An operation has up to two further machines, at 70 to 150% of its duration.
        Alternatives = "alternatives",
        /// A third of the operations have a wait of 1 to 99.
        Waits = "waits",
        /// A quarter of the jobs come after one to three others, and no job is used twice.
        Assemblies = "assemblies",
        /// Jobs belong to 3 to 6 families, with changeovers of 10 to 59 between different ones.
        Changeovers = "changeovers",
        /// Days of 1,440, of which a machine works the first 480, or two machines in three 960.
        Breaks = "breaks",
        /// Each machine stops for 20 to 199, after every 300 to 1,499.
        Stops = "stops",
        /// Jobs are released evenly over the first half of the expected makespan.
        Releases = "releases",
        /// A job is due after 1.3 times its least duration, plus up to 80% of the time for which it
        /// could expect to queue at most.
        DueDates = "due-dates",
        /// A fifth of the jobs weigh 4, three fifths 2, and the others 1.
        Weights = "weights",
    }
}

const DAY: Time = 1440;
const SHIFT: Time = 480;
/// About how many times as long a shop takes with changeovers, and with breaks.
const CHANGEOVER_STRETCH: f64 = 1.25;
const BREAK_STRETCH: f64 = 2.2;

impl Family {
    /// [`Self::test_instance`] with `constraints`: what `jssp generate --with` writes.
    ///
    /// # Panics
    /// If they make it too large, which takes over 100,000 operations. [`Constraint::add`] refuses.
    pub fn test_shop(
        self,
        size: Size,
        constraints: &[Constraint],
        seed: u64,
        index: u64,
    ) -> Instance {
        self.try_test_shop(size, constraints, seed, index).expect("a shop within the limits")
    }

    /// [`Self::test_shop`], or the limit that it would pass.
    pub fn try_test_shop(
        self,
        size: Size,
        constraints: &[Constraint],
        seed: u64,
        index: u64,
    ) -> Result<Instance, InvalidInstance> {
        let counters = [seed, size.jobs() as u64, size.machines() as u64, index, 1];
        let instance = self.test_instance(size, seed, index);
        if constraints.is_empty() {
            return Ok(instance);
        }
        Constraint::add(constraints, &instance, &mut Rng::new(Stream::Test, &counters))
    }
}

impl Constraint {
    /// A generated classic `instance` with `constraints`, unless they make it too large.
    pub fn add(
        constraints: &[Self],
        instance: &Instance,
        rng: &mut Rng,
    ) -> Result<Instance, InvalidInstance> {
        let seed = rng.below(usize::MAX) as u64;
        let mut parts = Parts::of(instance);
        let has = |constraint| constraints.contains(&constraint);
        let expected = ExpectedLength::new(instance, has(Self::Changeovers), has(Self::Breaks));
        for &constraint in Self::ALL.iter().filter(|&&constraint| has(constraint)) {
            let rng = &mut Rng::new(Stream::Test, &[seed, constraint as u64]);
            match constraint {
                Self::Alternatives => add_alternatives(&mut parts, rng),
                Self::Waits => add_waits(&mut parts, rng),
                Self::Assemblies => add_assemblies(&mut parts, rng),
                Self::Changeovers => add_changeovers(&mut parts, rng)?,
                Self::Breaks => add_nights(&mut parts, 2 * expected.makespan, rng)?,
                Self::Stops => add_stops(&mut parts, 2 * expected.makespan, rng)?,
                Self::Releases => add_releases(&mut parts, expected.makespan / 2, rng),
                Self::DueDates => add_due_dates(&mut parts, &expected, has(Self::Releases), rng)?,
                Self::Weights => add_weights(&mut parts, &[1, 2, 2, 2, 4], rng),
            }
        }
        parts.build()
    }
}

/// How long a shop may be expected to take.
struct ExpectedLength {
    /// Clock time per unit of work.
    stretch: f64,
    makespan: Time,
}

impl ExpectedLength {
    fn new(instance: &Instance, has_changeovers: bool, has_breaks: bool) -> Self {
        let mut stretch = 1.0;
        if has_changeovers {
            stretch *= CHANGEOVER_STRETCH;
        }
        if has_breaks {
            stretch *= BREAK_STRETCH;
        }
        let lengths = instance.jobs().map(|job| instance.work_left(instance.first_operation(job)));
        let longest_job = lengths.max().unwrap_or(0);
        let mean_load = instance.total_work() / instance.machine_count() as Time;
        let work = longest_job.max(mean_load) + longest_job.min(mean_load) / 3;
        Self { stretch, makespan: (work as f64 * stretch) as Time }
    }
}

fn add_waits(parts: &mut Parts, rng: &mut Rng) {
    for step in parts.steps_mut() {
        step.wait = if rng.below(3) == 0 { between(1, 99, rng) } else { 0 };
    }
}

pub(super) fn add_releases(parts: &mut Parts, latest: Time, rng: &mut Rng) {
    for job in &mut parts.jobs {
        job.release = between(0, latest, rng);
    }
}

pub(super) fn add_weights(parts: &mut Parts, weights: &[Weight], rng: &mut Rng) {
    for job in &mut parts.jobs {
        job.weight = pick(weights, rng);
    }
}

fn add_alternatives(parts: &mut Parts, rng: &mut Rng) {
    let machines = parts.machines;
    for step in parts.steps_mut() {
        for _ in 0..rng.below(3) {
            let machine = MachineId(rng.below(machines) as u32);
            let percent = between(70, 150, rng);
            let duration = (step.operation.duration * percent + 99) / 100;
            if !step.can_run_on(machine) {
                step.alternatives.push(Operation { machine, duration });
            }
        }
    }
}

pub(super) fn add_assemblies(parts: &mut Parts, rng: &mut Rng) {
    let job_count = parts.jobs.len();
    // The earlier jobs that are no component yet.
    let mut unused = Vec::new();
    for (index, job) in parts.jobs.iter_mut().enumerate() {
        // The last job is always an assembly, so that even a small shop has one.
        if rng.below(4) == 0 || index + 1 == job_count {
            let components = unused.len().min(1 + rng.below(3));
            job.after.clear();
            for _ in 0..components {
                job.after.push(unused.swap_remove(rng.below(unused.len())));
            }
        }
        unused.push(JobId(index as u32));
    }
}

fn add_changeovers(parts: &mut Parts, rng: &mut Rng) -> Result<(), InvalidInstance> {
    let families = 3 + rng.below(4);
    if parts.machines * families * families > MAX_OPERATIONS {
        return Err(InvalidInstance::TooMany("changeovers"));
    }
    for job in &mut parts.jobs {
        let family = FamilyId(rng.below(families) as u32);
        for step in &mut job.steps {
            step.family = Some(family);
        }
    }
    for machine in (0..parts.machines as u32).map(MachineId) {
        for (from, to) in distinct_family_pairs(families) {
            parts.changeovers.push(Changeover::new(machine, from, to, between(10, 59, rng)));
        }
    }
    Ok(())
}

/// Every ordered pair of two different families among the first `count`.
pub(super) fn distinct_family_pairs(count: usize) -> Vec<(FamilyId, FamilyId)> {
    let mut pairs = Vec::new();
    for from in 0..count as u32 {
        for to in 0..count as u32 {
            if from != to {
                pairs.push((FamilyId(from), FamilyId(to)));
            }
        }
    }
    pairs
}

fn check_period_count(machines: usize, per_machine: Time) -> Result<(), InvalidInstance> {
    if machines.saturating_mul(per_machine as usize) > MAX_OPERATIONS {
        return Err(InvalidInstance::TooMany("breaks and stops"));
    }
    Ok(())
}

/// Replaces the breaks with one for each night up to `until`.
fn add_nights(parts: &mut Parts, until: Time, rng: &mut Rng) -> Result<(), InvalidInstance> {
    let days = until / DAY + 1;
    check_period_count(parts.machines, days)?;
    parts.breaks.clear();
    for machine in (0..parts.machines as u32).map(MachineId) {
        let open = if rng.below(3) == 0 { SHIFT } else { 2 * SHIFT };
        for day in 0..days {
            parts.breaks.push(Stop { machine, start: day * DAY + open, end: (day + 1) * DAY });
        }
    }
    Ok(())
}

/// Replaces the stops with random ones up to `until`.
fn add_stops(parts: &mut Parts, until: Time, rng: &mut Rng) -> Result<(), InvalidInstance> {
    check_period_count(parts.machines, until / 1000 + 1)?;
    parts.stops.clear();
    for machine in (0..parts.machines as u32).map(MachineId) {
        let mut start = between(0, until.min(1500) / 2, rng);
        while start <= until {
            let end = start + between(20, 199, rng);
            parts.stops.push(Stop { machine, start, end });
            start = end + between(300, 1499, rng);
        }
    }
    Ok(())
}

fn add_due_dates(
    parts: &mut Parts,
    expected: &ExpectedLength,
    has_releases: bool,
    rng: &mut Rng,
) -> Result<(), InvalidInstance> {
    let instance = parts.clone().build()?;
    let time_in_shop = if has_releases { expected.makespan / 2 } else { expected.makespan };
    // Per job, its due date if it never had to queue.
    let mut tightest: Vec<Time> = vec![0; instance.job_count()];
    for job in instance.jobs_in_order() {
        let components = instance.after(job).iter().map(|component| tightest[component.index()]);
        let start = components.fold(instance.release(job), Time::max);
        let length =
            (instance.time_left(instance.first_operation(job)) as f64 * expected.stretch) as Time;
        tightest[job.index()] = start + length * 13 / 10;
        let most_queueing = (time_in_shop - length).max(0);
        let allowance = between(0, most_queueing * 4 / 5, rng);
        parts.jobs[job.index()].due = Some(tightest[job.index()] + allowance);
    }
    Ok(())
}
