//! Hashes of jobs and machines by their content, in which names and numbers play no part.
//!
//! A rule that a shop does not use adds nothing to them: `known_bounds` stores classic ones.

use crate::random::mix;
use crate::{Instance, JobId, Objective, OperationId, Time};

pub(crate) struct Signatures<'a> {
    instance: &'a Instance,
    /// Times are hashed as multiples of this.
    unit: Time,
}

/// A hash of an instance that ignores the order of its jobs and the numbers of its machines.
pub(crate) fn fingerprint(instance: &Instance) -> u64 {
    sum(Signatures::new(instance, 1).jobs())
}

/// Combines hashes whatever their order.
fn sum(hashes: impl IntoIterator<Item = u64>) -> u64 {
    hashes.into_iter().fold(0, u64::wrapping_add)
}

fn add(hash: &mut u64, term: u64) {
    *hash = hash.wrapping_add(term);
}

impl<'a> Signatures<'a> {
    pub fn new(instance: &'a Instance, unit: Time) -> Self {
        Self { instance, unit }
    }

    fn hash(&self, seed: u64, time: Time) -> u64 {
        mix(seed, (time / self.unit) as u64)
    }

    /// A hash of each job, in which a machine is known by its work.
    pub fn jobs(&self) -> Vec<u64> {
        self.refine(&self.instance.jobs().map(|job| self.timing(job)).collect::<Vec<_>>())
    }

    /// A job's own numbers, as far as the objective reads them.
    fn timing(&self, job: JobId) -> u64 {
        let (instance, objective) = (self.instance, self.instance.objective());
        let durations = instance.route(job).iter().map(|step| step.duration);
        let mut hash = durations.fold(self.hash(0, instance.release(job)), |h, t| self.hash(h, t));
        if instance.has_waits() {
            hash = instance.operations_of(job).fold(hash, |h, id| self.hash(h, instance.wait(id)));
        }
        if objective != Objective::Makespan {
            hash = mix(hash, instance.weight(job) as u64);
        }
        let due = instance.due(job).filter(|_| objective.needs_due_dates());
        due.map_or(hash, |due| self.hash(hash, due))
    }

    /// A hash of each machine, from the `hashes` of the jobs that may use it.
    pub fn machines(&self, hashes: &[u64]) -> Vec<u64> {
        let instance = self.instance;
        let mut machines = vec![0; instance.machine_count()];
        for (job, &own) in instance.jobs().zip(hashes) {
            for (position, operation) in (0..).zip(instance.operations_of(job)) {
                let visit = mix(own, position);
                match instance.options(operation) {
                    [only] => add(&mut machines[only.machine.index()], visit),
                    several => several.iter().for_each(|option| {
                        add(
                            &mut machines[option.machine.index()],
                            self.hash(visit, option.duration),
                        );
                    }),
                }
            }
        }
        for changeover in instance.changeovers() {
            add(&mut machines[changeover.machine.index()], self.hash(1, changeover.time));
        }
        for (machine, hash) in instance.machines().zip(&mut machines) {
            let stops = instance.stops(machine).iter().flat_map(|stop| [stop.start, stop.end]);
            let breaks = instance.breaks(machine).iter().flat_map(|pause| [pause.end, pause.start]);
            let free = Some(instance.machine_start(machine).free).filter(|&free| free > 0);
            *hash = stops.chain(breaks).chain(free).fold(*hash, |hash, time| self.hash(hash, time));
        }
        machines
    }

    /// A hash of each family, from its changeovers and its jobs; none without changeovers.
    fn families(&self, hashes: &[u64], machines: &[u64]) -> Vec<u64> {
        let instance = self.instance;
        if !instance.has_changeovers() {
            return Vec::new();
        }
        let mut families = vec![0; instance.family_count()];
        for changeover in instance.changeovers() {
            let hash = self.hash(machines[changeover.machine.index()], changeover.time);
            add(&mut families[changeover.from.index()], mix(hash, 0));
            add(&mut families[changeover.to.index()], mix(hash, 1));
        }
        for (job, &own) in instance.jobs().zip(hashes) {
            for family in instance.operations_of(job).filter_map(|id| instance.family(id)) {
                add(&mut families[family.index()], own);
            }
        }
        families
    }

    /// Mixes into each job's hash those of the jobs that share its machines, its families or an
    /// assembly.
    pub fn refine(&self, hashes: &[u64]) -> Vec<u64> {
        let (instance, machines) = (self.instance, self.machines(hashes));
        let families = self.families(hashes, &machines);
        let step = |operation: OperationId| {
            let place = match instance.options(operation) {
                [only] => machines[only.machine.index()],
                several => {
                    sum(several.iter().map(|o| self.hash(machines[o.machine.index()], o.duration)))
                }
            };
            let family = instance.family(operation).and_then(|id| families.get(id.index()));
            family.map_or(place, |&family| mix(place, family))
        };
        let signature = |(job, &own)| {
            let hash = instance.operations_of(job).map(step).fold(own, mix);
            let linked = |jobs: &[JobId]| sum(jobs.iter().map(|job| hashes[job.index()]));
            match instance.has_assemblies() {
                true => {
                    mix(mix(hash, linked(instance.after(job))), linked(instance.followers(job)))
                }
                false => hash,
            }
        };
        instance.jobs().zip(hashes).map(signature).collect()
    }
}
