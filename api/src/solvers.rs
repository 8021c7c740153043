//! From the names of rules and models to solvers.

use std::path::{Path, PathBuf};

use jssp_common::{ActionSet, Rule};
use jssp_policy::Model;
use jssp_solver::{Method, Policy, Solver};

use crate::Error;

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

impl SolverChoice {
    /// One for each rule, then one for each model.
    pub fn solvers(&self) -> Result<Vec<NamedSolver>, Error> {
        let named = |name, solver: Solver| NamedSolver {
            name,
            solver: solver.method(self.method).seed(self.seed),
        };
        if self.rules.is_empty() && self.models.is_empty() {
            let [classic, real] = ["default", STAND_IN].map(|name| self.load(Path::new(name)));
            let solver = Solver::new(classic?).or_for_real_shops(real?);
            return Ok(vec![named("default".to_owned(), solver)]);
        }
        let rule = |&rule: &Rule| {
            let policy = Policy::Rule(rule, self.actions.unwrap_or(rule.actions()));
            Ok(named(rule.to_string(), Solver::new(policy)))
        };
        let model =
            |path: &PathBuf| Ok(named(path.display().to_string(), Solver::new(self.load(path)?)));
        self.rules.iter().map(rule).chain(self.models.iter().map(model)).collect()
    }

    /// Whether an action set is chosen that the result may leave, since a search follows.
    pub fn may_leave_actions(&self) -> bool {
        self.actions.is_some()
            && matches!(self.method, Method::TimeLimit(_) | Method::Iterations(_))
    }

    fn load(&self, path: &Path) -> Result<Model, Error> {
        let model = Model::named(path)?;
        let Some(actions) = self.actions else { return Ok(model) };
        let unfit = |cause| Error::Invalid(format!("model {}: {cause}", path.display()));
        model.with_actions(actions).map_err(unfit)
    }
}
