//! Every policy's gaps on one suite, to one reference. Gaps to different references never mix.

use std::collections::BTreeMap;
use std::ops::Range;

use jssp_api::text::count;
use jssp_common::{Size, Value};

use super::reference::Reference;
use super::results::Results;
use crate::statistics::{Sample, mean};

/// The gaps of a rule, or of a variant with at least one finished run.
pub struct PolicyGaps {
    pub name: String,
    /// Its position among the sweep's variants. A rule has none.
    pub variant: Option<usize>,
    /// In percent, by seed and then by instance. A rule has one row.
    pub gaps: Vec<Vec<f64>>,
}

impl PolicyGaps {
    pub fn is_rule(&self) -> bool {
        self.variant.is_none()
    }

    pub fn sample(&self) -> Sample<'_> {
        Sample { gaps: &self.gaps, is_trained: !self.is_rule() }
    }

    /// The mean gap over all seeds and instances.
    pub fn mean(&self) -> f64 {
        mean(self.gaps.iter().flatten().copied())
    }

    /// The mean gap over all seeds, on the instances at these positions.
    pub fn mean_on(&self, instances: &[usize]) -> f64 {
        mean(self.gaps.iter().flat_map(|row| instances.iter().map(|&instance| row[instance])))
    }
}

/// The instances of one size.
pub struct TestSize<'a> {
    pub size: Size,
    pub jobs_per_machine: f64,
    /// Their positions in a row of gaps.
    pub instances: &'a [usize],
}

pub struct Comparison {
    pub suite: String,
    pub reference: Reference,
    /// The positions of each size's instances in a row of gaps.
    pub sizes: BTreeMap<Size, Vec<usize>>,
    /// The variants in the sweep's order, and then the rules.
    pub policies: Vec<PolicyGaps>,
    pub is_partial: bool,
}

impl Comparison {
    /// Two for each suite: one to its stored reference, and one to the best found. There are none
    /// until a run has finished.
    pub fn all(results: &Results) -> Vec<Self> {
        if results.finished().next().is_none() {
            return Vec::new();
        }
        let mut comparisons = Vec::new();
        let mut start = 0;
        for suite in results.tests.instances.chunk_by(|one, next| one.suite == next.suite) {
            let end = start + suite.len();
            comparisons.push(Self::new(results, start..end, Reference::of(&suite[0])));
            comparisons.push(Self::new(results, start..end, Reference::BestFound));
            start = end;
        }
        comparisons
    }

    /// `suite` is the positions of one suite's instances among all test instances.
    fn new(results: &Results, suite: Range<usize>, reference: Reference) -> Self {
        let instances = &results.tests.instances;
        let gaps_of = |values: &[Value]| {
            let mut gaps = Vec::new();
            for position in suite.clone() {
                let reference_value = match reference {
                    Reference::BestFound => results.best_found[position],
                    _ => instances[position].reference,
                };
                gaps.push(instances[position].gap(values[position], reference_value));
            }
            gaps
        };

        let mut gaps_by_variant = BTreeMap::<usize, Vec<_>>::new();
        for (run, values) in results.finished() {
            gaps_by_variant.entry(run.variant).or_default().push(gaps_of(values));
        }
        let mut policies = Vec::new();
        for (variant, gaps) in gaps_by_variant {
            let name = results.manifest.variants[variant].name.clone();
            policies.push(PolicyGaps { name, variant: Some(variant), gaps });
        }
        for rule in &results.tests.rules {
            let gaps = vec![gaps_of(&rule.values)];
            policies.push(PolicyGaps { name: rule.name(), variant: None, gaps });
        }

        let mut sizes = BTreeMap::<Size, Vec<usize>>::new();
        for (position, instance) in instances[suite.clone()].iter().enumerate() {
            sizes.entry(instance.size).or_default().push(position);
        }
        let suite = instances[suite.start].suite.clone();
        Self { suite, reference, sizes, policies, is_partial: results.is_partial() }
    }

    /// Such as `80 taillard instances`.
    pub fn describe_instances(&self) -> String {
        let instances = self.sizes.values().map(Vec::len).sum();
        count(instances, &format!("{} instance", self.suite))
    }

    pub fn title(&self) -> String {
        format!("Gap to {}, on {}", self.reference.words(), self.describe_instances())
    }

    pub fn variants(&self) -> impl Iterator<Item = &PolicyGaps> {
        self.policies.iter().filter(|policy| !policy.is_rule())
    }

    /// The sizes from the fewest jobs per machine to the most.
    pub fn sizes_by_ratio(&self) -> Vec<TestSize<'_>> {
        let mut sizes = Vec::new();
        for (&size, instances) in &self.sizes {
            let jobs_per_machine = size.jobs() as f64 / size.machines() as f64;
            sizes.push(TestSize { size, jobs_per_machine, instances });
        }
        sizes.sort_by(|one, other| one.jobs_per_machine.total_cmp(&other.jobs_per_machine));
        sizes
    }

    /// The policies from the smallest mean gap to the largest.
    pub fn ranked(&self) -> Vec<&PolicyGaps> {
        let mut ranked: Vec<_> = self.policies.iter().map(|one| (one.mean(), one)).collect();
        ranked.sort_by(|(gap, _), (other_gap, _)| gap.total_cmp(other_gap));
        ranked.into_iter().map(|(_, policy)| policy).collect()
    }
}
