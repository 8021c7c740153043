//! A comparison as a table: each policy's mean gap, and its paired differences from others.

use jssp_common::formats::Label;

use super::comparison::{Comparison, PolicyGaps};
use crate::statistics::{Estimate, estimate};
use crate::store::Variant;

/// A kind of variant that the others are compared with, besides the best one.
#[derive(Clone, Copy)]
enum Baseline {
    RatioOne,
    FirstSettings,
}

impl Baseline {
    /// The kinds for which some variant has a baseline other than itself.
    fn applicable(variants: &[Variant]) -> Vec<Self> {
        let mut kinds = Vec::new();
        for kind in [Self::RatioOne, Self::FirstSettings] {
            let has_another = |one: usize| kind.of(one, variants).is_some_and(|other| other != one);
            if (0..variants.len()).any(has_another) {
                kinds.push(kind);
            }
        }
        kinds
    }

    /// The position of a variant's baseline, if it has exactly one.
    fn of(self, variant: usize, variants: &[Variant]) -> Option<usize> {
        let own = &variants[variant];
        match self {
            Self::RatioOne => {
                let mut squares = Vec::new();
                for (position, other) in variants.iter().enumerate() {
                    let is_square = other.size.is_some_and(|size| size.jobs() == size.machines());
                    if is_square && other.varied == own.varied {
                        squares.push(position);
                    }
                }
                if let [only] = squares[..] { Some(only) } else { None }
            }
            Self::FirstSettings => variants.iter().position(|other| other.size == own.size),
        }
    }

    fn heading(self) -> &'static str {
        match self {
            Self::RatioOne => "minus ratio 1",
            Self::FirstSettings => "minus first settings",
        }
    }

    fn note(self) -> &'static str {
        match self {
            Self::RatioOne => {
                "Ratio 1 is the variant with as many jobs as machines, and otherwise the same settings."
            }
            Self::FirstSettings => {
                "First settings is the variant of the same size with the first value of each [vary] list."
            }
        }
    }
}

/// Sentences on how to read the rankings of a sweep with these variants.
pub fn notes(variants: &[Variant]) -> Vec<String> {
    let mut notes = vec![
        "Brackets are 95% intervals over training seeds and test instances; they need two of each.",
        "With two seeds they may cover only 88%, and with three 93%.",
        "Differences are in percentage points, paired by instance; * marks an interval without 0.",
        "Each interval stands alone: none allows for the many comparisons, or for picking the best.",
    ];
    notes.extend(Baseline::applicable(variants).into_iter().map(Baseline::note));
    notes.into_iter().map(str::to_owned).collect()
}

pub struct Row<'a> {
    pub policy: &'a PolicyGaps,
    pub gap: Estimate,
    /// Its difference from the best variant, which itself has none.
    pub minus_best: Option<Estimate>,
    /// Its difference from each of the ranking's baselines, where it has that baseline.
    minus_baselines: Vec<Option<Estimate>>,
}

pub struct Ranking<'a> {
    pub comparison: &'a Comparison,
    /// The smallest mean gap comes first.
    pub rows: Vec<Row<'a>>,
    baselines: Vec<Baseline>,
}

impl<'a> Ranking<'a> {
    pub fn new(comparison: &'a Comparison, variants: &[Variant]) -> Self {
        let strata: Vec<_> = comparison.sizes.values().map(Vec::as_slice).collect();
        // There is no difference from oneself, or from a variant without a finished run.
        let difference = |policy: &PolicyGaps, from_variant: Option<usize>| {
            if from_variant == policy.variant {
                return None;
            }
            let other = comparison.variants().find(|other| other.variant == from_variant)?;
            Some(estimate(policy.sample(), Some(other.sample()), &strata))
        };

        let ranked = comparison.ranked();
        let best_variant = ranked.iter().find_map(|policy| policy.variant);
        let baselines = Baseline::applicable(variants);
        let mut rows = Vec::new();
        for policy in ranked {
            let mut minus_baselines = Vec::new();
            for kind in &baselines {
                let baseline = policy.variant.and_then(|variant| kind.of(variant, variants));
                minus_baselines.push(difference(policy, baseline));
            }
            rows.push(Row {
                policy,
                gap: estimate(policy.sample(), None, &strata),
                minus_best: difference(policy, best_variant),
                minus_baselines,
            });
        }
        Self { comparison, rows, baselines }
    }

    /// The header, and then the rows.
    pub fn table(&self) -> Vec<Vec<String>> {
        let mut header = vec!["policy", "seeds", "mean gap %", "minus best variant"];
        header.extend(self.baselines.iter().map(|baseline| baseline.heading()));
        let mut table = vec![header.into_iter().map(str::to_owned).collect()];
        table.extend(self.rows.iter().map(Row::cells));
        table
    }
}

impl Row<'_> {
    fn cells(&self) -> Vec<String> {
        let policy = self.policy;
        let seeds =
            if policy.is_rule() { "rule".to_owned() } else { policy.gaps.len().to_string() };
        let mut cells = vec![
            Label::Name(&policy.name).to_string(),
            seeds,
            gap_cell(self.gap),
            difference_cell(self.minus_best),
        ];
        cells.extend(self.minus_baselines.iter().copied().map(difference_cell));
        cells
    }
}

/// Such as `12.50 [11.00, 14.00]`.
fn gap_cell(Estimate { mean, margin }: Estimate) -> String {
    match margin {
        Some(margin) => format!("{mean:.2} [{:.2}, {:.2}]", mean - margin, mean + margin),
        None => format!("{mean:.2}"),
    }
}

/// Such as `+1.50 [+0.20, +2.80] *`. The star says that the interval does not contain 0.
fn difference_cell(difference: Option<Estimate>) -> String {
    match difference {
        Some(Estimate { mean, margin: Some(margin) }) => {
            let star = if mean.abs() > margin { " *" } else { "" };
            format!("{mean:+.2} [{:+.2}, {:+.2}]{star}", mean - margin, mean + margin)
        }
        Some(Estimate { mean, margin: None }) => format!("{mean:+.2}"),
        None => String::new(),
    }
}
