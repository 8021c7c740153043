//! Scores models and rules on a sweep's test instances, and finds the references of their gaps.

use std::num::NonZeroU64;
use std::sync::atomic::AtomicBool;

use jssp_api::eval::{Case, scores};
use jssp_common::internal::gap_scale;
use jssp_common::{Size, Value};
use jssp_policy::Model;
use jssp_solver::{Method, Policy, Solver};

use crate::error::Error;
use crate::event::{Event, OnEvent, Scoring};
use crate::planning::TestSettings;
use crate::store::{RuleScores, TestInstance, Tests};

pub struct Scorer<'a> {
    pub settings: &'a TestSettings,
    /// The generated instances, and then Taillard's.
    pub cases: &'a [Case],
    pub on_event: OnEvent<'a>,
}

impl Scorer<'_> {
    /// The value of a model's greedy schedule for each instance.
    pub fn score_model(&self, model: Model) -> Result<Vec<Value>, Error> {
        greedy_values(Solver::new(model), self.cases, self.on_event)
    }

    /// The test instances with their references, and the rules' values for them.
    pub fn tests(&self) -> Result<Tests, Error> {
        let searched = self.search_references()?;
        let mut instances = Vec::new();
        for (position, case) in self.cases.iter().enumerate() {
            instances.push(self.test_instance(case, searched.get(position).copied())?);
        }
        let actions = self.settings.rule_actions;
        let mut rules = Vec::new();
        for &rule in &self.settings.rules {
            let solver = Solver::new(Policy::Rule(rule, actions));
            let values = greedy_values(solver, self.cases, self.on_event)?;
            rules.push(RuleScores { rule: rule.to_string(), actions: actions.to_string(), values });
        }
        Ok(Tests { instances, rules })
    }

    /// A searched value for each generated instance, or none if the sweep asks for no search.
    fn search_references(&self) -> Result<Vec<Value>, Error> {
        let Some(iterations) = NonZeroU64::new(self.settings.reference_iterations) else {
            return Ok(Vec::new());
        };
        let generated = &self.cases[..self.cases.partition_point(|case| !case.is_known)];
        let method = Method::Iterations(iterations);
        values(Solver::default(), method, generated, Scoring::References, self.on_event)
    }

    fn test_instance(&self, case: &Case, searched: Option<Value>) -> Result<TestInstance, Error> {
        let instance = case.shop.instance();
        let size = Size::new(instance.job_count(), instance.machine_count()).map_err(|cause| {
            Error::InvalidSweep { problems: vec![format!("{}: {cause}", case.name)] }
        })?;
        let suite = if case.is_known { "taillard" } else { self.settings.generator.name() };
        Ok(TestInstance {
            name: case.name.clone(),
            suite: suite.to_owned(),
            size,
            // Built-in and generated instances have whole times, so the cast loses nothing.
            reference: searched.unwrap_or(case.reference as Value),
            is_known: case.is_known,
            is_searched: searched.is_some(),
            scale: gap_scale(instance),
        })
    }
}

/// The value of the solver's greedy schedule for each case.
pub fn greedy_values(
    solver: Solver,
    cases: &[Case],
    on_event: OnEvent,
) -> Result<Vec<Value>, Error> {
    values(solver, Method::Greedy, cases, Scoring::Policy, on_event)
}

fn values(
    solver: Solver,
    method: Method,
    cases: &[Case],
    purpose: Scoring,
    on_event: OnEvent,
) -> Result<Vec<Value>, Error> {
    on_event(Event::ScoringStarted);
    let on_solved =
        |case: &Case, done| on_event(Event::Scored { purpose, instance: &case.name, done });
    // A search that is cut short would give another reference, so a pass always completes.
    let never_cancelled = AtomicBool::new(false);
    let scores = scores(&solver.method(method), method, cases, &never_cancelled, &on_solved)?;
    Ok(scores.into_iter().map(|(value, _makespan)| value).collect())
}
