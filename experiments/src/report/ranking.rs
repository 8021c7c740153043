//! A comparison in order: each policy's mean gap, and its paired differences from others.

use super::baseline::Baseline;
use super::comparison::{Comparison, PolicyGaps};
use super::scoreboard::Scoreboard;
use crate::statistics::{Estimate, estimate};

/// Sentences on how to read the rankings of this scoreboard.
pub fn notes(board: &Scoreboard) -> Vec<String> {
    let mut notes = vec![
        "Brackets are 95% intervals over training seeds and test instances; they need two of each.",
        "With two seeds they may cover only 88%, and with three 93%.",
        "Differences are in percentage points, paired by instance; * marks an interval without 0.",
        "Each interval stands alone: none allows for the many comparisons, or for picking the best.",
        "Updates and transitions are what a run spent, as the mean over the seeds.",
    ];
    notes.extend(Baseline::applicable(&board.variants).into_iter().filter_map(Baseline::note));
    notes.into_iter().map(str::to_owned).collect()
}

/// A policy's mean gap less that of another.
#[derive(Clone, Copy)]
pub struct Difference<'a> {
    pub kind: Baseline,
    pub from: &'a PolicyGaps,
    pub estimate: Estimate,
}

pub struct Row<'a> {
    pub policy: &'a PolicyGaps,
    pub gap: Estimate,
    /// There is no difference from oneself, or from a variant without a finished run.
    pub differences: Vec<Difference<'a>>,
}

impl Row<'_> {
    pub fn minus(&self, kind: Baseline) -> Option<Estimate> {
        let difference = self.differences.iter().find(|difference| difference.kind == kind)?;
        Some(difference.estimate)
    }
}

pub struct Ranking<'a> {
    pub comparison: &'a Comparison<'a>,
    /// The smallest mean gap comes first.
    pub rows: Vec<Row<'a>>,
    pub baselines: Vec<Baseline>,
}

impl<'a> Ranking<'a> {
    pub fn new(comparison: &'a Comparison<'a>) -> Self {
        let strata = comparison.strata();
        let strata: Vec<_> = strata.iter().map(Vec::as_slice).collect();
        let variants = &comparison.board.variants;
        let best_variant = comparison.best_variant().and_then(|policy| policy.variant);
        let baselines = Baseline::applicable(variants);

        let mut rows = Vec::new();
        for policy in comparison.ranked() {
            let mut differences = Vec::new();
            for &kind in &baselines {
                let baseline = match kind {
                    Baseline::BestVariant => best_variant,
                    _ => policy.variant.and_then(|variant| kind.of(variant, variants)),
                };
                if baseline != policy.variant
                    && let Some(from) = comparison.variants().find(|one| one.variant == baseline)
                {
                    let estimate = estimate(policy.sample(), Some(from.sample()), &strata);
                    differences.push(Difference { kind, from, estimate });
                }
            }
            rows.push(Row { policy, gap: estimate(policy.sample(), None, &strata), differences });
        }
        Self { comparison, rows, baselines }
    }
}
