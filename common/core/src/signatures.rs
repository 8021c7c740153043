//! Hashes of jobs and machines by their content, in which names and numbers play no part.
//!
//! A constraint that a shop does not use must add nothing to them, because `known_bounds` stores
//! the hashes of classic instances.

use crate::elements::{JobId, OperationId, Time};
use crate::instance::Instance;
use crate::objective::Objective;
use crate::random::mix;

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
        let instance = self.instance;
        let mut hash = self.hash(0, instance.release(job));
        for step in instance.route(job) {
            hash = self.hash(hash, step.duration);
        }
        if instance.has_waits() {
            for operation in instance.operations_of(job) {
                hash = self.hash(hash, instance.wait(operation));
            }
        }
        if instance.objective() != Objective::Makespan {
            hash = mix(hash, instance.weight(job) as u64);
        }
        if instance.objective().needs_due_dates()
            && let Some(due) = instance.due(job)
        {
            hash = self.hash(hash, due);
        }
        hash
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
                    several => {
                        for option in several {
                            let term = self.hash(visit, option.duration);
                            add(&mut machines[option.machine.index()], term);
                        }
                    }
                }
            }
        }
        for changeover in instance.changeovers() {
            add(&mut machines[changeover.machine.index()], self.hash(1, changeover.time));
        }
        for (machine, hash) in instance.machines().zip(&mut machines) {
            for stop in instance.stops(machine) {
                *hash = self.hash(self.hash(*hash, stop.start), stop.end);
            }
            // The end goes first here, so that a break differs from a stop at the same time.
            for pause in instance.breaks(machine) {
                *hash = self.hash(self.hash(*hash, pause.end), pause.start);
            }
            let free = instance.machine_start(machine).free;
            if free > 0 {
                *hash = self.hash(*hash, free);
            }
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
        let instance = self.instance;
        let machines = self.machines(hashes);
        let families = self.families(hashes, &machines);
        let hash_of_all = |jobs: &[JobId]| sum(jobs.iter().map(|job| hashes[job.index()]));
        let mut refined = Vec::with_capacity(hashes.len());
        for job in instance.jobs() {
            let mut hash = hashes[job.index()];
            for operation in instance.operations_of(job) {
                hash = mix(hash, self.operation(operation, &machines, &families));
            }
            if instance.has_assemblies() {
                hash = mix(hash, hash_of_all(instance.after(job)));
                hash = mix(hash, hash_of_all(instance.followers(job)));
            }
            refined.push(hash);
        }
        refined
    }

    /// A hash of an operation, from the hashes of its machines and of its family.
    fn operation(&self, operation: OperationId, machines: &[u64], families: &[u64]) -> u64 {
        let hash = match self.instance.options(operation) {
            [only] => machines[only.machine.index()],
            several => {
                sum(several.iter().map(|o| self.hash(machines[o.machine.index()], o.duration)))
            }
        };
        let family = self.instance.family(operation).and_then(|id| families.get(id.index()));
        match family {
            Some(&family) => mix(hash, family),
            None => hash,
        }
    }
}
