//! Where training and solving happen. Both places give the same models and the same values.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use jssp_api::eval::{Case, scores};
use jssp_common::Value;
use jssp_learner::{ActorPool, Learner, Outcome, Record, SolveRequest, SolverSpec, Unsolved};
use rayon::prelude::*;

use crate::error::Error;
use crate::leased_solver::{method_of, solver_of};

/// While one run waits for its learner or for its last answer, an actor can serve the other.
const TASKS_PER_ACTOR: usize = 2;
/// A run in flight keeps two locks and two logs open, and sometimes writes one more file.
const FILES_PER_TASK: usize = 5;
/// The limit on open files that is assumed where the system does not tell its own.
const USUAL_FILE_LIMIT: usize = 1024;
/// The files that the process needs besides its tasks' and its actors' connections.
const OTHER_FILES: usize = 64;

#[derive(Clone, Copy)]
pub enum Workers<'a> {
    /// This process's threads, which one task at a time keeps busy.
    Local,
    Pool(&'a ActorPool),
}

impl Workers<'_> {
    pub(super) fn is_pool(self) -> bool {
        matches!(self, Self::Pool(_))
    }

    /// The actors that are connected now, if there is a pool.
    pub(super) fn actors(self) -> Option<usize> {
        match self {
            Self::Local => None,
            Self::Pool(pool) => Some(pool.actors().count),
        }
    }

    /// How many tasks to keep in flight now, in a process that may open `file_limit` files.
    pub(super) fn capacity(self, file_limit: usize) -> usize {
        let actors = self.actors().unwrap_or(0);
        let free_files = file_limit.saturating_sub(actors + OTHER_FILES);
        (TASKS_PER_ACTOR * actors).min(free_files / FILES_PER_TASK).max(1)
    }

    pub(super) fn train(
        self,
        learner: Learner,
        cancelled: &Arc<AtomicBool>,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        Ok(match self {
            Self::Local => learner.train_locally(None, cancelled, report)?,
            Self::Pool(pool) => learner.train_on(pool, cancelled, report)?,
        })
    }

    /// The value of a checked schedule for each case. They mean nothing once `cancelled` is set.
    pub(super) fn solve(
        self,
        spec: &SolverSpec,
        cases: &[&Case],
        cancelled: &Arc<AtomicBool>,
        on_solved: &(dyn Fn(&Case) + Sync),
    ) -> Result<Vec<Value>, Error> {
        match self {
            Self::Local => solve_locally(spec, cases, cancelled, on_solved),
            Self::Pool(pool) => {
                let values = solve_on_actors(pool, spec, cases, cancelled)?;
                for case in cases {
                    on_solved(case);
                }
                Ok(values)
            }
        }
    }
}

/// How many files this process may have open.
pub(super) fn file_limit() -> usize {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let line = limits.lines().find_map(|line| line.strip_prefix("Max open files"));
    let soft_limit = line.and_then(|line| line.split_whitespace().next()?.parse().ok());
    soft_limit.unwrap_or(USUAL_FILE_LIMIT)
}

fn solve_locally(
    spec: &SolverSpec,
    cases: &[&Case],
    cancelled: &AtomicBool,
    on_solved: &(dyn Fn(&Case) + Sync),
) -> Result<Vec<Value>, Error> {
    let solver = solver_of(spec);
    let value_of = |&case: &&Case| {
        let one_case = std::slice::from_ref(case);
        let (value, _makespan) =
            scores(&solver, method_of(spec), one_case, cancelled, &|_, _| ())?[0];
        on_solved(case);
        Ok(value)
    };
    // Cases differ widely in cost, so any thread may take any single one.
    cases.par_iter().with_max_len(1).map(value_of).collect()
}

fn solve_on_actors(
    pool: &ActorPool,
    spec: &SolverSpec,
    cases: &[&Case],
    cancelled: &Arc<AtomicBool>,
) -> Result<Vec<Value>, Error> {
    // As in `jssp eval`, the order of jobs that have names must not change the schedule.
    let spec_for_names = SolverSpec { ignores_job_order: true, ..spec.clone() };
    let mut requests = Vec::new();
    for case in cases {
        let solver = if case.shop.has_names() { &spec_for_names } else { spec };
        requests.push(SolveRequest { instance: case.shop.instance(), solver });
    }
    match pool.solve(&requests, cancelled) {
        Ok(schedules) => Ok(schedules.iter().map(|schedule| schedule.value()).collect()),
        Err(Unsolved::Cancelled) => Err(Error::Cancelled),
        Err(Unsolved::Failed { request, cause }) => {
            Err(Error::Unsolved { instance: cases[request].name.clone(), cause })
        }
    }
}
