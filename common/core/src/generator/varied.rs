//! Real shops of every kind, for training: each rule by chance, with its own ranges drawn too.

use super::constraints::{assemblies, between};
use crate::internal::Parts;
use crate::{
    Changeover, FamilyId, Instance, InvalidInstance, MachineId, Objective, Operation, OperationId,
    Rng, Stop, Time,
};

/// Makes a real shop of a generated classic `instance`, unless that would be too large.
pub fn varied_shop(
    instance: &Instance,
    objective: Objective,
    rng: &mut Rng,
) -> Result<Instance, InvalidInstance> {
    let mut shop = Draft::of(instance, objective, rng);
    if shop.chance(0.6) {
        shop.alternatives();
    }
    // Many shops have few rules, and some have nearly all.
    let each = shop.pick(&[0.0, 0.0, 0.2, 0.3, 0.6]);
    if shop.chance(each) {
        shop.waits();
    }
    if shop.chance(each) {
        assemblies(&mut shop.parts, shop.rng);
    }
    let mut stretch = 1.0;
    if shop.chance(1.2 * each) {
        stretch *= shop.changeovers();
    }
    if shop.chance(1.4 * each) {
        stretch *= shop.shifts();
    }
    let span = stretch * shop.span();
    if shop.chance(0.7 * each) {
        shop.outages(span);
    }
    if shop.chance(0.1 + each) {
        let last = (shop.within(0.1, 1.0) * span) as Time;
        shop.parts.jobs.iter_mut().for_each(|job| job.release = between(0, last, shop.rng));
    }
    shop.finish(stretch, span)
}

/// A flexible job shop: of what [`varied_shop`] draws, only the durations and the alternatives.
pub fn flexible_shop(
    instance: &Instance,
    objective: Objective,
    rng: &mut Rng,
) -> Result<Instance, InvalidInstance> {
    let mut shop = Draft::of(instance, objective, rng);
    shop.alternatives();
    let span = shop.span();
    shop.finish(1.0, span)
}

struct Draft<'a> {
    parts: Parts,
    rng: &'a mut Rng,
    /// The mean duration.
    mean: f64,
}

impl<'a> Draft<'a> {
    fn of(instance: &Instance, objective: Objective, rng: &'a mut Rng) -> Self {
        let mut shop = Self { parts: Parts::of(instance), rng, mean: 50.0 };
        shop.parts.objective = objective;
        shop.durations();
        shop
    }

    /// Adds what the objective needs.
    fn finish(mut self, stretch: f64, span: f64) -> Result<Instance, InvalidInstance> {
        if self.parts.objective != Objective::Makespan {
            self.weights();
        }
        if self.parts.objective.needs_due_dates() {
            self.due_dates(stretch, span)?;
        }
        self.parts.build()
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.rng.unit() < probability
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.below(choices.len())]
    }

    fn within(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.rng.unit()
    }

    fn shortest(&self) -> impl Iterator<Item = Time> {
        let steps = self.parts.jobs.iter().flat_map(|job| &job.steps);
        steps.map(|step| {
            step.alternatives.iter().map(|o| o.duration).fold(step.operation.duration, Time::min)
        })
    }

    /// The working time that the whole shop may be expected to take.
    fn span(&self) -> f64 {
        let length = |job: &crate::internal::JobParts| job.steps.len() as f64 * self.mean;
        let job = self.parts.jobs.iter().map(length).fold(0.0, f64::max);
        let load = self.shortest().sum::<Time>() as f64 / self.parts.machines as f64;
        job.max(load) + job.min(load) / 3.0
    }

    /// Keeps them, or makes them coarse, or alike.
    fn durations(&mut self) {
        let (factor, floor) = self.pick(&[
            (100, 0),
            (100, 0),
            (100, 0),
            (100, 0),
            (8, 1),
            (20, 1),
            (15, 5),
            (60, 40),
        ]);
        for step in self.parts.jobs.iter_mut().flat_map(|job| &mut job.steps) {
            step.operation.duration = (floor + step.operation.duration * factor / 100).max(1);
        }
        self.mean = self.shortest().sum::<Time>() as f64 / self.shortest().count() as f64;
    }

    fn alternatives(&mut self) {
        let machines = self.parts.machines;
        let more = self.pick(&[
            0.15,
            0.3,
            0.6,
            1.0,
            1.0,
            2.0,
            0.3 * machines as f64,
            0.5 * machines as f64,
        ]);
        // The same everywhere, a little different, or unrelated.
        let spread =
            self.pick(&[Some(0.0), Some(0.0), Some(0.0), Some(0.2), Some(0.5), None, None]);
        // Twins of one machine, or any others, of which some may be more versatile than the rest.
        let (twins, is_lopsided) =
            (self.chance(0.12).then(|| 2 + self.rng.below(2)), self.chance(0.3));
        let durations: Vec<Time> = self.shortest().collect();
        for step in self.parts.jobs.iter_mut().flat_map(|job| &mut job.steps) {
            let (own, rng) = (step.operation, &mut *self.rng);
            let count = twins.unwrap_or_else(|| (2.0 * more * rng.unit() + rng.unit()) as usize);
            for other in 0..count {
                let machine = match twins {
                    Some(twins) => own.machine.index() / twins * twins + other,
                    None if is_lopsided => rng.below(machines).min(rng.below(machines)),
                    None => rng.below(machines),
                };
                let duration = match spread {
                    Some(spread) => (own.duration as f64
                        * (1.0 + spread * (2.0 * rng.unit() - 1.0)))
                        .round() as Time,
                    None => durations[rng.below(durations.len())],
                };
                let option =
                    Operation { machine: MachineId(machine as u32), duration: duration.max(1) };
                if machine < machines
                    && step.alternatives.iter().chain([&own]).all(|o| o.machine != option.machine)
                {
                    step.alternatives.push(option);
                }
            }
        }
        self.mean = self.shortest().sum::<Time>() as f64 / durations.len() as f64;
    }

    fn waits(&mut self) {
        let (share, longest) =
            (self.within(0.1, 0.8), (self.pick(&[0.5, 2.0, 2.0, 6.0]) * self.mean) as Time);
        for step in self.parts.jobs.iter_mut().flat_map(|job| &mut job.steps) {
            step.wait = if self.rng.unit() < share { between(0, longest, self.rng) } else { 0 };
        }
    }

    /// Returns about how much they stretch the work.
    fn changeovers(&mut self) -> f64 {
        let (count, size) = (self.pick(&[2, 3, 4, 5, 6, 9]), self.pick(&[0.2, 0.5, 0.7, 1.0, 2.0]));
        let (is_by_job, spread, share) =
            (self.chance(0.7), self.pick(&[0.0, 0.7, 1.0]), self.pick(&[0.4, 1.0, 1.0]));
        for job in &mut self.parts.jobs {
            let own = self.rng.below(count);
            for step in &mut job.steps {
                step.family =
                    Some(FamilyId(if is_by_job { own } else { self.rng.below(count) } as u32));
            }
        }
        let families = || (0..count as u32).map(FamilyId);
        for machine in (0..self.parts.machines as u32).map(MachineId) {
            let pairs = families().flat_map(|from| families().map(move |to| (from, to)));
            let has_any = self.chance(share);
            for (from, to) in pairs.filter(|(from, to)| has_any && from != to) {
                let time =
                    (size * self.mean * self.within(1.0 - spread, 1.0 + spread)).ceil() as Time;
                self.parts.changeovers.push(Changeover { machine, from, to, time });
            }
        }
        1.0 + 0.4 * size * share
    }

    /// Nights, and perhaps weekends, as breaks or as stops. Returns how much they stretch the work.
    fn shifts(&mut self) -> f64 {
        let are_stops = self.chance(0.55);
        let longest = self.shortest().max().unwrap_or(1) as f64;
        let open = match are_stops {
            true => longest * self.pick(&[1.05, 1.2, 1.3, 1.6, 2.4, 3.0, 5.0]),
            false => self.mean * self.pick(&[2.0, 5.0, 10.0, 10.0, 20.0]),
        };
        let (open, shifts_a_day) = (open.ceil() as Time, self.pick(&[2, 3, 3, 3]));
        let (day, has_weekends) = (open * shifts_a_day, self.chance(0.3));
        let doubled = if shifts_a_day == 3 { self.pick(&[0.0, 0.0, 0.6]) } else { 0.0 };
        let stretch =
            shifts_a_day as f64 / (1.0 + 0.6 * doubled) * if has_weekends { 1.4 } else { 1.0 };
        let days = (3.0 * stretch * self.span()) as Time / day + 2;
        for machine in (0..self.parts.machines as u32).map(MachineId) {
            let open = if self.chance(doubled) { 2 * open } else { open };
            let closed = (0..days).map(|today| {
                let open = if has_weekends && today % 7 >= 5 { 0 } else { open };
                Stop { machine, start: today * day + open, end: (today + 1) * day }
            });
            if are_stops { &mut self.parts.stops } else { &mut self.parts.breaks }.extend(closed);
        }
        stretch
    }

    fn outages(&mut self, span: f64) {
        let (apart, longest) =
            (self.pick(&[10.0, 20.0, 40.0]) * self.mean, self.pick(&[2.0, 4.0, 10.0]) * self.mean);
        for machine in (0..self.parts.machines as u32).map(MachineId) {
            let mut start = self.within(0.0, apart);
            while start < 2.0 * span {
                let end = start + 1.0 + self.within(0.0, longest);
                self.parts.stops.push(Stop { machine, start: start as Time, end: end as Time });
                start = end + self.within(0.3, 1.7) * apart;
            }
        }
    }

    fn weights(&mut self) {
        let weights = self.pick(&[
            &[1][..],
            &[1, 2, 2, 2, 4],
            &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
            &[1, 1, 1, 10],
        ]);
        self.parts
            .jobs
            .iter_mut()
            .for_each(|job| job.weight = weights[self.rng.below(weights.len())]);
    }

    /// A job is due after a multiple of its own length, and perhaps a random part of the span.
    fn due_dates(&mut self, stretch: f64, span: f64) -> Result<(), InvalidInstance> {
        let (factor, room) = (self.within(1.0, 1.7), self.pick(&[0.0, 0.3, 0.6, 0.9, 1.2]));
        let (dated, instance) = (self.pick(&[1.0, 1.0, 1.0, 0.6]), self.parts.clone().build()?);
        let mut alone = vec![0; instance.job_count()];
        for job in instance.jobs_in_order() {
            let length =
                instance.time_left(OperationId(instance.span(job).start as u32)) as f64 * stretch;
            let components = instance.after(job).iter().map(|component| alone[component.index()]);
            let begin = components.fold(instance.release(job), Time::max);
            alone[job.index()] = begin + (factor * length) as Time;
            let queueing = self.within(0.0, room) * (span - length - begin as f64 / 2.0).max(0.0);
            let due = alone[job.index()] + queueing as Time;
            self.parts.jobs[job.index()].due = self.chance(dated).then_some(due);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Family, Stream};

    #[test]
    fn every_rule_comes_up_alone_and_among_others() {
        let (mut rng, mut counts) = (Rng::new(Stream::Test, &[]), [[0; 2]; 6]);
        for round in 0..600 {
            let classic =
                Family::ALL[round % Family::ALL.len()].generate("6x4".parse().unwrap(), &mut rng);
            let shop = varied_shop(&classic, Objective::ALL[round / 8 % 4], &mut rng).unwrap();
            let has = [
                shop.has_alternatives(),
                shop.has_waits(),
                shop.has_assemblies(),
                shop.has_changeovers(),
                shop.has_breaks(),
                !shop.downtime().is_empty(),
            ];
            let is_alone = has.iter().filter(|&&has| has).count() == 1;
            for (count, has) in counts.iter_mut().zip(has) {
                count[usize::from(is_alone)] += usize::from(has);
            }
        }
        assert!(counts.as_flattened().iter().all(|&count| count > 0), "{counts:?}");
    }
}
