//! Every policy's gaps on one suite, to one reference. Gaps to different references never mix.

use std::collections::BTreeMap;

use jssp_common::{Size, Time};

use super::interval::{Sample, mean};
use super::results::Results;
use crate::sweep::directory::TestInstance;

#[derive(Clone, Copy)]
pub enum Reference {
    LowerBound,
    Searched,
    BestKnown,
    BestFound,
}

impl Reference {
    /// The one that is stored with `instance`.
    pub fn of(instance: &TestInstance) -> Self {
        match instance {
            TestInstance { is_known: true, .. } => Self::BestKnown,
            TestInstance { is_searched: true, .. } => Self::Searched,
            _ => Self::LowerBound,
        }
    }

    /// In file names and in `results.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::LowerBound => "lower-bound",
            Self::Searched => "searched",
            Self::BestKnown => "best-known",
            Self::BestFound => "best-found",
        }
    }

    /// What follows "gap to".
    pub fn words(self) -> &'static str {
        match self {
            Self::LowerBound => "the computed lower bound",
            Self::Searched => "a searched schedule",
            Self::BestKnown => "the best known makespan",
            Self::BestFound => "the best found in this sweep",
        }
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::LowerBound => {
                "The bound is weakest where jobs about equal machines, which inflates every \
                 policy's gap there. Compare policies on one size, not one size with another."
            }
            Self::Searched => {
                "The reference is the schedule that a search of test.reference_iterations moves \
                 made of each instance. It does not depend on the sweep's runs."
            }
            Self::BestKnown => "The reference is the shortest published schedule of each instance.",
            Self::BestFound => {
                "The reference is the best schedule that any finished model or any rule of \
                 this sweep made of each instance. No bound distorts it, but it means nothing \
                 outside this sweep."
            }
        }
    }
}

/// A variant with at least one finished run, or a rule.
pub struct Contender {
    pub name: String,
    /// Its position among the sweep's variants; none for a rule.
    pub variant: Option<usize>,
    /// In percent, by seed and then by instance. A rule has one row.
    pub gaps: Vec<Vec<f64>>,
}

impl Contender {
    pub fn sample(&self) -> Sample<'_> {
        Sample { rows: &self.gaps, is_trained: self.variant.is_some() }
    }

    /// Over all seeds and instances.
    pub fn mean(&self) -> f64 {
        mean(self.gaps.iter().flatten().copied())
    }

    /// Over all seeds and some instances.
    pub fn mean_on(&self, instances: &[usize]) -> f64 {
        mean(self.gaps.iter().flat_map(|row| instances.iter().map(|&instance| row[instance])))
    }
}

pub struct Comparison {
    pub suite: String,
    pub reference: Reference,
    /// The positions of each size's instances in a row of gaps.
    pub sizes: BTreeMap<Size, Vec<usize>>,
    /// The variants in the sweep's order, then the rules.
    pub contenders: Vec<Contender>,
    pub is_partial: bool,
}

impl Comparison {
    /// Each suite to its own reference and to the best found; nothing until a run has finished.
    pub fn all(results: &Results) -> Vec<Self> {
        if results.finished().next().is_none() {
            return Vec::new();
        }
        let instances = &results.tests.instances;
        let positions: Vec<_> = (0..instances.len()).collect();
        let suites = positions.chunk_by(|&a, &b| instances[a].suite == instances[b].suite);
        let both = |suite: &[usize]| {
            [Reference::of(&instances[suite[0]]), Reference::BestFound]
                .map(|reference| Self::new(results, suite, reference))
        };
        suites.flat_map(both).collect()
    }

    fn new(results: &Results, members: &[usize], reference: Reference) -> Self {
        let instances = &results.tests.instances;
        let base = |instance: usize| match reference {
            Reference::BestFound => results.best_found[instance],
            _ => instances[instance].reference,
        };
        let gaps = |makespans: &[Time]| -> Vec<f64> {
            members
                .iter()
                .map(|&instance| instances[instance].gap(makespans[instance], base(instance)))
                .collect()
        };
        let mut seeds = BTreeMap::<usize, Vec<_>>::new();
        for (run, makespans) in results.finished() {
            seeds.entry(run.variant).or_default().push(gaps(makespans));
        }
        let variants = seeds.into_iter().map(|(variant, gaps)| Contender {
            name: results.manifest.variants[variant].name.clone(),
            variant: Some(variant),
            gaps,
        });
        let rules = results.tests.rules.iter().map(|rule| Contender {
            name: rule.name(),
            variant: None,
            gaps: vec![gaps(&rule.makespans)],
        });
        let mut sizes = BTreeMap::<_, Vec<_>>::new();
        for (position, &instance) in members.iter().enumerate() {
            sizes.entry(instances[instance].size).or_default().push(position);
        }
        Self {
            suite: instances[members[0]].suite.clone(),
            reference,
            sizes,
            contenders: variants.chain(rules).collect(),
            is_partial: results.finished().count() < results.manifest.runs.len(),
        }
    }

    /// Such as `80 taillard instances`.
    pub fn instances(&self) -> String {
        let count: usize = self.sizes.values().map(Vec::len).sum();
        format!("{count} {} instance{}", self.suite, if count == 1 { "" } else { "s" })
    }

    pub fn title(&self) -> String {
        format!("Gap to {}, on {}", self.reference.words(), self.instances())
    }

    pub fn variants(&self) -> impl Iterator<Item = &Contender> {
        self.contenders.iter().filter(|contender| contender.variant.is_some())
    }

    /// From the smallest mean gap to the largest.
    pub fn ranked(&self) -> Vec<&Contender> {
        let mut ranked: Vec<_> = self.contenders.iter().map(|one| (one.mean(), one)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|(_, contender)| contender).collect()
    }
}
