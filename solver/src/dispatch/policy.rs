//! A rule, a model or any other dispatcher, as a solver takes it.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use jssp_common::{ActionSet, Rule};
use jssp_policy::Model;

use super::dispatcher::Dispatcher;
use super::model::ModelDispatcher;
use super::rule::RuleDispatcher;

/// What makes the choices of a pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Policy {
    /// A rule, and the candidates that it chooses from.
    Rule(Rule, ActionSet),
    /// A learned policy.
    Model(Model),
    /// Your own code. Its sampled passes take a random candidate now and then, as a rule's do.
    Custom(Arc<dyn Dispatcher>),
}

// A trait object would take these from `Policy`, and callers may rely on them.
impl UnwindSafe for Policy {}
impl RefUnwindSafe for Policy {}

impl Policy {
    /// The policy that asks `dispatcher` at each decision.
    pub fn custom(dispatcher: impl Dispatcher + 'static) -> Self {
        Self::Custom(Arc::new(dispatcher))
    }

    /// The policy as a dispatcher, which one of your own may hand decisions to.
    pub fn dispatcher(&self) -> Arc<dyn Dispatcher> {
        match self {
            &Self::Rule(rule, actions) => Arc::new(RuleDispatcher { rule, actions }),
            Self::Model(model) => Arc::new(ModelDispatcher(model.clone())),
            Self::Custom(dispatcher) => Arc::clone(dispatcher),
        }
    }
}

/// The rule on its own [`Rule::actions`].
impl From<Rule> for Policy {
    fn from(rule: Rule) -> Self {
        Self::Rule(rule, rule.actions())
    }
}

impl From<Model> for Policy {
    fn from(model: Model) -> Self {
        Self::Model(model)
    }
}
