//! The search against a brute force, on tiny shops with every constraint and objective.

use jssp_common::internal::tiny_shop;
use jssp_common::{ActionSet, Objective, Rng, Simulator, Stream, Time, Value, check};
use jssp_solver::{Method, Solver};
use rayon::prelude::*;

/// Far fewer than a search of 100 ms makes on such a shop.
const ITERATIONS: u64 = 10_000;

/// The best score of any order of operations on any machines, and the shortest makespan.
fn brute_force(simulator: &Simulator) -> ((Value, Time), Time) {
    let branches = (0..simulator.candidates().len()).map(|choice| {
        let mut branch = simulator.clone();
        branch.step(choice);
        brute_force(&branch)
    });
    let best = branches.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)));
    best.unwrap_or_else(|| (simulator.schedule().unwrap().score(), simulator.makespan()))
}

#[test]
fn a_short_search_finds_the_optimum_and_no_bound_exceeds_it() {
    let searching = Solver::default().method(Method::Iterations(ITERATIONS.try_into().unwrap()));
    let needs_search = |&seed: &u64| {
        let shop = tiny_shop(&mut Rng::new(Stream::Test, &[seed / 4]), 7);
        let shop = shop.with_objective(Objective::ALL[seed as usize % 4]).unwrap();
        let (score, makespan) = brute_force(&Simulator::new(&shop, ActionSet::All));
        let found = searching.solve(&shop).unwrap();
        assert_eq!(check(&shop, &found.schedule.placements(&shop)), [], "seed {seed}");
        assert_eq!(found.schedule.score(), score, "seed {seed}: {shop:?}");
        assert!(found.objective_bound <= score.0 && found.lower_bound <= makespan, "seed {seed}");
        Solver::default().solve(&shop).unwrap().schedule.score() > score
    };
    let searched = (0..1200_u64).into_par_iter().filter(needs_search).count();
    assert!(searched > 150, "one pass missed the optimum of only {searched} shops");
}
