//! What kind of policy a model is: all that is needed, beside its weights, to run it.

use jssp_core::{ActionSet, Instance};
use serde::{Deserialize, Serialize};

/// The graph that the network sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum View {
    /// The contested machine and its candidates, with look-ahead features.
    Focus,
    /// Every operation and machine, with the paper's five features.
    Full,
    /// Like `focus`, for every rule of a real shop and every objective.
    Shop,
}

impl View {
    /// Goes up whenever a feature, or the choice of candidates, changes its meaning.
    pub fn version(self) -> u32 {
        match self {
            Self::Focus | Self::Full | Self::Shop => 1,
        }
    }

    /// Whether it shows all the rules of `instance`, and its objective.
    pub fn sees(self, instance: &Instance) -> bool {
        self == Self::Shop || instance.is_classic()
    }

    /// Whether an episode's graphs have the same nodes, most of which one decision leaves alone.
    pub fn shares_rows(self) -> bool {
        self == Self::Full
    }

    /// How a machine node combines its operations.
    pub fn machine_pooling(self) -> Pooling {
        match self {
            Self::Focus | Self::Shop => Pooling::Mean,
            Self::Full => Pooling::Sum,
        }
    }
}

/// What the `full` view divides completion lower bounds by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ClbScale {
    /// `(x + 1) / (largest CLB now + 1)` on every node, as in the authors' code.
    Largest,
    /// `CLB / LB` on operations, as in the paper's text.
    LowerBound,
}

/// How several nodes become one vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Pooling {
    Sum,
    Mean,
}

impl Pooling {
    /// The weight of each of `count` nodes.
    #[inline]
    pub fn weight(self, count: usize) -> f32 {
        match self {
            Self::Sum => 1.0,
            Self::Mean => 1.0 / count.max(1) as f32,
        }
    }
}

/// Whether training changes the GIN's epsilon, which starts at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Epsilon {
    Fixed,
    Learned,
}

/// The `[policy]` table of a configuration, and the header of a model file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    pub view: View,
    pub actions: ActionSet,
    pub clb_scale: ClbScale,
    /// The number of GIN layers.
    pub layers: usize,
    /// The width of every hidden layer.
    pub width: usize,
    /// How the nodes become the graph embedding `h_G`.
    pub pooling: Pooling,
    pub epsilon: Epsilon,
    /// Logits and values are the heads' outputs times this.
    pub output_scale: f64,
}

impl Spec {
    /// The default recipe's policy.
    pub const FOCUS: Self = Self {
        view: View::Focus,
        actions: ActionSet::Active,
        clb_scale: ClbScale::Largest,
        layers: 2,
        width: 64,
        pooling: Pooling::Mean,
        epsilon: Epsilon::Fixed,
        output_scale: 3.0,
    };

    /// The same, for real shops.
    pub const SHOP: Self = Self { view: View::Shop, ..Self::FOCUS };

    /// The policy of the authors' released code.
    pub const PAPER: Self = Self {
        view: View::Full,
        actions: ActionSet::All,
        layers: 3,
        output_scale: 1.0,
        ..Self::FOCUS
    };

    /// Everything that makes this policy impossible to run.
    pub fn problems(&self) -> Vec<String> {
        let mut problems = Vec::new();
        if !(1..=16).contains(&self.layers) {
            problems.push(format!("policy.layers = {}: must be from 1 to 16", self.layers));
        }
        if !(1..=512).contains(&self.width) {
            problems.push(format!("policy.width = {}: must be from 1 to 512", self.width));
        }
        if !(1e-3..=1e3).contains(&self.output_scale) {
            let scale = self.output_scale;
            problems.push(format!("policy.output_scale = {scale}: must be from 0.001 to 1000"));
        }
        if self.view != View::Full && self.actions == ActionSet::All {
            let view = if self.view == View::Focus { "focus" } else { "shop" };
            problems.push(format!(
                "the action set `all` cannot work with the `{view}` view, which sees the \
                 candidates of one machine only: use `active` or `non-delay`, or the `full` view"
            ));
        }
        problems
    }
}
