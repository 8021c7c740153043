//! From the names of rules and models to solvers.

use std::path::PathBuf;

use jssp_common::formats::Shop;
use jssp_common::{ActionSet, Rule};
use jssp_policy::Model;
use jssp_solver::{Method, Policy, Solver};

use crate::{Error, Note, Notes};

/// The built-in model that takes real shops when no policy is named.
pub(crate) const STAND_IN: &str = "shop";

/// The policies to solve with, and how hard they try. With none named, it is the built-in model
/// that fits each shop.
#[derive(Clone, Debug, Default)]
pub struct SolverChoice {
    /// Priority rules.
    pub rules: Vec<Rule>,
    /// Model files, or the names of built-in models.
    pub models: Vec<PathBuf>,
    /// The candidates at each step; by default the rule's or the model's own.
    pub actions: Option<ActionSet>,
    /// What follows the greedy pass.
    pub method: Method,
    /// The seed of the samples, the search and the `random` rule.
    pub seed: u64,
}

/// A solver, and what results call its policy.
#[derive(Clone, Debug)]
pub struct NamedSolver {
    /// A rule's name, or a model's as it was given.
    pub name: String,
    /// The policy with its method and seed.
    pub solver: Solver,
}

impl NamedSolver {
    /// The name of the policy that schedules `shop`. If another takes its place, a note says so.
    pub(crate) fn name_for(&self, shop: &Shop, notes: Notes) -> &str {
        let Some(cause) = self.solver.stand_in_cause(shop.instance()) else { return &self.name };
        notes(Note::Info(format!("using the built-in model `{STAND_IN}`, for {cause}")));
        STAND_IN
    }
}

impl SolverChoice {
    /// One for each rule, then one for each model.
    pub fn solvers(&self) -> Result<Vec<NamedSolver>, Error> {
        if self.rules.is_empty() && self.models.is_empty() {
            let classic = self.fitted("default", Model::shipped())?;
            let real = self.fitted(STAND_IN, Model::for_real_shops())?;
            return Ok(vec![self.named("default", Solver::new(classic).or_for_real_shops(real))]);
        }
        let model = |path: &PathBuf| self.of_model(&path.to_string_lossy(), Model::named(path)?);
        let rules = self.rules.iter().map(|&rule| Ok(self.of_rule(rule)));
        rules.chain(self.models.iter().map(model)).collect()
    }

    /// A rule with these actions, this method and this seed.
    pub fn of_rule(&self, rule: Rule) -> NamedSolver {
        let policy = Policy::Rule(rule, self.actions.unwrap_or(rule.actions()));
        self.named(rule.name(), Solver::new(policy))
    }

    /// The same for a model that results call `name`.
    pub fn of_model(&self, name: &str, model: Model) -> Result<NamedSolver, Error> {
        Ok(self.named(name, Solver::new(self.fitted(name, model)?)))
    }

    fn named(&self, name: &str, solver: Solver) -> NamedSolver {
        NamedSolver { name: name.to_owned(), solver: solver.method(self.method).seed(self.seed) }
    }

    /// Whether an action set is chosen that the result may leave, since a search follows.
    pub fn may_leave_actions(&self) -> bool {
        self.actions.is_some()
            && matches!(self.method, Method::TimeLimit(_) | Method::Iterations(_))
    }

    fn fitted(&self, name: &str, model: Model) -> Result<Model, Error> {
        let Some(actions) = self.actions else { return Ok(model) };
        model
            .with_actions(actions)
            .map_err(|cause| Error::Invalid(format!("model {name}: {cause}")))
    }
}
