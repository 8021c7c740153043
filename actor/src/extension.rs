//! The registered views, rewards and generators that a cluster must agree on.
//!
//! Actors play and replay episodes, so each needs the same code as its learner. What is built in
//! is covered by the protocol's version, and is never listed here.

use std::collections::BTreeSet;
use std::fmt;

use jssp_core::internal::NamedGenerator;
use jssp_policy::internal::{RewardHandle, ViewHandle};
use jssp_proto::wire;
use serde::{Deserialize, Serialize};

use crate::curriculum::Source;

/// One version of a view, a shaping reward or a generator that a program has registered.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Extension {
    /// `view`, `reward` or `generator`. It is text, since a later release may have other kinds.
    pub kind: String,
    pub name: String,
    pub version: u32,
}

impl Extension {
    /// All that this process has.
    pub fn registered() -> Vec<Self> {
        let mut all = Vec::new();
        all.extend(ViewHandle::all().into_iter().filter_map(Self::of_view));
        all.extend(RewardHandle::all().into_iter().filter_map(Self::of_reward));
        all.extend(NamedGenerator::all().into_iter().filter_map(Self::of_generator));
        all
    }

    /// Those that a run uses: sorted, and each once.
    pub fn used_by(view: ViewHandle, shaping: RewardHandle, source: &Source) -> Vec<Self> {
        let mut used = BTreeSet::new();
        used.extend(Self::of_view(view));
        used.extend(Self::of_reward(shaping));
        if let Source::Generated(mix) = source {
            used.extend(
                mix.generators.iter().filter_map(|spec| Self::of_generator(spec.generator)),
            );
        }
        used.into_iter().collect()
    }

    /// The version that `others` have of this extension, if they have it at all.
    pub fn version_among(&self, others: &[Self]) -> Option<u32> {
        let same = others.iter().find(|other| other.kind == self.kind && other.name == self.name);
        same.map(|other| other.version)
    }

    /// The view as an extension, unless it is built in.
    pub fn of_view(view: ViewHandle) -> Option<Self> {
        (!view.is_built_in()).then(|| Self::new("view", view.name(), view.version()))
    }

    pub(crate) fn of_reward(reward: RewardHandle) -> Option<Self> {
        (!reward.is_built_in()).then(|| Self::new("reward", reward.name(), reward.version()))
    }

    fn of_generator(generator: NamedGenerator) -> Option<Self> {
        let is_registered = !generator.is_built_in();
        is_registered.then(|| Self::new("generator", generator.name(), generator.version()))
    }

    fn new(kind: &str, name: &str, version: u32) -> Self {
        Self { kind: kind.to_owned(), name: name.to_owned(), version }
    }
}

impl fmt::Display for Extension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "version {} of the {} `{}`", self.version, self.kind, self.name)
    }
}

impl From<Extension> for wire::Extension {
    fn from(Extension { kind, name, version }: Extension) -> Self {
        Self { kind, name, version }
    }
}

impl From<wire::Extension> for Extension {
    fn from(wire::Extension { kind, name, version }: wire::Extension) -> Self {
        Self { kind, name, version }
    }
}
