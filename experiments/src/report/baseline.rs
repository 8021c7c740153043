//! The kinds of variant that a ranking compares each policy with.

use super::scoreboard::ReportedVariant;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Baseline {
    BestVariant,
    RatioOne,
    FirstSettings,
    FirstSweep,
}

impl Baseline {
    /// The best variant, and then the kinds for which some variant has a baseline besides itself.
    pub fn applicable(variants: &[ReportedVariant]) -> Vec<Self> {
        let mut kinds = vec![Self::BestVariant];
        for kind in [Self::RatioOne, Self::FirstSettings, Self::FirstSweep] {
            let has_another = |one: usize| kind.of(one, variants).is_some_and(|other| other != one);
            if (0..variants.len()).any(has_another) {
                kinds.push(kind);
            }
        }
        kinds
    }

    /// The position of a variant's baseline, if the settings alone name exactly one.
    pub fn of(self, variant: usize, variants: &[ReportedVariant]) -> Option<usize> {
        let own = &variants[variant];
        match self {
            Self::BestVariant => None,
            Self::RatioOne => square_beside(own, variants),
            Self::FirstSettings => variants
                .iter()
                .position(|other| other.sweep == own.sweep && other.size() == own.size()),
            Self::FirstSweep => variants
                .iter()
                .position(|other| other.sweep == 0 && other.stored.name == own.stored.name),
        }
    }

    pub fn heading(self) -> &'static str {
        match self {
            Self::BestVariant => "minus best variant",
            Self::RatioOne => "minus ratio 1",
            Self::FirstSettings => "minus first settings",
            Self::FirstSweep => "minus first sweep",
        }
    }

    /// What the heading means, unless it says so itself.
    pub fn note(self) -> Option<&'static str> {
        match self {
            Self::BestVariant => None,
            Self::RatioOne => Some(
                "Ratio 1 is the variant with as many jobs as machines, and otherwise the same \
                 settings. Of several, it is the one with the same number of machines.",
            ),
            Self::FirstSettings => Some(
                "First settings is the variant of the same size with the first value of each \
                 [vary] list.",
            ),
            Self::FirstSweep => {
                Some("First sweep is the variant of the same name in the first directory.")
            }
        }
    }
}

/// The square training size with the settings of `own`: the only one, or the one with its machines.
fn square_beside(own: &ReportedVariant, variants: &[ReportedVariant]) -> Option<usize> {
    let own_machines = own.size()?.machines();
    let mut squares = Vec::new();
    for (position, other) in variants.iter().enumerate() {
        let Some(size) = other.size() else { continue };
        let is_alike = other.sweep == own.sweep && other.stored.varied == own.stored.varied;
        if is_alike && size.jobs() == size.machines() {
            if size.machines() == own_machines {
                return Some(position);
            }
            squares.push(position);
        }
    }
    if let [only] = squares[..] { Some(only) } else { None }
}
