//! A sweep's results for a program, with nothing written.

use std::path::Path;

use serde::Serialize;

use super::baseline::Baseline;
use super::comparison::Comparison;
use super::printed::{opening_lines, rankings_text};
use super::ranking::{Ranking, Row};
use super::rows::{ResultRow, columns, rows};
use super::scoreboard::Scoreboard;
use super::stored_sweep::StoredSweep;
use crate::error::Error;
use crate::statistics::Estimate;

/// What a sweep has come to so far.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepResults {
    /// The stem of the sweep file's name.
    pub name: String,
    /// Whether some run has failed or has not ended.
    pub is_partial: bool,
    /// What `jssp report` prints.
    pub text: String,
    /// The titles of `results.csv`, which are those of [`ResultRow::cells`].
    pub columns: Vec<String>,
    /// The rows of `results.csv`.
    pub rows: Vec<ResultRow>,
    /// The rows of every ranking, in the report's order. There are none until a run has finished.
    pub rankings: Vec<RankedPolicy>,
}

/// A variant or a rule, in the ranking of one suite by the gap to one reference.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RankedPolicy {
    /// The suite of test instances.
    pub suite: String,
    /// `lower-bound`, `searched`, `best-known` or `best-found`.
    pub reference_kind: &'static str,
    /// The number of instances that the ranking is over.
    pub instances: usize,
    /// Its place, where 1 has the smallest mean gap.
    pub rank: usize,
    /// `model` or `rule`.
    pub kind: &'static str,
    /// Its name in `results.csv`.
    pub policy: String,
    /// The name of its action set.
    pub actions: String,
    /// The number of a variant's finished runs.
    pub seeds: Option<usize>,
    /// The mean of those runs' updates.
    pub updates: Option<u64>,
    /// The mean of those runs' transitions.
    pub transitions: Option<u64>,
    /// Its mean gap, in percent.
    pub gap: Interval,
    /// Its paired difference from the best variant, in points. That variant has none.
    pub minus_best_variant: Option<Interval>,
    /// The same from the square training size with the same settings, if there is one.
    pub minus_ratio_1: Option<Interval>,
    /// The same from its training size with the first value of each varied setting.
    pub minus_first_settings: Option<Interval>,
}

/// A mean with its 95% interval over seeds and instances. The ends need two of each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The mean.
    pub mean: f64,
    /// The interval's lower end.
    pub low: Option<f64>,
    /// The interval's upper end.
    pub high: Option<f64>,
}

/// Reads the directory of a sweep, which may still be running. It writes nothing.
pub fn read_results(path: &Path) -> Result<SweepResults, Error> {
    let sweep = StoredSweep::read(path)?;
    let results = &sweep.results;
    let board = Scoreboard::of_sweep(&sweep);
    let comparisons = Comparison::all(&board);
    let rankings: Vec<Ranking> = comparisons.iter().map(Ranking::new).collect();
    let mut ranked = Vec::new();
    for ranking in &rankings {
        for (position, row) in ranking.rows.iter().enumerate() {
            ranked.push(ranked_policy(ranking.comparison, position + 1, row));
        }
    }
    Ok(SweepResults {
        name: results.manifest.name.clone(),
        is_partial: board.is_partial,
        text: opening_lines(&results.summary(), &results.warnings())
            + &rankings_text(&board, &rankings),
        columns: columns(&board),
        rows: rows(&board),
        rankings: ranked,
    })
}

fn ranked_policy(comparison: &Comparison, rank: usize, row: &Row) -> RankedPolicy {
    let policy = row.policy;
    RankedPolicy {
        suite: comparison.suite.to_owned(),
        reference_kind: comparison.reference.name(),
        instances: comparison.instance_count(),
        rank,
        kind: if policy.is_rule() { "rule" } else { "model" },
        policy: policy.name.clone(),
        actions: policy.actions.clone(),
        seeds: (!policy.is_rule()).then_some(policy.gaps.len()),
        updates: policy.spent.map(|spent| spent.updates),
        transitions: policy.spent.map(|spent| spent.transitions),
        gap: interval(row.gap),
        minus_best_variant: row.minus(Baseline::BestVariant).map(interval),
        minus_ratio_1: row.minus(Baseline::RatioOne).map(interval),
        minus_first_settings: row.minus(Baseline::FirstSettings).map(interval),
    }
}

fn interval(Estimate { mean, margin }: Estimate) -> Interval {
    let low = margin.map(|margin| mean - margin);
    let high = margin.map(|margin| mean + margin);
    Interval { mean, low, high }
}
