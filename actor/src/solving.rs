//! Leases on schedules, with which a sweep scores its models and searches for references.
//!
//! This crate does not depend on the solver's, so it only describes a solver. The program gives
//! the actor a [`SolveFn`] that builds one and runs it.

use std::num::NonZeroU64;

use jssp_core::{ActionSet, Instance, Rule, Schedule};
use jssp_policy::Model;

/// All that decides a schedule, besides its instance.
#[derive(Clone, Debug)]
pub struct SolverSpec {
    pub policy: PolicySpec,
    /// The iterations of a search. Without them, the schedule is that of one greedy pass.
    pub iterations: Option<NonZeroU64>,
    pub seed: u64,
    /// Whether ties are broken by the jobs' content, and not by their order.
    pub ignores_job_order: bool,
}

/// What makes the choices of a pass.
#[derive(Clone, Debug)]
pub enum PolicySpec {
    /// The built-in model that fits the shop.
    Default,
    Model(Model),
    Rule(Rule, ActionSet),
}

impl SolverSpec {
    /// One greedy pass of `policy`, with a solver's default settings.
    pub fn greedy(policy: PolicySpec) -> Self {
        Self { policy, iterations: None, seed: 0, ignores_job_order: false }
    }
}

/// Schedules an instance on the current rayon pool, or says why it cannot.
pub type SolveFn = fn(&SolverSpec, &Instance) -> Result<Schedule, String>;
