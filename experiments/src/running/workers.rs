//! Where training and solving happen.

use std::num::NonZeroU64;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use jssp_api::eval::{Case, scores};
use jssp_common::{ActionSet, Rule, Value};
use jssp_learner::{Learner, Outcome, Record};
use jssp_policy::Model;
use jssp_solver::{Method, Policy, Solver};
use rayon::prelude::*;

use crate::error::Error;

#[derive(Clone, Copy)]
pub enum Workers {
    /// This process's threads, which one task at a time keeps busy.
    Local,
}

/// What makes a schedule of each test instance.
pub enum TestSolver {
    Model(Model),
    Rule(Rule, ActionSet),
    /// The default solver, with this many moves.
    Search(NonZeroU64),
}

impl Workers {
    /// The actors that are connected now, if there is a pool.
    pub(super) fn actors(self) -> Option<usize> {
        None
    }

    pub(super) fn train(
        self,
        learner: Learner,
        cancelled: &Arc<AtomicBool>,
        report: &mut dyn FnMut(&Record),
    ) -> Result<Outcome, Error> {
        Ok(learner.train_locally(None, cancelled, report)?)
    }

    /// The value of a checked schedule for each case. They mean nothing once `cancelled` is set.
    pub(super) fn solve(
        self,
        solver: &TestSolver,
        cases: &[&Case],
        cancelled: &AtomicBool,
    ) -> Result<Vec<Value>, Error> {
        solve_locally(solver, cases, cancelled)
    }
}

fn solve_locally(
    solver: &TestSolver,
    cases: &[&Case],
    cancelled: &AtomicBool,
) -> Result<Vec<Value>, Error> {
    let (solver, method) = match solver {
        TestSolver::Model(model) => (Solver::new(model.clone()), Method::Greedy),
        TestSolver::Rule(rule, actions) => {
            (Solver::new(Policy::Rule(*rule, *actions)), Method::Greedy)
        }
        TestSolver::Search(iterations) => (Solver::default(), Method::Iterations(*iterations)),
    };
    let solver = solver.method(method);
    let value_of = |&case: &&Case| {
        let scores = scores(&solver, method, std::slice::from_ref(case), cancelled, &|_, _| ())?;
        let (value, _makespan) = scores[0];
        Ok(value)
    };
    // Cases differ widely in cost, so any thread may take any single one.
    cases.par_iter().with_max_len(1).map(value_of).collect()
}
