//! Adds the rules of a real shop to a generated instance.
//!
//! Each rule draws from its own generator, so that adding one changes nothing of the others,
//! except that calendars, releases and due dates stretch with the work.

use crate::internal::Parts;
use crate::internal::named_enum;
use crate::{
    Changeover, Family, FamilyId, Instance, InvalidInstance, JobId, MAX_OPERATIONS, MachineId,
    Operation, OperationId, Rng, Size, Stop, Stream, Time, Weight,
};

named_enum! {
    /// A rule that a generated shop may have. Times are in the unit of durations of 1 to 99.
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
        let pace = Pace::new(instance, has(Self::Changeovers), has(Self::Breaks));
        for &constraint in Self::ALL.iter().filter(|&&constraint| has(constraint)) {
            let rng = &mut Rng::new(Stream::Test, &[seed, constraint as u64]);
            match constraint {
                Self::Alternatives => alternatives(&mut parts, rng),
                Self::Waits => {
                    for step in parts.jobs.iter_mut().flat_map(|job| &mut job.steps) {
                        step.wait = if rng.below(3) == 0 { between(1, 99, rng) } else { 0 };
                    }
                }
                Self::Assemblies => assemblies(&mut parts, rng),
                Self::Changeovers => changeovers(&mut parts, rng)?,
                Self::Breaks => parts.breaks = shifts(parts.machines, 2 * pace.makespan, rng)?,
                Self::Stops => parts.stops = stops(parts.machines, 2 * pace.makespan, rng)?,
                Self::Releases => {
                    let last = pace.makespan / 2;
                    parts.jobs.iter_mut().for_each(|job| job.release = between(0, last, rng));
                }
                Self::DueDates => due_dates(&mut parts, &pace, has(Self::Releases), rng)?,
                Self::Weights => {
                    const WEIGHTS: [Weight; 5] = [1, 2, 2, 2, 4];
                    parts.jobs.iter_mut().for_each(|job| job.weight = WEIGHTS[rng.below(5)]);
                }
            }
        }
        parts.build()
    }
}

/// How long a shop may be expected to take.
struct Pace {
    /// Clock time per unit of work.
    stretch: f64,
    makespan: Time,
}

impl Pace {
    fn new(instance: &Instance, has_changeovers: bool, has_breaks: bool) -> Self {
        let stretch = if has_changeovers { 1.25 } else { 1.0 } * if has_breaks { 2.2 } else { 1.0 };
        let longest = instance.jobs().map(|job| instance.work_left(first(instance, job))).max();
        let (job, load) =
            (longest.unwrap_or(0), instance.total_work() / instance.machine_count() as Time);
        let work = job.max(load) + job.min(load) / 3;
        Self { stretch, makespan: (work as f64 * stretch) as Time }
    }
}

fn first(instance: &Instance, job: JobId) -> OperationId {
    OperationId(instance.span(job).start as u32)
}

pub(super) fn between(low: Time, high: Time, rng: &mut Rng) -> Time {
    low + rng.below((high - low + 1) as usize) as Time
}

fn alternatives(parts: &mut Parts, rng: &mut Rng) {
    for step in parts.jobs.iter_mut().flat_map(|job| &mut job.steps) {
        for _ in 0..rng.below(3) {
            let machine = MachineId(rng.below(parts.machines) as u32);
            let duration = (step.operation.duration * between(70, 150, rng) + 99) / 100;
            if step.alternatives.iter().chain([&step.operation]).all(|o| o.machine != machine) {
                step.alternatives.push(Operation { machine, duration });
            }
        }
    }
}

pub(super) fn assemblies(parts: &mut Parts, rng: &mut Rng) {
    let (count, mut unused) = (parts.jobs.len(), Vec::new());
    for (id, job) in (0..).map(JobId).zip(&mut parts.jobs) {
        // The last job is always an assembly, so that even a small shop has one.
        if rng.below(4) == 0 || id.index() + 1 == count {
            let components = unused.len().min(1 + rng.below(3));
            job.after =
                (0..components).map(|_| unused.swap_remove(rng.below(unused.len()))).collect();
        }
        unused.push(id);
    }
}

fn changeovers(parts: &mut Parts, rng: &mut Rng) -> Result<(), InvalidInstance> {
    let count = 3 + rng.below(4);
    if parts.machines * count * count > MAX_OPERATIONS {
        return Err(InvalidInstance::TooMany("changeovers"));
    }
    for job in &mut parts.jobs {
        let family = Some(FamilyId(rng.below(count) as u32));
        job.steps.iter_mut().for_each(|step| step.family = family);
    }
    let families = || (0..count as u32).map(FamilyId);
    for machine in (0..parts.machines as u32).map(MachineId) {
        for (from, to) in families().flat_map(|from| families().map(move |to| (from, to))) {
            if from != to {
                parts.changeovers.push(Changeover {
                    machine,
                    from,
                    to,
                    time: between(10, 59, rng),
                });
            }
        }
    }
    Ok(())
}

fn room_for_periods(machines: usize, each: Time) -> Result<(), InvalidInstance> {
    let fits = machines.saturating_mul(each as usize) <= MAX_OPERATIONS;
    fits.then_some(()).ok_or(InvalidInstance::TooMany("breaks and stops"))
}

fn shifts(machines: usize, until: Time, rng: &mut Rng) -> Result<Vec<Stop>, InvalidInstance> {
    let days = until / DAY + 1;
    room_for_periods(machines, days)?;
    let nights = (0..machines as u32).map(MachineId).flat_map(|machine| {
        let open = if rng.below(3) == 0 { SHIFT } else { 2 * SHIFT };
        (0..days).map(move |day| Stop { machine, start: day * DAY + open, end: (day + 1) * DAY })
    });
    Ok(nights.collect())
}

fn stops(machines: usize, until: Time, rng: &mut Rng) -> Result<Vec<Stop>, InvalidInstance> {
    room_for_periods(machines, until / 1000 + 1)?;
    let mut stops = Vec::new();
    for machine in (0..machines as u32).map(MachineId) {
        let mut start = between(0, until.min(1500) / 2, rng);
        while start <= until {
            let end = start + between(20, 199, rng);
            stops.push(Stop { machine, start, end });
            start = end + between(300, 1499, rng);
        }
    }
    Ok(stops)
}

fn due_dates(
    parts: &mut Parts,
    pace: &Pace,
    has_releases: bool,
    rng: &mut Rng,
) -> Result<(), InvalidInstance> {
    let instance = parts.clone().build()?;
    let mut alone: Vec<Time> = vec![0; instance.job_count()];
    for job in instance.jobs_in_order() {
        let components = instance.after(job).iter().map(|component| alone[component.index()]);
        let length = (instance.time_left(first(&instance, job)) as f64 * pace.stretch) as Time;
        alone[job.index()] = components.fold(instance.release(job), Time::max) + length * 13 / 10;
        let queueing = (pace.makespan / if has_releases { 2 } else { 1 } - length).max(0);
        parts.jobs[job.index()].due = Some(alone[job.index()] + between(0, queueing * 4 / 5, rng));
    }
    Ok(())
}
