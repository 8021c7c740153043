//! The solver behind an actor's leases on schedules.

use jssp_common::{Instance, Schedule};
use jssp_learner::{PolicySpec, SolverSpec};
use jssp_solver::{Method, Policy, Solver};

/// The schedule that `spec` describes. `jssp actor` hands this function to the actor.
pub fn solve_leased(spec: &SolverSpec, instance: &Instance) -> Result<Schedule, String> {
    let solver = match &spec.policy {
        PolicySpec::Default => Solver::default(),
        PolicySpec::Model(model) => Solver::new(model.clone()),
        PolicySpec::Rule(rule, actions) => Solver::new(Policy::Rule(*rule, *actions)),
    };
    let method = spec.iterations.map_or(Method::Greedy, Method::Iterations);
    let solver = solver.method(method).seed(spec.seed).ignoring_job_order(spec.ignores_job_order);
    match solver.solve(instance) {
        Ok(solution) => Ok(solution.schedule),
        Err(cause) => Err(cause.to_string()),
    }
}
