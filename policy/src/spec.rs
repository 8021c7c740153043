//! What kind of policy a model is: all that is needed, beside its weights, to run it.

use jssp_core::ActionSet;
use serde::{Deserialize, Serialize};

use crate::graphs::Pooling;
use crate::views::{ClbScale, HiddenFeatures, ViewHandle};

/// The most features of a node, and the most units of a layer.
pub(crate) const MAX_WIDTH: usize = 512;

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
    pub view: ViewHandle,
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
    /// The features that read as zero. Files have this key only if there are any.
    #[serde(default, skip_serializing_if = "HiddenFeatures::is_empty")]
    pub hide: HiddenFeatures,
}

impl Spec {
    /// The default recipe's policy.
    pub const FOCUS: Self = Self {
        view: ViewHandle::FOCUS,
        actions: ActionSet::Active,
        clb_scale: ClbScale::Largest,
        layers: 2,
        width: 64,
        pooling: Pooling::Mean,
        epsilon: Epsilon::Fixed,
        output_scale: 3.0,
        hide: HiddenFeatures::NONE,
    };

    /// The same, for real shops.
    pub const SHOP: Self = Self { view: ViewHandle::SHOP, ..Self::FOCUS };

    /// The policy of the authors' released code.
    pub const PAPER: Self = Self {
        view: ViewHandle::FULL,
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
        if !(1..=MAX_WIDTH).contains(&self.width) {
            problems.push(format!("policy.width = {}: must be from 1 to {MAX_WIDTH}", self.width));
        }
        let features = self.view.features();
        if !(1..=MAX_WIDTH).contains(&features) {
            let view = self.view;
            problems.push(format!("policy.view = \"{view}\": it has {features} features, and must have from 1 to {MAX_WIDTH}"));
        }
        if !(1e-3..=1e3).contains(&self.output_scale) {
            let scale = self.output_scale;
            problems.push(format!("policy.output_scale = {scale}: must be from 0.001 to 1000"));
        }
        if self.actions == ActionSet::All && !self.view.shows_all_machines() {
            let view = self.view;
            problems.push(format!(
                "the action set `all` cannot work with the `{view}` view, which sees the \
                 candidates of one machine only: use `active` or `non-delay`, or the `full` view"
            ));
        }
        if let Err(problem) = self.hide.columns(self.view) {
            problems.push(problem);
        }
        problems
    }
}
