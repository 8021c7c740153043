//! Every combination of a training size and one value of each varied setting.

use std::collections::BTreeMap;

use jssp_common::Size;
use toml::{Table, Value};

use super::file::SweepFile;

const MAX_RUNS: usize = 10_000;

/// One combination, which becomes one variant of the sweep.
#[derive(Clone)]
pub struct GridPoint {
    /// The training size, if the sweep has a geometry.
    pub size: Option<Size>,
    /// The value of each varied setting, by dotted key.
    pub varied: Table,
}

impl GridPoint {
    /// Such as `6x6 reward.shaping_weight=0.2`. It is empty if the sweep varies nothing.
    pub fn name(&self) -> String {
        let mut words = Vec::new();
        if let Some(size) = self.size {
            words.push(size.to_string());
        }
        for (key, value) in &self.varied {
            words.push(format!("{key}={}", plain_text(value)));
        }
        words.join(" ")
    }

    pub fn varied_as_text(&self) -> BTreeMap<String, String> {
        self.varied.iter().map(|(key, value)| (key.clone(), plain_text(value))).collect()
    }
}

/// The combinations that a file asks for, or else everything that is wrong with the file.
pub fn grid(file: &SweepFile) -> Result<Vec<GridPoint>, Vec<String>> {
    let mut problems = file.problems();
    // A bad geometry, and a value that is no list, are among those problems.
    let sizes = match &file.geometry {
        Some(geometry) => geometry.sizes().unwrap_or_default().into_iter().map(Some).collect(),
        None => vec![None],
    };
    let mut lists = BTreeMap::new();
    let mut run_count = sizes.len().saturating_mul(file.seeds.len());
    for (key, values) in &file.vary {
        if let Some(values) = values.as_array() {
            run_count = run_count.saturating_mul(values.len());
            lists.insert(key, values);
        }
    }
    if run_count > MAX_RUNS {
        problems.push(format!("a sweep may have {MAX_RUNS} runs at most"));
    }
    if !problems.is_empty() {
        return Err(problems);
    }

    let mut points: Vec<_> =
        sizes.into_iter().map(|size| GridPoint { size, varied: Table::new() }).collect();
    for (key, values) in lists {
        points = cross(&points, key, values);
    }
    Ok(points)
}

/// Each of the `points` with each of the `values` of one more setting.
fn cross(points: &[GridPoint], key: &str, values: &[Value]) -> Vec<GridPoint> {
    let mut crossed = Vec::new();
    for point in points {
        for value in values {
            let mut extended = point.clone();
            extended.varied.insert(key.to_owned(), value.clone());
            crossed.push(extended);
        }
    }
    crossed
}

/// A value without quotes or brackets.
fn plain_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "none".to_owned(),
        Value::Array(items) => items.iter().map(plain_text).collect::<Vec<_>>().join("+"),
        other => other.to_string(),
    }
}
