//! Pins the schedules that a budget of iterations gives. They depend on every random draw and on
//! the order of the draws, so these tests notice an unintended change to the search's behaviour.

use std::sync::atomic::AtomicBool;

use jssp_common::{Constraint, Family, Instance, Objective, Rng, Rule, Stream, Time, Value};

use crate::search::{Budget, Limits, Score, improve};

/// The value of the schedule found, and the sum of its starts, which almost any change would alter.
fn search(instance: &Instance) -> (Value, Time) {
    let seed = Rule::Spt.dispatch(instance, Rule::Spt.actions(), &mut Rng::new(Stream::Test, &[]));
    let limits = Limits {
        budget: Budget::Iterations(10_000),
        bound: Score::of_makespan(0),
        cancelled: &AtomicBool::new(false),
    };
    let best = improve(instance, vec![seed], 1, &limits, &|_| ());
    (best.value(), best.starts().iter().sum())
}

fn shop(size: &str, constraints: &[Constraint], objective: Objective) -> Instance {
    let shop = Family::Uniform.test_shop(size.parse().unwrap(), constraints, 0, 0);
    shop.with_objective(objective).unwrap()
}

#[test]
fn classic_shops_get_their_recorded_schedules() {
    let constraints: [&[Constraint]; 2] = [&[], &[Constraint::Stops, Constraint::Releases]];
    let found = constraints.map(|with| search(&shop("10x8", with, Objective::Makespan)));
    assert_eq!(found, [(762, 29_097), (1234, 48_227)]);
}

#[test]
fn real_shops_get_their_recorded_schedules_for_each_objective() {
    use Objective::{FlowTime, LateJobs, Makespan, Tardiness};
    let objectives = [Makespan, Tardiness, LateJobs, FlowTime];
    let found = objectives.map(|objective| search(&shop("14x5", Constraint::ALL, objective)));
    assert_eq!(found, [(3413, 138_125), (15_067, 135_482), (14, 178_568), (59_214, 139_443)]);
}

#[test]
fn a_tiny_shop_gets_its_recorded_schedule() {
    assert_eq!(search(&shop("6x3", Constraint::ALL, Objective::FlowTime)), (23_442, 26_096));
}
