//! Solving every case of an evaluation.

use std::ops::Deref;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use jssp_common::{ActionSet, Time, Value};
use jssp_solver::{Method, Solver};
use rayon::prelude::*;

use super::case::Case;
use crate::error::Error;
use crate::note::{Note, Notes};
use crate::solvers::{NamedSolver, STAND_IN};
use crate::task::solve_checked;
use crate::text::count;

/// A schedule's value and its makespan, as [`jssp_common::Schedule::score`] gives them.
pub type Score = (Value, Time);

/// What one solver made of some cases. It reads as the list of their scores.
#[derive(Clone, Debug)]
pub struct Scores {
    scores: Vec<Score>,
    /// The action set of each case. They differ if another model stands in for some of the cases.
    pub(super) actions: Vec<ActionSet>,
}

impl Deref for Scores {
    type Target = [Score];

    fn deref(&self) -> &[Score] {
        &self.scores
    }
}

impl IntoIterator for Scores {
    type Item = Score;
    type IntoIter = std::vec::IntoIter<Score>;

    fn into_iter(self) -> Self::IntoIter {
        self.scores.into_iter()
    }
}

/// How far [`compare`] is, at the moment when a case has been solved.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The name of the solver at work.
    pub policy: &'a str,
    /// The name of the case.
    pub case: &'a str,
    /// The share of this solver's cases that is done.
    pub share_of_policy: f64,
    /// The share of all solvers' cases that is done.
    pub share_of_all: f64,
}

/// The name and the [`scores`] of each solver in turn, as [`Table::new`](super::Table::new) takes
/// them. `method` is that of all the solvers.
pub fn compare(
    solvers: &[NamedSolver],
    method: Method,
    cases: &[Case],
    notes: Notes,
    cancelled: &AtomicBool,
    on_progress: &(dyn Fn(Progress) + Sync),
) -> Result<Vec<(String, Scores)>, Error> {
    let mut columns = Vec::new();
    for (finished, NamedSolver { name, solver }) in solvers.iter().enumerate() {
        name_stand_ins(solver, cases, notes);
        let on_solved = |case: &Case, share_of_policy: f64| {
            let share_of_all = (finished as f64 + share_of_policy) / solvers.len() as f64;
            on_progress(Progress { policy: name, case: &case.name, share_of_policy, share_of_all });
        };
        columns.push((name.clone(), scores(solver, method, cases, cancelled, &on_solved)?));
    }
    Ok(columns)
}

/// Solves each case and checks its schedule. `method` is the solver's. `on_solved` is called as
/// each case ends, with the share of them that is done.
pub fn scores(
    solver: &Solver,
    method: Method,
    cases: &[Case],
    cancelled: &AtomicBool,
    on_solved: &(dyn Fn(&Case, f64) + Sync),
) -> Result<Scores, Error> {
    let solved = AtomicUsize::new(0);
    let score = |case: &Case| {
        if cancelled.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        let in_case = |cause: Error| Error::Case { name: case.name.clone(), cause: cause.into() };
        let solution =
            solve_checked(&case.shop, solver, None, cancelled, &|_| ()).map_err(in_case)?;
        let policy =
            solver.policy_for(case.shop.instance()).map_err(|cause| in_case(cause.into()))?;
        let solved = 1 + solved.fetch_add(1, Ordering::Relaxed);
        on_solved(case, solved as f64 / cases.len() as f64);
        Ok((solution.schedule.score(), policy.dispatcher().actions()))
    };
    let solved_cases: Result<_, Error> = if let Method::TimeLimit(_) = method {
        // The cases take turns, so that each has all the threads for its time.
        cases.iter().map(score).collect()
    } else {
        // Cases differ widely in cost, so any thread may take any single one.
        cases.par_iter().with_max_len(1).map(score).collect()
    };
    let (scores, actions) = solved_cases?;
    Ok(Scores { scores, actions })
}

/// Says for how many of the cases the model for real shops takes the default one's place.
pub fn name_stand_ins(solver: &Solver, cases: &[Case], notes: Notes) {
    let has_stand_in = |case: &&Case| solver.stand_in_cause(case.shop.instance()).is_some();
    let replaced = cases.iter().filter(has_stand_in).count();
    if replaced > 0 {
        let cases = count(replaced, "instance");
        notes(Note::Info(format!("`default` is the built-in model `{STAND_IN}` for {cases}")));
    }
}
