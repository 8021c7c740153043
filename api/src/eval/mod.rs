//! Policies side by side on many instances. `cases` gathers the instances and what to measure them
//! against, and `table` writes the results.

mod cases;
mod table;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use jssp_common::{Time, Value};
use jssp_solver::{Method, Solver};
use rayon::prelude::*;

use crate::solvers::STAND_IN;
use crate::task::solve_checked;
use crate::text::count;
use crate::{Error, Note, Notes};
pub use cases::{Case, Suite, apply_bounds, synthetic_sizes};
pub use table::Table;

/// A schedule's value and its makespan.
pub type Score = (Value, Time);

/// Solves each case and checks its schedule. `method` is the solver's. `on_solved` hears of each
/// case as it ends, with the share of them that is done.
pub fn scores(
    solver: &Solver,
    method: Method,
    cases: &[Case],
    cancelled: &AtomicBool,
    on_solved: &(dyn Fn(&Case, f64) + Sync),
) -> Result<Vec<Score>, Error> {
    // A time limit gives each instance all the threads.
    let together = if let Method::TimeLimit(_) = method { 1 } else { cases.len().max(1) };
    let done = AtomicUsize::new(0);
    let solve = |case: &Case| {
        if cancelled.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        let solution = solve_checked(&case.shop, solver, None, cancelled, &|_| ())
            .map_err(|cause| Error::Case { name: case.name.clone(), cause: cause.into() })?;
        let done = 1 + done.fetch_add(1, Ordering::Relaxed);
        on_solved(case, done as f64 / cases.len() as f64);
        Ok(solution.schedule.score())
    };
    let batches =
        cases.chunks(together).map(|batch| batch.par_iter().with_max_len(1).map(solve).collect());
    Ok(batches.collect::<Result<Vec<Vec<Score>>, Error>>()?.concat())
}

/// Says for how many of the cases the model for real shops takes the default one's place.
pub fn name_stand_ins(solver: &Solver, cases: &[Case], notes: Notes) {
    let taken = cases.iter().filter_map(|case| solver.stand_in_cause(case.shop.instance())).count();
    if taken > 0 {
        let cases = count(taken, "instance");
        notes(Note::Info(format!("`default` is the built-in model `{STAND_IN}` for {cases}")));
    }
}

/// The mean of the cases' gaps, in percent.
pub fn mean_gap(cases: &[Case], makespans: &[Time]) -> f64 {
    cases.iter().zip(makespans).map(|(case, &makespan)| case.gap(makespan)).sum::<f64>()
        / cases.len() as f64
}
