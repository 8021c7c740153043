//! From the names of rules and models to solvers.

use std::path::PathBuf;

use jssp_common::formats::Shop;
use jssp_common::{ActionSet, Rule};
use jssp_policy::Model;
use jssp_solver::{Method, Policy, Solver};

use crate::error::Error;
use crate::note::{Note, Notes};

/// The built-in model that takes the place of `default` on a shop with constraints.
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
    /// A rule's name, or any other policy's as it was given.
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
    /// One for each rule, then one for each model; or [`Self::built_in`] if none is named.
    pub fn solvers(&self) -> Result<Vec<NamedSolver>, Error> {
        let mut solvers = Vec::new();
        for &rule in &self.rules {
            solvers.push(self.of_rule(rule));
        }
        for path in &self.models {
            solvers.push(self.of_model(&path.to_string_lossy(), Model::named(path)?)?);
        }
        if solvers.is_empty() {
            solvers.push(self.built_in()?);
        }
        Ok(solvers)
    }

    /// The solver that takes the built-in model that fits each shop.
    pub fn built_in(&self) -> Result<NamedSolver, Error> {
        let classic = self.with_chosen_actions("default", Model::shipped())?;
        let real = self.with_chosen_actions(STAND_IN, Model::for_real_shops())?;
        Ok(self.named("default", Solver::new(classic).or_for_real_shops(real)))
    }

    /// A rule with these actions, this method and this seed.
    pub fn of_rule(&self, rule: Rule) -> NamedSolver {
        self.of_policy(rule.name(), Policy::Rule(rule, self.actions.unwrap_or(rule.actions())))
    }

    /// A model that results call `name`, with these actions, this method and this seed.
    pub fn of_model(&self, name: &str, model: Model) -> Result<NamedSolver, Error> {
        Ok(self.of_policy(name, self.with_chosen_actions(name, model)?))
    }

    /// Any policy that results call `name`, with this method and this seed. It keeps its own actions.
    pub fn of_policy(&self, name: &str, policy: impl Into<Policy>) -> NamedSolver {
        self.named(name, Solver::new(policy))
    }

    /// Whether an action set is chosen that the result may leave, since a search follows.
    pub fn may_leave_actions(&self) -> bool {
        self.actions.is_some()
            && matches!(self.method, Method::TimeLimit(_) | Method::Iterations(_))
    }

    fn named(&self, name: &str, solver: Solver) -> NamedSolver {
        NamedSolver { name: name.to_owned(), solver: solver.method(self.method).seed(self.seed) }
    }

    fn with_chosen_actions(&self, name: &str, model: Model) -> Result<Model, Error> {
        let Some(actions) = self.actions else { return Ok(model) };
        model
            .with_actions(actions)
            .map_err(|cause| Error::Invalid(format!("model {name}: {cause}")))
    }
}
