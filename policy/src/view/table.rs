//! The names and meanings of a view's features, in the order of a node's row. The manual's tables
//! and [`crate::spec::View::feature_names`] both come from these.

/// A name and a meaning.
pub(crate) type Feature = (&'static str, &'static str);

/// Some consecutive slots of a row. A node of another kind has zeros there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    pub(crate) name: &'static str,
    pub(crate) features: &'static [Feature],
    /// How many times the features come, each time about one more operation ahead.
    pub(crate) repeats: usize,
}

/// The first slots of the views that show one machine and its candidates.
pub(crate) const KINDS: Group = Group::once(
    "is",
    &[("candidate", "Whether the node is a candidate"), ("machine", "Whether it is their machine")],
);

impl Group {
    pub(crate) const fn once(name: &'static str, features: &'static [Feature]) -> Self {
        Self { name, features, repeats: 1 }
    }

    /// How many slots the first `count` of `groups` fill.
    #[inline]
    pub(crate) const fn slots(groups: &[Self], count: usize) -> usize {
        let (mut slots, mut group) = (0, 0);
        while group < count {
            slots += groups[group].features.len() * groups[group].repeats;
            group += 1;
        }
        slots
    }

    /// Such as `machine.slack`, or `next2.duration`.
    pub(crate) fn names(self) -> impl Iterator<Item = String> {
        (1..=self.repeats).flat_map(move |repeat| {
            let number = if self.repeats > 1 { repeat.to_string() } else { String::new() };
            self.features.iter().map(move |(name, _)| format!("{}{number}.{name}", self.name))
        })
    }
}

/// Squashes any number into (-1, 1).
#[inline]
pub(super) fn squash(x: f32) -> f32 {
    x / (1.0 + x.abs())
}
