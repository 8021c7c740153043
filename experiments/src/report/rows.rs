//! `results.csv`: a row for each model or rule on each instance. Nothing in it depends on a clock.

use std::collections::BTreeSet;
use std::io;

use jssp_common::formats::spreadsheet_text;
use jssp_common::{Size, Value};
use serde_json::json;

use super::reference::Reference;
use super::scoreboard::Scoreboard;

/// One model or rule on one instance: a row of `results.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ResultRow {
    /// `model` or `rule`.
    pub kind: &'static str,
    /// A model's variant, or a rule with its action set.
    pub policy: String,
    /// A model's training seed.
    pub seed: Option<u32>,
    /// A model's training size, if its sweep has a geometry.
    pub train_size: Option<Size>,
    /// The instance's suite.
    pub suite: String,
    /// The instance's name.
    pub instance: String,
    /// The instance's size.
    pub size: Size,
    /// The schedule's makespan, or its value of another objective.
    pub value: f64,
    /// `lower-bound`, `searched` or `best-known`.
    pub reference_kind: &'static str,
    /// The value that `gap_percent` is measured from.
    pub reference: f64,
    /// The gap to the reference.
    pub gap_percent: f64,
    /// The least value of any model or rule on the instance.
    pub best_found: f64,
    /// The gap to that value.
    pub gap_to_best_found_percent: f64,
    /// The variant's value of each varied setting, in the order of the columns. A rule has none.
    pub settings: Vec<Option<String>>,
    /// The name of the policy's action set.
    pub actions: String,
}

impl ResultRow {
    /// Its cells in the order of the columns: texts, numbers, and null where a cell is empty. Gaps
    /// are not rounded, and no text has the apostrophe that guards it in `results.csv`.
    pub fn cells(&self) -> Vec<serde_json::Value> {
        let mut cells = vec![
            json!(self.kind),
            json!(self.policy),
            json!(self.seed),
            json!(self.train_size),
            json!(self.suite),
            json!(self.instance),
            json!(self.size.jobs()),
            json!(self.size.machines()),
            number(self.value),
            json!(self.reference_kind),
            number(self.reference),
            json!(self.gap_percent),
            number(self.best_found),
            json!(self.gap_to_best_found_percent),
        ];
        cells.extend(self.settings.iter().map(|setting| json!(setting)));
        cells.push(json!(self.actions));
        cells
    }
}

/// A whole value stays an integer.
fn number(value: f64) -> serde_json::Value {
    let whole = value as Value;
    if whole as f64 == value { json!(whole) } else { json!(value) }
}

/// A model or a rule, with what all of its rows share.
#[derive(Default)]
struct Policy<'a> {
    kind: &'static str,
    name: &'a str,
    actions: &'a str,
    /// The label of a model's sweep, if the report has several.
    sweep: Option<&'a str>,
    seed: Option<u32>,
    train_size: Option<Size>,
    settings: Vec<Option<String>>,
    values: &'a [Value],
}

/// The titles of [`ResultRow::cells`].
pub fn columns(board: &Scoreboard) -> Vec<String> {
    let mut titles = vec![
        "kind",
        "policy",
        "seed",
        "train_size",
        "suite",
        "instance",
        "jobs",
        "machines",
        board.quantity(),
        "reference_kind",
        "reference",
        "gap_percent",
        "best_found",
        "gap_to_best_found_percent",
    ];
    titles.extend(varied_keys(board));
    titles.push("actions");
    titles.into_iter().map(str::to_owned).collect()
}

pub fn rows(board: &Scoreboard) -> Vec<ResultRow> {
    policies(board).iter().flat_map(|policy| policy.rows(board)).collect()
}

/// The rows as a file. Sweeps side by side get one more column, `sweep`.
pub fn results_csv(board: &Scoreboard) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut titles = columns(board);
    if board.is_side_by_side() {
        titles.push("sweep".to_owned());
    }
    writer.write_record(titles.iter().map(|title| spreadsheet_text(title).into_owned()))?;
    for policy in policies(board) {
        for row in policy.rows(board) {
            let mut cells = row.cells();
            if board.is_side_by_side() {
                cells.push(json!(policy.sweep));
            }
            writer.write_record(
                titles.iter().zip(&cells).map(|(title, cell)| csv_cell(title, cell)),
            )?;
        }
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// Gaps are rounded to four decimals, and values are not rounded.
fn csv_cell(title: &str, cell: &serde_json::Value) -> String {
    match cell {
        serde_json::Value::Null => String::new(),
        serde_json::Value::String(text) => spreadsheet_text(text).into_owned(),
        number => match number.as_f64() {
            Some(gap) if title.ends_with("_percent") => format!("{gap:.4}"),
            _ => number.to_string(),
        },
    }
}

fn varied_keys<'a>(board: &Scoreboard<'a>) -> BTreeSet<&'a str> {
    let keys = board.variants.iter().flat_map(|variant| variant.stored.varied.keys());
    keys.map(String::as_str).collect()
}

/// The models, and then the rules.
fn policies<'a>(board: &'a Scoreboard) -> Vec<Policy<'a>> {
    let keys = varied_keys(board);
    let mut policies = Vec::new();
    for model in &board.models {
        let variant = &board.variants[model.variant];
        policies.push(Policy {
            kind: "model",
            name: &variant.label,
            actions: variant.actions(),
            sweep: board.sweeps[variant.sweep],
            seed: Some(model.seed),
            train_size: variant.size(),
            settings: keys.iter().map(|&key| variant.stored.varied.get(key).cloned()).collect(),
            values: &model.values,
        });
    }
    for rule in &board.rules {
        policies.push(Policy {
            kind: "rule",
            name: &rule.label,
            actions: rule.actions,
            settings: vec![None; keys.len()],
            values: &rule.values,
            ..Policy::default()
        });
    }
    policies
}

impl Policy<'_> {
    fn rows(&self, board: &Scoreboard) -> Vec<ResultRow> {
        let mut rows = Vec::new();
        for (position, instance) in board.instances.iter().enumerate() {
            let value = self.values[position];
            let best_found = board.best_found[position];
            rows.push(ResultRow {
                kind: self.kind,
                policy: self.name.to_owned(),
                seed: self.seed,
                train_size: self.train_size,
                suite: instance.suite.clone(),
                instance: instance.name.clone(),
                size: instance.size,
                value: instance.in_own_unit(value),
                reference_kind: Reference::of(instance).name(),
                reference: instance.in_own_unit(instance.reference),
                gap_percent: instance.gap(value, instance.reference),
                best_found: instance.in_own_unit(best_found),
                gap_to_best_found_percent: instance.gap(value, best_found),
                settings: self.settings.clone(),
                actions: self.actions.to_owned(),
            });
        }
        rows
    }
}
