//! The names and meanings of a view's features, and their places in a node's row. The manual's
//! tables come from these.

/// Some consecutive features of a node's row, under one name.
#[derive(Clone, Copy, Debug)]
pub struct FeatureGroup {
    pub(super) name: &'static str,
    /// The name and the meaning of each.
    pub(super) features: &'static [(&'static str, &'static str)],
    /// How many times the features come, each time about one more operation ahead.
    pub(super) repeats: usize,
}

impl FeatureGroup {
    /// A group of `features`, each with its name and its meaning.
    pub const fn new(
        name: &'static str,
        features: &'static [(&'static str, &'static str)],
    ) -> Self {
        Self { name, features, repeats: 1 }
    }

    pub(super) const fn repeated(self, repeats: usize) -> Self {
        Self { repeats, ..self }
    }

    /// The number of features of all `groups` together.
    pub(super) const fn total(groups: &[Self]) -> usize {
        let mut total = 0;
        // A constant function cannot have a `for` loop.
        let mut group = 0;
        while group < groups.len() {
            total += groups[group].features.len() * groups[group].repeats;
            group += 1;
        }
        total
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

/// A struct with a value for each feature of a group. [`feature_group`] defines them.
pub(super) trait FeatureValues {
    const GROUP: FeatureGroup;

    /// Fills `slots`, which has one for each feature.
    fn write(self, slots: &mut [f32]);
}

/// Defines a struct with an `f32` field for each feature of a group, in the order of the row. A
/// view builds the struct, so each formula stands beside its feature's name.
macro_rules! feature_group {
    ($(#[$doc:meta])* struct $type:ident, named $name:literal {
        $($feature:ident: $meaning:literal,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default)]
        pub(super) struct $type {
            $(#[doc = $meaning] $feature: f32,)+
        }

        impl $crate::views::features::FeatureValues for $type {
            const GROUP: $crate::views::features::FeatureGroup =
                $crate::views::features::FeatureGroup::new(
                    $name,
                    &[$((stringify!($feature), $meaning)),+],
                );

            #[inline]
            fn write(self, slots: &mut [f32]) {
                slots.copy_from_slice(&[$(self.$feature),+]);
            }
        }
    };
}

pub(super) use feature_group;

feature_group! {
    /// The first features of the views that show one machine and its candidates.
    struct NodeKind, named "is" {
        candidate: "Whether the node is a candidate",
        machine: "Whether it is their machine",
    }
}

impl NodeKind {
    pub(super) const CANDIDATE: Self = Self { candidate: 1.0, machine: 0.0 };
    pub(super) const MACHINE: Self = Self { candidate: 0.0, machine: 1.0 };
}

/// Fills a row of zeros from left to right, a group at a time.
pub(super) struct RowWriter<'a> {
    row: &'a mut [f32],
    filled: usize,
}

impl<'a> RowWriter<'a> {
    #[inline]
    pub(super) fn new(row: &'a mut [f32]) -> Self {
        Self { row, filled: 0 }
    }

    #[inline(always)]
    pub(super) fn push<Values: FeatureValues>(&mut self, values: Values) {
        let start = self.filled;
        self.skip::<Values>();
        values.write(&mut self.row[start..self.filled]);
    }

    /// Leaves the zeros of a group that does not apply to this node.
    #[inline(always)]
    pub(super) fn skip<Values: FeatureValues>(&mut self) {
        self.filled += Values::GROUP.features.len();
    }
}

/// Squashes any number into (-1, 1).
#[inline]
pub(super) fn squash(x: f32) -> f32 {
    x / (1.0 + x.abs())
}
