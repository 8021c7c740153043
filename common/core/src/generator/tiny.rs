//! Shops small enough for a brute force, in which the constraints meet in every awkward way.

use super::draws::between;
use crate::elements::{
    Changeover, FamilyId, JobId, MachineId, MachineStart, Operation, Stop, Time,
};
use crate::instance::{Instance, JobParts, Parts, Step};
use crate::random::Rng;

const FAMILIES: u32 = 3;

/// A shop of at most `most_operations`, and at least one. It has each constraint with a chance of
/// two in three, and sometimes operations without duration or machines with work behind them.
pub fn tiny_shop(rng: &mut Rng, most_operations: usize) -> Instance {
    let recipe = Recipe::draw(most_operations, rng);
    let mut operations_left = (most_operations - rng.below(most_operations / 3 + 1)).max(1);
    let mut jobs = Vec::new();
    while operations_left > 0 {
        let length = operations_left.min(1 + rng.below(3));
        operations_left -= length;
        jobs.push(recipe.job(length, jobs.len(), rng));
    }
    let mut parts = Parts::new(recipe.machines, jobs);
    // Otherwise every component would come before its assembly.
    let mut order: Vec<_> = (0..parts.jobs.len() as u32).map(JobId).collect();
    rng.shuffle(&mut order);
    parts.select_jobs(&order);
    for machine in (0..recipe.machines as u32).map(MachineId) {
        parts.changeovers.extend(recipe.changeovers(machine, rng));
        if recipe.has_breaks {
            parts.breaks.extend(recipe.periods(machine, rng));
        }
        if recipe.has_stops {
            parts.stops.extend(recipe.periods(machine, rng));
        }
        if recipe.has_machine_starts {
            parts.machine_starts.push(MachineStart::new(between(0, 5, rng), any_family(rng)));
        }
    }
    parts.build().expect("every draw is within an instance's limits")
}

/// What one shop will have.
struct Recipe {
    has_alternatives: bool,
    has_waits: bool,
    has_assemblies: bool,
    has_changeovers: bool,
    has_breaks: bool,
    has_stops: bool,
    has_releases: bool,
    has_due_dates: bool,
    has_weights: bool,
    has_zero_durations: bool,
    has_machine_starts: bool,
    machines: usize,
    /// Due dates, breaks and stops are drawn below this time.
    horizon: usize,
}

impl Recipe {
    fn draw(most_operations: usize, rng: &mut Rng) -> Self {
        Self {
            has_alternatives: rng.below(3) > 0,
            has_waits: rng.below(3) > 0,
            has_assemblies: rng.below(3) > 0,
            has_changeovers: rng.below(3) > 0,
            has_breaks: rng.below(3) > 0,
            has_stops: rng.below(3) > 0,
            has_releases: rng.below(3) > 0,
            has_due_dates: rng.below(3) > 0,
            has_weights: rng.below(3) > 0,
            has_zero_durations: rng.below(4) == 0,
            has_machine_starts: rng.below(4) == 0,
            machines: 1 + rng.below(3),
            horizon: 4 * most_operations,
        }
    }

    /// A job of `length` operations, which may come after some of the `earlier_jobs`.
    fn job(&self, length: usize, earlier_jobs: usize, rng: &mut Rng) -> JobParts {
        let mut job = JobParts::new((0..length).map(|_| self.step(rng)).collect());
        if self.has_assemblies {
            for other in 0..earlier_jobs as u32 {
                if rng.below(earlier_jobs + 3) == 0 {
                    job.after.push(JobId(other));
                }
            }
        }
        if self.has_releases {
            job.release = between(0, 7, rng);
        }
        if self.has_due_dates && rng.below(5) > 0 {
            // Some jobs are overdue from the start.
            job.due = Some(rng.below(self.horizon) as Time - 2);
        }
        if self.has_weights {
            job.weight = between(0, 4, rng);
        }
        job
    }

    fn step(&self, rng: &mut Rng) -> Step {
        let mut machines: Vec<_> = (0..self.machines as u32).map(MachineId).collect();
        rng.shuffle(&mut machines);
        machines.truncate(if self.has_alternatives { 1 + rng.below(2) } else { 1 });
        let mut options = Vec::new();
        for machine in machines {
            let duration =
                if self.has_zero_durations { between(0, 2, rng) } else { between(1, 7, rng) };
            options.push(Operation { machine, duration });
        }
        let operation = options.remove(0);
        // About half of the waits are 0.
        let wait = if self.has_waits { between(-4, 4, rng).max(0) } else { 0 };
        Step { operation, alternatives: options, wait, family: any_family(rng) }
    }

    /// A machine's changeovers, sometimes even within a family.
    fn changeovers(&self, machine: MachineId, rng: &mut Rng) -> Vec<Changeover> {
        let mut changeovers = Vec::new();
        for from in (0..FAMILIES).map(FamilyId) {
            for to in (0..FAMILIES).map(FamilyId) {
                let takes_time = self.has_changeovers && (from != to || rng.below(5) == 0);
                let time = if takes_time { between(0, 5, rng) } else { 0 };
                changeovers.push(Changeover { machine, from, to, time });
            }
        }
        changeovers
    }

    /// Up to three breaks or stops, which may overlap.
    fn periods(&self, machine: MachineId, rng: &mut Rng) -> Vec<Stop> {
        let mut periods = Vec::new();
        for _ in 0..rng.below(4) {
            let start = rng.below(self.horizon) as Time;
            periods.push(Stop { machine, start, end: start + between(1, 5, rng) });
        }
        periods
    }
}

/// A family, or one time in six none.
fn any_family(rng: &mut Rng) -> Option<FamilyId> {
    if rng.below(6) == 0 {
        return None;
    }
    Some(FamilyId(rng.below(FAMILIES as usize) as u32))
}
