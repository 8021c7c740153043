//! Real shops of every kind, for training. Each constraint is there by chance, and its ranges are
//! drawn too, so that a policy meets mild and severe cases of it.

use super::constraints::{add_assemblies, add_releases, add_weights, distinct_family_pairs};
use super::draws::{between, chance, pick, within};
use crate::elements::{Changeover, FamilyId, MachineId, Operation, Stop, Time, Weight};
use crate::instance::{Instance, InvalidInstance, Parts};
use crate::objective::Objective;
use crate::random::Rng;

/// Makes a real shop of a generated classic `instance`, unless that would be too large.
pub fn varied_shop(
    instance: &Instance,
    objective: Objective,
    rng: &mut Rng,
) -> Result<Instance, InvalidInstance> {
    let mut shop = Draft::new(instance, objective, rng);
    if chance(0.6, rng) {
        shop.add_alternatives(rng);
    }
    // Many shops have few constraints, and some have nearly all.
    let probability = pick(&[0.0, 0.0, 0.2, 0.3, 0.6], rng);
    if chance(probability, rng) {
        shop.add_waits(rng);
    }
    if chance(probability, rng) {
        add_assemblies(&mut shop.parts, rng);
    }
    if chance(1.2 * probability, rng) {
        shop.add_changeovers(rng);
    }
    if chance(1.4 * probability, rng) {
        shop.add_shifts(rng);
    }
    if chance(0.7 * probability, rng) {
        shop.add_outages(rng);
    }
    if chance(0.1 + probability, rng) {
        let latest = (within(0.1, 1.0, rng) * shop.expected_makespan()) as Time;
        add_releases(&mut shop.parts, latest, rng);
    }
    shop.finish(rng)
}

/// A flexible job shop: of what [`varied_shop`] draws, only the durations and the alternatives.
pub fn flexible_shop(
    instance: &Instance,
    objective: Objective,
    rng: &mut Rng,
) -> Result<Instance, InvalidInstance> {
    let mut shop = Draft::new(instance, objective, rng);
    shop.add_alternatives(rng);
    shop.finish(rng)
}

/// Turns each duration into `offset` plus `percent` of it.
#[derive(Clone, Copy)]
struct Rescaling {
    percent: Time,
    offset: Time,
}

const UNCHANGED: Rescaling = Rescaling { percent: 100, offset: 0 };
/// Half of the shops keep their durations. In the others they become coarse, or alike.
const RESCALINGS: [Rescaling; 8] = [
    UNCHANGED,
    UNCHANGED,
    UNCHANGED,
    UNCHANGED,
    Rescaling { percent: 8, offset: 1 },
    Rescaling { percent: 20, offset: 1 },
    Rescaling { percent: 15, offset: 5 },
    Rescaling { percent: 60, offset: 40 },
];

/// The weights from which the jobs of one shop draw theirs.
const WEIGHT_SETS: [&[Weight]; 4] =
    [&[1], &[1, 2, 2, 2, 4], &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10], &[1, 1, 1, 10]];

/// A shop that is being drawn.
struct Draft {
    parts: Parts,
    mean_duration: f64,
    /// About how much clock time a unit of work takes, with changeovers and shifts.
    stretch: f64,
}

impl Draft {
    fn new(instance: &Instance, objective: Objective, rng: &mut Rng) -> Self {
        let mut parts = Parts::of(instance);
        parts.objective = objective;
        let Rescaling { percent, offset } = pick(&RESCALINGS, rng);
        for step in parts.steps_mut() {
            step.operation.duration = (offset + step.operation.duration * percent / 100).max(1);
        }
        Self { mean_duration: mean_duration(&parts), parts, stretch: 1.0 }
    }

    /// Adds what the objective needs.
    fn finish(mut self, rng: &mut Rng) -> Result<Instance, InvalidInstance> {
        if self.parts.objective != Objective::Makespan {
            let weights = pick(&WEIGHT_SETS, rng);
            add_weights(&mut self.parts, weights, rng);
        }
        if self.parts.objective.needs_due_dates() {
            self.add_due_dates(rng)?;
        }
        self.parts.build()
    }

    /// The working time that the whole shop may be expected to take.
    fn expected_working_time(&self) -> f64 {
        let most_steps = self.parts.jobs.iter().map(|job| job.steps.len()).max().unwrap_or(0);
        let longest_job = most_steps as f64 * self.mean_duration;
        let work: Time = shortest_durations(&self.parts).sum();
        let mean_load = work as f64 / self.parts.machines as f64;
        longest_job.max(mean_load) + longest_job.min(mean_load) / 3.0
    }

    fn expected_makespan(&self) -> f64 {
        self.stretch * self.expected_working_time()
    }

    fn add_alternatives(&mut self, rng: &mut Rng) {
        let machines = self.parts.machines;
        let all = machines as f64;
        let mean_count = pick(&[0.15, 0.3, 0.6, 1.0, 1.0, 2.0, 0.3 * all, 0.5 * all], rng);
        // The share by which durations differ between machines; none if they are unrelated.
        let spread =
            pick(&[Some(0.0), Some(0.0), Some(0.0), Some(0.2), Some(0.5), None, None], rng);
        // Some shops have groups of parallel machines, each of which can do its group's work.
        let group_size = if chance(0.12, rng) { Some(2 + rng.below(2)) } else { None };
        // In some others, the machines with low numbers are more versatile than the rest.
        let is_lopsided = chance(0.3, rng);
        let durations: Vec<Time> = shortest_durations(&self.parts).collect();
        for step in self.parts.steps_mut() {
            let own = step.operation;
            let count = match group_size {
                Some(size) => size,
                None => (2.0 * mean_count * rng.unit() + rng.unit()) as usize,
            };
            for member in 0..count {
                let index = match group_size {
                    Some(size) => own.machine.index() / size * size + member,
                    None if is_lopsided => rng.below(machines).min(rng.below(machines)),
                    None => rng.below(machines),
                };
                let duration = match spread {
                    Some(spread) => {
                        let factor = 1.0 + spread * (2.0 * rng.unit() - 1.0);
                        (own.duration as f64 * factor).round() as Time
                    }
                    None => pick(&durations, rng),
                };
                let machine = MachineId(index as u32);
                if index < machines && !step.can_run_on(machine) {
                    step.alternatives.push(Operation { machine, duration: duration.max(1) });
                }
            }
        }
        self.mean_duration = mean_duration(&self.parts);
    }

    fn add_waits(&mut self, rng: &mut Rng) {
        let share = within(0.1, 0.8, rng);
        let longest = (pick(&[0.5, 2.0, 2.0, 6.0], rng) * self.mean_duration) as Time;
        for step in self.parts.steps_mut() {
            step.wait = if chance(share, rng) { between(0, longest, rng) } else { 0 };
        }
    }

    fn add_changeovers(&mut self, rng: &mut Rng) {
        let families = pick(&[2, 3, 4, 5, 6, 9], rng);
        // A changeover's mean time, in mean durations.
        let length = pick(&[0.2, 0.5, 0.7, 1.0, 2.0], rng);
        let is_by_job = chance(0.7, rng);
        let spread = pick(&[0.0, 0.7, 1.0], rng);
        let share_of_machines = pick(&[0.4, 1.0, 1.0], rng);
        for job in &mut self.parts.jobs {
            let job_family = rng.below(families);
            for step in &mut job.steps {
                let family = if is_by_job { job_family } else { rng.below(families) };
                step.family = Some(FamilyId(family as u32));
            }
        }
        for machine in (0..self.parts.machines as u32).map(MachineId) {
            if !chance(share_of_machines, rng) {
                continue;
            }
            for (from, to) in distinct_family_pairs(families) {
                let factor = within(1.0 - spread, 1.0 + spread, rng);
                let time = (length * self.mean_duration * factor).ceil() as Time;
                self.parts.changeovers.push(Changeover { machine, from, to, time });
            }
        }
        self.stretch *= 1.0 + 0.4 * length * share_of_machines;
    }

    /// Closes the machines at night, and perhaps at weekends, with breaks or with stops.
    fn add_shifts(&mut self, rng: &mut Rng) {
        let are_stops = chance(0.55, rng);
        let shift = if are_stops {
            // Work cannot pause for a stop, so every operation has to fit into a shift.
            let longest = shortest_durations(&self.parts).max().unwrap_or(1) as f64;
            longest * pick(&[1.05, 1.2, 1.3, 1.6, 2.4, 3.0, 5.0], rng)
        } else {
            self.mean_duration * pick(&[2.0, 5.0, 10.0, 10.0, 20.0], rng)
        };
        let shift = shift.ceil() as Time;
        let shifts_in_a_day = pick(&[2, 3, 3, 3], rng);
        let day = shift * shifts_in_a_day;
        let has_weekends = chance(0.3, rng);
        let two_shift_share = if shifts_in_a_day == 3 { pick(&[0.0, 0.0, 0.6], rng) } else { 0.0 };
        let mut stretch = shifts_in_a_day as f64 / (1.0 + 0.6 * two_shift_share);
        if has_weekends {
            stretch *= 1.4;
        }
        let days = (3.0 * stretch * self.expected_working_time()) as Time / day + 2;
        let periods = if are_stops { &mut self.parts.stops } else { &mut self.parts.breaks };
        for machine in (0..self.parts.machines as u32).map(MachineId) {
            let open_on_weekdays = if chance(two_shift_share, rng) { 2 * shift } else { shift };
            for today in 0..days {
                let open = if has_weekends && today % 7 >= 5 { 0 } else { open_on_weekdays };
                periods.push(Stop { machine, start: today * day + open, end: (today + 1) * day });
            }
        }
        self.stretch *= stretch;
    }

    /// Stops each machine at irregular times.
    fn add_outages(&mut self, rng: &mut Rng) {
        let mean_interval = pick(&[10.0, 20.0, 40.0], rng) * self.mean_duration;
        let longest = pick(&[2.0, 4.0, 10.0], rng) * self.mean_duration;
        let until = 2.0 * self.expected_makespan();
        for machine in (0..self.parts.machines as u32).map(MachineId) {
            let mut start = within(0.0, mean_interval, rng);
            while start < until {
                let end = start + 1.0 + within(0.0, longest, rng);
                self.parts.stops.push(Stop { machine, start: start as Time, end: end as Time });
                start = end + within(0.3, 1.7, rng) * mean_interval;
            }
        }
    }

    /// A job is due after a multiple of its own length, and a random allowance for queueing.
    fn add_due_dates(&mut self, rng: &mut Rng) -> Result<(), InvalidInstance> {
        let length_factor = within(1.0, 1.7, rng);
        let looseness = pick(&[0.0, 0.3, 0.6, 0.9, 1.2], rng);
        let share_of_jobs = pick(&[1.0, 1.0, 1.0, 0.6], rng);
        let makespan = self.expected_makespan();
        let instance = self.parts.clone().build()?;
        // Per job, its due date if it never had to queue.
        let mut tightest = vec![0; instance.job_count()];
        for job in instance.jobs_in_order() {
            let length = instance.time_left(instance.first_operation(job)) as f64 * self.stretch;
            let components = instance.after(job).iter().map(|other| tightest[other.index()]);
            let start = components.fold(instance.release(job), Time::max);
            tightest[job.index()] = start + (length_factor * length) as Time;
            let most_queueing = (makespan - length - start as f64 / 2.0).max(0.0);
            let allowance = within(0.0, looseness, rng) * most_queueing;
            let due = tightest[job.index()] + allowance as Time;
            self.parts.jobs[job.index()].due = chance(share_of_jobs, rng).then_some(due);
        }
        Ok(())
    }
}

/// Each operation's duration on its fastest machine.
fn shortest_durations(parts: &Parts) -> impl Iterator<Item = Time> {
    parts.jobs.iter().flat_map(|job| &job.steps).map(|step| {
        let alternatives = step.alternatives.iter().map(|option| option.duration);
        alternatives.fold(step.operation.duration, Time::min)
    })
}

fn mean_duration(parts: &Parts) -> f64 {
    shortest_durations(parts).sum::<Time>() as f64 / shortest_durations(parts).count() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generator::Family;
    use crate::random::Stream;

    #[test]
    fn every_constraint_comes_up_alone_and_among_others() {
        let mut rng = Rng::new(Stream::Test, &[]);
        let mut seen_alone = [false; 6];
        let mut seen_among_others = [false; 6];
        for round in 0..600 {
            let generator = Family::ALL[round % Family::ALL.len()];
            let classic = generator.generate("6x4".parse().unwrap(), &mut rng);
            let shop = varied_shop(&classic, Objective::ALL[round / 8 % 4], &mut rng).unwrap();
            let present = [
                shop.has_alternatives(),
                shop.has_waits(),
                shop.has_assemblies(),
                shop.has_changeovers(),
                shop.has_breaks(),
                !shop.downtime().is_empty(),
            ];
            let is_alone = present.iter().filter(|&&is_present| is_present).count() == 1;
            let seen = if is_alone { &mut seen_alone } else { &mut seen_among_others };
            for (seen, is_present) in seen.iter_mut().zip(present) {
                *seen |= is_present;
            }
        }
        assert_eq!(seen_alone, [true; 6]);
        assert_eq!(seen_among_others, [true; 6]);
    }
}
