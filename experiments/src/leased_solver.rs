//! The solver that a [`SolverSpec`] describes, for an actor's leases and for a local sweep.

use jssp_common::{Instance, Schedule};
use jssp_learner::{PolicySpec, SolverSpec};
use jssp_solver::{Method, Policy, Solver};

/// The schedule that `spec` describes. `jssp actor` hands this function to the actor.
pub fn solve_leased(spec: &SolverSpec, instance: &Instance) -> Result<Schedule, String> {
    match solver_of(spec).solve(instance) {
        Ok(solution) => Ok(solution.schedule),
        Err(cause) => Err(cause.to_string()),
    }
}

pub fn solver_of(spec: &SolverSpec) -> Solver {
    let solver = match &spec.policy {
        PolicySpec::Default => Solver::default(),
        PolicySpec::Model(model) => Solver::new(model.clone()),
        PolicySpec::Rule(rule, actions) => Solver::new(Policy::Rule(*rule, *actions)),
    };
    solver.method(method_of(spec)).seed(spec.seed).ignoring_job_order(spec.ignores_job_order)
}

pub fn method_of(spec: &SolverSpec) -> Method {
    spec.iterations.map_or(Method::Greedy, Method::Iterations)
}
