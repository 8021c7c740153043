//! Every policy's value on every instance of a report, which may be of several sweeps.

use jssp_common::{Size, Value};

use super::reference::Reference;
use super::stored_sweep::StoredSweep;
use crate::store::{Outcome, TestInstance, Variant};

/// What one sweep brings to a report.
pub struct Contribution<'a> {
    pub sweep: &'a StoredSweep,
    /// For each instance of the report, its position among this sweep's test instances.
    pub positions: Vec<usize>,
}

pub struct ReportedVariant<'a> {
    /// Its name, after its sweep's label if that has one.
    pub label: String,
    /// A position in [`Scoreboard::sweeps`].
    pub sweep: usize,
    pub stored: &'a Variant,
}

/// The scored model of a finished run.
pub struct ReportedModel {
    /// A position in [`Scoreboard::variants`].
    pub variant: usize,
    pub seed: u32,
    pub updates: u64,
    pub transitions: u64,
    pub values: Vec<Value>,
}

pub struct ReportedRule<'a> {
    /// Such as `spt (non-delay)`.
    pub label: String,
    pub actions: &'a str,
    pub values: Vec<Value>,
}

/// Every list of values is in the order of the instances.
pub struct Scoreboard<'a> {
    /// The label of each sweep.
    pub sweeps: Vec<Option<&'a str>>,
    /// They have the names, the suites and the references that the first sweep gives them.
    pub instances: Vec<&'a TestInstance>,
    pub variants: Vec<ReportedVariant<'a>>,
    /// By sweep, and then by the run's index.
    pub models: Vec<ReportedModel>,
    pub rules: Vec<ReportedRule<'a>>,
    /// The least value of any model or rule. It is empty if there is neither.
    pub best_found: Vec<Value>,
    pub is_partial: bool,
}

impl<'a> Scoreboard<'a> {
    /// One sweep on all of its instances.
    pub fn of_sweep(sweep: &'a StoredSweep) -> Self {
        let positions = (0..sweep.results.tests.instances.len()).collect();
        Self::new(&[Contribution { sweep, positions }])
    }

    /// There is at least one contribution.
    pub fn new(contributions: &[Contribution<'a>]) -> Self {
        let mut board = Self {
            sweeps: Vec::new(),
            instances: contributions[0].instances().collect(),
            variants: Vec::new(),
            models: Vec::new(),
            rules: Vec::new(),
            best_found: Vec::new(),
            is_partial: false,
        };
        for contribution in contributions {
            board.add_models(contribution);
            board.add_rules(contribution);
            board.add_best_found(contribution.select(&contribution.sweep.results.best_found));
            board.sweeps.push(contribution.sweep.label.as_deref());
            board.is_partial |= contribution.sweep.results.is_partial();
        }
        board
    }

    fn add_models(&mut self, contribution: &Contribution<'a>) {
        let results = &contribution.sweep.results;
        let first_variant = self.variants.len();
        for stored in &results.manifest.variants {
            let label = contribution.sweep.labelled(&stored.name);
            self.variants.push(ReportedVariant { label, sweep: self.sweeps.len(), stored });
        }
        for (run, outcome) in results.runs() {
            let &Some(Outcome::Finished { updates, transitions, ref values, .. }) = outcome else {
                continue;
            };
            self.models.push(ReportedModel {
                variant: first_variant + run.variant,
                seed: run.seed,
                updates,
                transitions,
                values: contribution.select(values),
            });
        }
    }

    /// A rule that several sweeps have scored comes once, unless they disagree on its values.
    fn add_rules(&mut self, contribution: &Contribution<'a>) {
        for rule in &contribution.sweep.results.tests.rules {
            let values = contribution.select(&rule.values);
            let label = match self.rules.iter().find(|known| known.label == rule.name()) {
                None => rule.name(),
                Some(known) if known.values == values => continue,
                Some(_) => contribution.sweep.labelled(&rule.name()),
            };
            self.rules.push(ReportedRule { label, actions: &rule.actions, values });
        }
    }

    fn add_best_found(&mut self, values: Vec<Value>) {
        if self.best_found.is_empty() {
            self.best_found = values;
            return;
        }
        for (best, value) in self.best_found.iter_mut().zip(values) {
            *best = value.min(*best);
        }
    }

    pub fn is_side_by_side(&self) -> bool {
        self.sweeps.len() > 1
    }

    /// The kind of reference that [`Self::best_found`] is.
    pub fn best_found_reference(&self) -> Reference {
        if self.is_side_by_side() { Reference::BestFoundInSweeps } else { Reference::BestFound }
    }

    /// What the values are called: `makespan`, or `value` for any other objective.
    pub fn quantity(&self) -> &'static str {
        let is_makespan = self.instances.iter().all(|instance| instance.scale.is_none());
        if is_makespan { "makespan" } else { "value" }
    }
}

impl<'a> Contribution<'a> {
    /// The report's instances, as this sweep has them.
    pub fn instances(&self) -> impl Iterator<Item = &'a TestInstance> {
        let stored = &self.sweep.results.tests.instances;
        self.positions.iter().map(|&position| &stored[position])
    }

    /// The values on the report's instances, out of those on the sweep's. No values give none.
    fn select(&self, values: &[Value]) -> Vec<Value> {
        self.positions.iter().filter_map(|&position| values.get(position).copied()).collect()
    }
}

impl ReportedVariant<'_> {
    /// The name of the action set that its models were trained and scored with.
    pub fn actions(&self) -> &str {
        let quoted = self.stored.settings.get("policy.actions");
        quoted.map_or("", |name| name.trim_matches('"'))
    }

    /// The training size, if its sweep has a geometry.
    pub fn size(&self) -> Option<Size> {
        self.stored.size
    }
}
