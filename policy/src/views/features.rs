//! The names and meanings of a view's features, in the order of a node's row. The manual's tables
//! come from these.

/// A name and a meaning.
pub(super) type Feature = (&'static str, &'static str);

/// Some consecutive features of a node's row, under one name.
#[derive(Clone, Copy, Debug)]
pub struct FeatureGroup {
    pub(super) name: &'static str,
    pub(super) features: &'static [Feature],
    /// How many times the features come, each time about one more operation ahead.
    pub(super) repeats: usize,
}

/// The first features of the views that show one machine and its candidates.
pub(super) const KINDS: FeatureGroup = FeatureGroup::new(
    "is",
    &[("candidate", "Whether the node is a candidate"), ("machine", "Whether it is their machine")],
);

impl FeatureGroup {
    /// A group of `features`, each with its name and its meaning.
    pub const fn new(
        name: &'static str,
        features: &'static [(&'static str, &'static str)],
    ) -> Self {
        Self { name, features, repeats: 1 }
    }

    /// How many slots the first `count` of `groups` fill.
    #[inline]
    pub(super) const fn slots(groups: &[Self], count: usize) -> usize {
        let mut slots = 0;
        let mut group = 0;
        while group < count {
            slots += groups[group].features.len() * groups[group].repeats;
            group += 1;
        }
        slots
    }

    /// The full name of each feature, such as `machine.slack` or `next2.duration`.
    pub(super) fn names(self) -> Vec<String> {
        let mut names = Vec::new();
        for repeat in 1..=self.repeats {
            let number = if self.repeats > 1 { repeat.to_string() } else { String::new() };
            for (name, _) in self.features {
                names.push(format!("{}{number}.{name}", self.name));
            }
        }
        names
    }
}

/// Squashes any number into (-1, 1).
#[inline]
pub(super) fn squash(x: f32) -> f32 {
    x / (1.0 + x.abs())
}
