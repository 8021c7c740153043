//! A comparison as a table: each policy's mean gap, and its paired differences from others.

use std::fmt::{self, Display};

use jssp_common::formats::Label;

use super::comparison::{Comparison, Contender};
use super::interval::{Estimate, estimate};
use crate::sweep::directory::Variant;

/// What a variant is set against, besides the best one.
#[derive(Clone, Copy)]
enum Baseline {
    RatioOne,
    FirstSettings,
}

impl Baseline {
    /// The ones that some variant has, other than itself.
    fn all(variants: &[Variant]) -> Vec<Self> {
        let applies = |baseline: &Self| {
            (0..variants.len()).any(|one| baseline.of(one, variants).is_some_and(|to| to != one))
        };
        [Self::RatioOne, Self::FirstSettings].into_iter().filter(applies).collect()
    }

    fn of(self, variant: usize, variants: &[Variant]) -> Option<usize> {
        let ours = &variants[variant];
        match self {
            Self::RatioOne => {
                let mut squares = (0..variants.len()).filter(|&other| {
                    let Variant { size, varied, .. } = &variants[other];
                    size.is_some_and(|size| size.jobs() == size.machines())
                        && *varied == ours.varied
                });
                squares.next().filter(|_| squares.next().is_none())
            }
            Self::FirstSettings => variants.iter().position(|other| other.size == ours.size),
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

/// How to read a ranking, a sentence each.
pub fn notes(variants: &[Variant]) -> Vec<String> {
    let general = [
        "Brackets are 95% intervals over training seeds and test instances; they need two of each.",
        "With two seeds they may cover only 88%, and with three 93%.",
        "Differences are in percentage points, paired by instance; * marks an interval without 0.",
        "Each interval stands alone: none allows for the many comparisons, or for picking the best.",
    ];
    let baselines = Baseline::all(variants).into_iter().map(Baseline::note);
    general.into_iter().chain(baselines).map(str::to_owned).collect()
}

pub struct Row<'a> {
    pub contender: &'a Contender,
    pub gap: Estimate,
    /// None in the best variant's own row.
    pub behind_best: Option<Estimate>,
    behind_baselines: Vec<Option<Estimate>>,
}

pub struct Ranking<'a> {
    /// The smallest mean gap first.
    pub rows: Vec<Row<'a>>,
    baselines: Vec<Baseline>,
}

impl<'a> Ranking<'a> {
    pub fn new(comparison: &'a Comparison, variants: &[Variant]) -> Self {
        let sizes: Vec<_> = comparison.sizes.values().map(Vec::as_slice).collect();
        let (ranked, baselines) = (comparison.ranked(), Baseline::all(variants));
        let best = ranked.iter().find_map(|contender| contender.variant);
        let row = |contender: &'a Contender| {
            let behind = |other: Option<usize>| {
                let other = comparison.variants().find(|one| one.variant == other)?;
                (other.variant != contender.variant)
                    .then(|| estimate(contender.sample(), Some(other.sample()), &sizes))
            };
            let behind_baseline = |to: &Baseline| behind(to.of(contender.variant?, variants));
            Row {
                contender,
                gap: estimate(contender.sample(), None, &sizes),
                behind_best: behind(best),
                behind_baselines: baselines.iter().map(behind_baseline).collect(),
            }
        };
        Self { rows: ranked.into_iter().map(row).collect(), baselines }
    }

    /// The header, then the rows.
    pub fn grid(&self) -> Vec<Vec<String>> {
        let header = ["policy", "seeds", "mean gap %", "minus best variant"].into_iter();
        let header = header.chain(self.baselines.iter().map(|baseline| baseline.heading()));
        let cells = |Row { contender, gap, behind_best, behind_baselines }: &Row| {
            let seeds =
                contender.variant.map_or("rule".into(), |_| contender.gaps.len().to_string());
            let differences = [behind_best].into_iter().chain(behind_baselines);
            [Label::Name(&contender.name).to_string(), seeds, level(*gap)]
                .into_iter()
                .chain(differences.map(|one| one.map(difference).unwrap_or_default()))
                .collect()
        };
        [header.map(str::to_owned).collect()]
            .into_iter()
            .chain(self.rows.iter().map(cells))
            .collect()
    }
}

fn level(Estimate { mean, margin }: Estimate) -> String {
    let interval = margin.map(|margin| format!(" [{:.2}, {:.2}]", mean - margin, mean + margin));
    format!("{mean:.2}{}", interval.unwrap_or_default())
}

fn difference(Estimate { mean, margin }: Estimate) -> String {
    let interval = margin.map(|margin| {
        let mark = if mean.abs() > margin { " *" } else { "" };
        format!(" [{:+.2}, {:+.2}]{mark}", mean - margin, mean + margin)
    });
    format!("{mean:+.2}{}", interval.unwrap_or_default())
}

impl Display for Ranking<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let grid = self.grid();
        let width = |column: usize| grid.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..grid[0].len()).filter_map(width).collect();
        grid.iter().try_for_each(|row| {
            let cells = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:<width$}  "));
            writeln!(f, "{}", cells.collect::<String>().trim_end())
        })
    }
}
