//! `results.csv`: a row for each model or rule on each instance. Nothing in it depends on a clock.

use std::collections::BTreeSet;
use std::io;

use jssp_common::Value;
use jssp_common::formats::spreadsheet_text;

use super::reference::Reference;
use super::results::Results;
use crate::store::TestInstance;

/// A model or a rule, with the cells that all of its rows share.
#[derive(Default)]
struct Policy<'a> {
    kind: &'static str,
    name: String,
    seed: String,
    train_size: String,
    /// Its value of each varied setting.
    settings: Vec<&'a str>,
    /// The value of its schedule for each instance.
    values: &'a [Value],
}

pub fn results_csv(results: &Results) -> io::Result<Vec<u8>> {
    let variants = &results.manifest.variants;
    let varied_keys: BTreeSet<_> = variants.iter().flat_map(|one| one.varied.keys()).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header(results, &varied_keys))?;
    for policy in policies(results, &varied_keys) {
        for (position, instance) in results.tests.instances.iter().enumerate() {
            let value = policy.values[position];
            writer.write_record(row(&policy, instance, value, results.best_found[position]))?;
        }
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// The finished models in index order, and then the rules.
fn policies<'a>(results: &'a Results, varied_keys: &BTreeSet<&String>) -> Vec<Policy<'a>> {
    let mut policies = Vec::new();
    for (run, values) in results.finished() {
        let variant = &results.manifest.variants[run.variant];
        let setting = |key: &String| variant.varied.get(key).map_or("", String::as_str);
        policies.push(Policy {
            kind: "model",
            name: variant.name.clone(),
            seed: run.seed.to_string(),
            train_size: variant.size.map(String::from).unwrap_or_default(),
            settings: varied_keys.iter().copied().map(setting).collect(),
            values,
        });
    }
    for rule in &results.tests.rules {
        policies.push(Policy {
            kind: "rule",
            name: rule.name(),
            settings: vec![""; varied_keys.len()],
            values: &rule.values,
            ..Policy::default()
        });
    }
    policies
}

fn header(results: &Results, varied_keys: &BTreeSet<&String>) -> Vec<String> {
    let mut titles = vec![
        "kind",
        "policy",
        "seed",
        "train_size",
        "suite",
        "instance",
        "jobs",
        "machines",
        if results.tests.are_for_makespan() { "makespan" } else { "value" },
        "reference_kind",
        "reference",
        "gap_percent",
        "best_found",
        "gap_to_best_found_percent",
    ];
    titles.extend(varied_keys.iter().map(|key| key.as_str()));
    titles.into_iter().map(text_cell).collect()
}

/// The cells are in the order of the [`header`].
fn row(policy: &Policy, instance: &TestInstance, value: Value, best_found: Value) -> Vec<String> {
    let mut cells = vec![
        policy.kind.to_owned(),
        text_cell(&policy.name),
        policy.seed.clone(),
        policy.train_size.clone(),
        text_cell(&instance.suite),
        text_cell(&instance.name),
        instance.size.jobs().to_string(),
        instance.size.machines().to_string(),
        value.to_string(),
        Reference::of(instance).name().to_owned(),
        instance.reference.to_string(),
        format!("{:.4}", instance.gap(value, instance.reference)),
        best_found.to_string(),
        format!("{:.4}", instance.gap(value, best_found)),
    ];
    cells.extend(policy.settings.iter().copied().map(text_cell));
    cells
}

/// Text that a spreadsheet will not run as a formula.
fn text_cell(text: &str) -> String {
    spreadsheet_text(text).into_owned()
}
