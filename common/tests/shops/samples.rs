//! The shops on which the tests run, and the check of their schedules.

use jssp_common::internal::tiny_shop;
use jssp_common::*;

/// Seeded tiny shops, whose objectives take turns, each with random numbers of its own.
pub fn tiny_shops(count: u64, operations: usize) -> impl Iterator<Item = (Instance, Rng)> {
    (0..count).map(move |seed| {
        let mut rng = Rng::new(Stream::Test, &[seed]);
        let objective = Objective::ALL[seed as usize % Objective::ALL.len()];
        (tiny_shop(&mut rng, operations).with_objective(objective).unwrap(), rng)
    })
}

pub fn generated(size: &str, constraints: &[Constraint]) -> Instance {
    Family::Uniform.test_shop(size.parse().unwrap(), constraints, 0, 0)
}

#[track_caller]
pub fn assert_feasible(instance: &Instance, schedule: &Schedule) {
    assert_eq!(check(instance, &schedule.placements(instance)), [], "{instance:?}");
}
