//! One model beside the best priority rule, on Taillard's instances.

use std::sync::atomic::AtomicBool;

use jssp_api::eval::{Case, mean_gap, scores};
use jssp_common::{Rule, Value};
use jssp_policy::Model;
use jssp_solver::{Method, Solver};

use crate::error::Error;
use crate::event::{Event, OnEvent, Scoring};

/// Mean gaps to the best known makespans, in percent, with one greedy pass on each instance.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Benchmark {
    /// The model's gap.
    pub model_gap: f64,
    /// The built-in rule with the smallest gap.
    pub best_rule: Rule,
    /// That rule's gap.
    pub best_rule_gap: f64,
}

/// Scores a finished model and every rule. This is for reporting: nothing may be chosen by it.
pub fn benchmark_on_taillard(model: Model, on_event: OnEvent) -> Result<Benchmark, Error> {
    let cases = Case::taillard();
    let gap_of =
        |solver| greedy_values(&solver, &cases, on_event).map(|values| mean_gap(&cases, &values));
    let mut best_rule = Rule::Random;
    let mut best_rule_gap = f64::INFINITY;
    for &rule in Rule::ALL {
        let gap = gap_of(Solver::new(rule))?;
        if gap < best_rule_gap {
            best_rule = rule;
            best_rule_gap = gap;
        }
    }
    Ok(Benchmark { model_gap: gap_of(Solver::new(model))?, best_rule, best_rule_gap })
}

/// The value of the solver's greedy schedule for each case.
fn greedy_values(solver: &Solver, cases: &[Case], on_event: OnEvent) -> Result<Vec<Value>, Error> {
    on_event(Event::ScoringStarted);
    let on_solved = |case: &Case, done| {
        on_event(Event::Scored { purpose: Scoring::Policy, instance: &case.name, done });
    };
    let scores = scores(solver, Method::Greedy, cases, &AtomicBool::new(false), &on_solved)?;
    Ok(scores.into_iter().map(|(value, _makespan)| value).collect())
}
