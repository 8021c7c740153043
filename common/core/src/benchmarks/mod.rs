//! The standard benchmarks. They only ever score a finished model: nothing trains on them.
//!
//! | Module | Job |
//! | --- | --- |
//! | `known` | The published bounds of the classic instances |
//! | `seeds` | The seeds from which Taillard's instances are made |

mod known;
mod seeds;

use crate::elements::{Job, MachineId, Operation, Time};
use crate::instance::Instance;
use crate::signatures::fingerprint;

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
    if !instance.is_classic() {
        return None;
    }
    let wanted = fingerprint(instance);
    for &(name, known_fingerprint, lower_bound, best_known) in known::BOUNDS {
        if known_fingerprint == wanted {
            return Some(KnownBounds { name, lower_bound, best_known });
        }
    }
    None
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
