//! The standard benchmarks. They only ever score a finished model: nothing trains on them.

mod known;
mod seeds;

use crate::signatures::fingerprint;
use crate::{Instance, Job, MachineId, Operation, Time};

/// What the literature knows of an instance's optimal makespan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KnownBounds {
    /// The instance's usual name, such as `la01`.
    pub name: &'static str,
    /// No schedule is shorter.
    pub lower_bound: Time,
    /// The shortest published schedule.
    pub best_known: Time,
}

/// The published bounds of a classic instance, recognised by its content in any order of jobs
/// and any numbering of machines.
pub fn known_bounds(instance: &Instance) -> Option<KnownBounds> {
    let fingerprint = instance.is_classic().then(|| fingerprint(instance))?;
    let &(name, _, lower_bound, best_known) =
        known::BOUNDS.iter().find(|row| row.1 == fingerprint)?;
    Some(KnownBounds { name, lower_bound, best_known })
}

/// `ta01` to `ta80`.
pub fn taillard_names() -> impl Iterator<Item = String> {
    (1..=seeds::TAILLARD.len()).map(|number| format!("ta{number:02}"))
}

/// One of Taillard's 80 instances, made from its published seeds.
pub fn taillard(name: &str) -> Option<Instance> {
    let position = taillard_names().position(|known| known == name)?;
    let (jobs, machines, mut time_seed, mut machine_seed) = seeds::TAILLARD[position];
    let jobs = (0..jobs).map(|_| {
        let mut route: Vec<_> = (0..machines as u32).map(MachineId).collect();
        for position in 0..machines {
            route.swap(position, draw(&mut machine_seed, position, machines - 1));
        }
        let operations = route
            .into_iter()
            .map(|machine| Operation { machine, duration: draw(&mut time_seed, 1, 99) as Time });
        Job { release: 0, operations: operations.collect() }
    });
    Instance::new(machines, jobs).ok()
}

/// Taillard's linear congruential draw from `low..=high`.
fn draw(seed: &mut u64, low: usize, high: usize) -> usize {
    const MODULUS: u64 = (1 << 31) - 1;
    *seed = *seed * 16807 % MODULUS;
    low + (*seed * (high - low + 1) as u64 / MODULUS) as usize
}
