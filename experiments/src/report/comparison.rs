//! Every policy's gaps on one suite, to one reference. Gaps to different references never mix.

use std::collections::BTreeMap;

use jssp_api::text::count;
use jssp_common::{Size, Value};

use super::reference::Reference;
use super::scoreboard::{ReportedModel, Scoreboard};
use crate::statistics::{Estimate, Sample, estimate, mean};

/// What a variant's finished runs spent, as the mean over its seeds.
#[derive(Clone, Copy)]
pub struct Spent {
    pub updates: u64,
    pub transitions: u64,
}

/// The gaps of a rule, or of a variant with at least one finished run.
pub struct PolicyGaps {
    pub name: String,
    /// The name of its action set.
    pub actions: String,
    /// Its position among the scoreboard's variants. A rule has none.
    pub variant: Option<usize>,
    /// A rule has spent nothing on training.
    pub spent: Option<Spent>,
    /// In percent, by seed and then by instance. A rule has one row.
    pub gaps: Vec<Vec<f64>>,
    /// Each instance's makespan or other value, as the mean over the seeds.
    pub values: Vec<f64>,
}

impl PolicyGaps {
    pub fn is_rule(&self) -> bool {
        self.variant.is_none()
    }

    /// Such as `20x20 (all)`. A rule's name holds its action set already.
    pub fn name_with_actions(&self) -> String {
        if self.is_rule() { self.name.clone() } else { format!("{} ({})", self.name, self.actions) }
    }

    pub fn sample(&self) -> Sample<'_> {
        Sample { gaps: &self.gaps, is_trained: !self.is_rule() }
    }

    /// The mean gap over all seeds and instances.
    pub fn mean(&self) -> f64 {
        mean(self.gaps.iter().flatten().copied())
    }

    /// The gaps of all seeds on the instances at these positions.
    pub fn gaps_on(&self, instances: &[usize]) -> Vec<f64> {
        self.gaps.iter().flat_map(|row| instances.iter().map(|&instance| row[instance])).collect()
    }

    /// The mean gap and its interval, on the instances of these sizes alone.
    pub fn estimate_on(&self, sizes: &[TestSize]) -> Estimate {
        let mut gaps = vec![Vec::new(); self.gaps.len()];
        let mut strata = Vec::new();
        for size in sizes {
            let start = gaps[0].len();
            for (selected, row) in gaps.iter_mut().zip(&self.gaps) {
                selected.extend(size.instances.iter().map(|&instance| row[instance]));
            }
            strata.push((start..gaps[0].len()).collect());
        }
        let strata = pool_lone_instances(strata);
        let strata: Vec<_> = strata.iter().map(Vec::as_slice).collect();
        estimate(Sample { gaps: &gaps, is_trained: !self.is_rule() }, None, &strata)
    }
}

/// The instances of one size.
#[derive(Clone, Copy)]
pub struct TestSize<'a> {
    pub size: Size,
    /// Their positions in a row of gaps.
    pub instances: &'a [usize],
}

pub fn jobs_per_machine(size: Size) -> f64 {
    size.jobs() as f64 / size.machines() as f64
}

pub struct Comparison<'a> {
    pub board: &'a Scoreboard<'a>,
    pub suite: &'a str,
    pub reference: Reference,
    /// The positions of each size's instances in a row of gaps.
    pub sizes: BTreeMap<Size, Vec<usize>>,
    /// The variants in the sweep's order, and then the rules.
    pub policies: Vec<PolicyGaps>,
}

impl<'a> Comparison<'a> {
    /// Two for each suite: one to its stored reference, and one to the best found. There are none
    /// until a run has finished.
    pub fn all(board: &'a Scoreboard<'a>) -> Vec<Self> {
        if board.models.is_empty() {
            return Vec::new();
        }
        let mut comparisons = Vec::new();
        let mut start = 0;
        for suite in board.instances.chunk_by(|one, next| one.suite == next.suite) {
            let positions: Vec<usize> = (start..start + suite.len()).collect();
            comparisons.push(Self::new(board, &positions, Reference::of(suite[0])));
            comparisons.push(Self::new(board, &positions, board.best_found_reference()));
            start += suite.len();
        }
        comparisons
    }

    /// `positions` are those of one suite's instances among all of the board's.
    fn new(board: &'a Scoreboard<'a>, positions: &[usize], reference: Reference) -> Self {
        let mut sizes = BTreeMap::<Size, Vec<usize>>::new();
        for (place_in_row, &position) in positions.iter().enumerate() {
            sizes.entry(board.instances[position].size).or_default().push(place_in_row);
        }
        let selection = Selection { board, positions, reference };
        let mut policies = selection.variants();
        policies.extend(selection.rules());
        Self { board, suite: &board.instances[positions[0]].suite, reference, sizes, policies }
    }

    pub fn instance_count(&self) -> usize {
        self.sizes.values().map(Vec::len).sum()
    }

    /// Such as `80 taillard instances`.
    pub fn describe_instances(&self) -> String {
        count(self.instance_count(), &format!("{} instance", self.suite))
    }

    pub fn title(&self) -> String {
        format!("Gap to {}, on {}", self.reference.words(), self.describe_instances())
    }

    /// What a figure or a table starts with if some run is missing, since its file may be seen
    /// without the page.
    pub fn warning(&self) -> &'static str {
        if self.board.is_partial { "PARTIAL SWEEP. " } else { "" }
    }

    /// The caption of a table that shows `content`.
    pub fn caption(&self, content: &str) -> String {
        format!("{}{}. {content}.", self.warning(), self.describe_instances())
    }

    /// The name of one of its figures or tables, such as `taillard-best-known-boxes`.
    pub fn file_name(&self, kind: &str) -> String {
        format!("{}-{}-{kind}", self.suite, self.reference.name())
    }

    pub fn variants(&self) -> impl Iterator<Item = &PolicyGaps> {
        self.policies.iter().filter(|policy| !policy.is_rule())
    }

    /// The groups of instances within which an interval measures their spread.
    pub fn strata(&self) -> Vec<Vec<usize>> {
        pool_lone_instances(self.sizes.values().cloned().collect())
    }

    /// The sizes by jobs, and then by machines.
    pub fn test_sizes(&self) -> Vec<TestSize<'_>> {
        self.sizes.iter().map(|(&size, instances)| TestSize { size, instances }).collect()
    }

    /// The sizes from the fewest operations to the most.
    pub fn sizes_by_operations(&self) -> Vec<TestSize<'_>> {
        let mut sizes = self.test_sizes();
        sizes.sort_by_key(|test_size| test_size.size.operations());
        sizes
    }

    /// The sizes from the fewest jobs per machine to the most.
    pub fn sizes_by_ratio(&self) -> Vec<TestSize<'_>> {
        let mut sizes = self.test_sizes();
        sizes.sort_by(|one, other| {
            jobs_per_machine(one.size).total_cmp(&jobs_per_machine(other.size))
        });
        sizes
    }

    /// The policies from the smallest mean gap to the largest.
    pub fn ranked(&self) -> Vec<&PolicyGaps> {
        let mut ranked: Vec<_> = self.policies.iter().map(|one| (one.mean(), one)).collect();
        ranked.sort_by(|(gap, _), (other_gap, _)| gap.total_cmp(other_gap));
        ranked.into_iter().map(|(_, policy)| policy).collect()
    }

    pub fn best_variant(&self) -> Option<&PolicyGaps> {
        self.ranked().into_iter().find(|policy| !policy.is_rule())
    }

    pub fn best_rule(&self) -> Option<&PolicyGaps> {
        self.ranked().into_iter().find(|policy| policy.is_rule())
    }
}

/// A size with one instance shows no spread, so all such sizes form one stratum. If there is only
/// one, it joins the last of the others. Differences between those sizes then count as noise.
fn pool_lone_instances(sizes: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let (lone, mut strata): (Vec<_>, Vec<_>) = sizes.into_iter().partition(|size| size.len() == 1);
    let pooled = lone.concat();
    match strata.last_mut() {
        Some(last) if pooled.len() <= 1 => last.extend(pooled),
        _ => strata.push(pooled),
    }
    strata
}

/// Some of a scoreboard's instances, and what their gaps are measured from.
struct Selection<'a> {
    board: &'a Scoreboard<'a>,
    positions: &'a [usize],
    reference: Reference,
}

impl Selection<'_> {
    fn variants(&self) -> Vec<PolicyGaps> {
        let mut models_by_variant = BTreeMap::<usize, Vec<&ReportedModel>>::new();
        for model in &self.board.models {
            models_by_variant.entry(model.variant).or_default().push(model);
        }
        let mut policies = Vec::new();
        for (position, models) in models_by_variant {
            let variant = &self.board.variants[position];
            let seeds: Vec<&[Value]> = models.iter().map(|model| model.values.as_slice()).collect();
            let updates = mean(models.iter().map(|model| model.updates as f64));
            let transitions = mean(models.iter().map(|model| model.transitions as f64));
            let spent =
                Spent { updates: updates.round() as u64, transitions: transitions.round() as u64 };
            policies.push(PolicyGaps {
                name: variant.label.clone(),
                actions: variant.actions().to_owned(),
                variant: Some(position),
                spent: Some(spent),
                gaps: seeds.iter().map(|values| self.gaps(values)).collect(),
                values: self.mean_values(&seeds),
            });
        }
        policies
    }

    fn rules(&self) -> Vec<PolicyGaps> {
        let mut policies = Vec::new();
        for rule in &self.board.rules {
            policies.push(PolicyGaps {
                name: rule.label.clone(),
                actions: rule.actions.to_owned(),
                variant: None,
                spent: None,
                gaps: vec![self.gaps(&rule.values)],
                values: self.mean_values(&[&rule.values]),
            });
        }
        policies
    }

    fn gaps(&self, values: &[Value]) -> Vec<f64> {
        let mut gaps = Vec::new();
        for &position in self.positions {
            let instance = self.board.instances[position];
            let reference = if self.reference.is_best_found() {
                self.board.best_found[position]
            } else {
                instance.reference
            };
            gaps.push(instance.gap(values[position], reference));
        }
        gaps
    }

    fn mean_values(&self, seeds: &[&[Value]]) -> Vec<f64> {
        let mean_at = |&position: &usize| {
            let instance = self.board.instances[position];
            mean(seeds.iter().map(|values| instance.in_own_unit(values[position])))
        };
        self.positions.iter().map(mean_at).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::pool_lone_instances;

    #[test]
    fn sizes_with_one_instance_share_a_stratum() {
        assert_eq!(pool_lone_instances(vec![vec![0, 1], vec![2, 3]]), [[0, 1], [2, 3]]);
        assert_eq!(pool_lone_instances(vec![vec![0], vec![1, 2], vec![3]]), [[1, 2], [0, 3]]);
        assert_eq!(pool_lone_instances(vec![vec![0], vec![1, 2]]), [[1, 2, 0]]);
        assert_eq!(pool_lone_instances(vec![vec![0]]), [[0]]);
    }
}
