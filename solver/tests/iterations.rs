//! A budget of iterations.

use std::num::NonZeroU64;

use jssp_common::{Family, Instance, Rule, check};
use jssp_solver::{Method, Solution, Solver};

fn solve(instance: &Instance, iterations: u64, seed: u64, threads: usize) -> Solution {
    let method = Method::Iterations(NonZeroU64::new(iterations).unwrap());
    let solver = Solver::new(Rule::Spt).method(method).seed(seed);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let solution = pool.install(|| solver.solve(instance)).unwrap();
    assert_eq!(check(instance, &solution.schedule.placements(instance)), []);
    solution
}

#[test]
fn a_seed_repeats_on_any_number_of_threads() {
    let mut optimal = 0;
    for (index, size) in (0..).zip(["6x6", "10x10", "12x4", "15x5", "20x5", "15x10"]) {
        let instance = Family::Uniform.test_instance(size.parse().unwrap(), 0, index);
        for iterations in [1, 777, 40_000] {
            let alone = solve(&instance, iterations, 0, 1);
            for threads in [2, 5] {
                assert_eq!(solve(&instance, iterations, 0, threads), alone);
            }
            optimal += usize::from(alone.is_optimal());
        }
    }
    assert!((1..12).contains(&optimal), "searches must end by the bound and by the budget");
}

#[test]
fn more_iterations_give_a_shorter_schedule_and_another_seed_another() {
    let instance = Family::Uniform.test_instance("15x15".parse().unwrap(), 0, 0);
    let [few, many] = [100, 20_000].map(|iterations| solve(&instance, iterations, 0, 2).schedule);
    assert!(many.makespan() < few.makespan());
    assert_ne!(solve(&instance, 20_000, 1, 2).schedule, many);
}
