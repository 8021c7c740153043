//! The sections of a report's page.

use std::collections::BTreeSet;

use super::figures::{self, LearningCurves};
use super::history::read_history;
use super::page::Section;
use super::ranking::Ranking;
use super::scoreboard::Scoreboard;
use super::stored_sweep::StoredSweep;
use super::tables::{Cell, Column, Kind, Table, by_size, open_comparisons, ranking_table};
use crate::error::Error;

/// A section for each ranking. Those of a suite are followed by one with its makespans.
pub fn of_rankings(rankings: &[Ranking]) -> Vec<Section> {
    let mut sections = Vec::new();
    for ranking in rankings {
        let comparison = ranking.comparison;
        let mut section = Section::new(comparison.title(), comparison.reference.explanation());
        section.tables.push(ranking_table(ranking));
        section.tables.extend(open_comparisons::table(ranking));
        section.figures = figures::of_ranking(ranking);
        section.folded_tables.push(by_size::gaps(comparison));
        sections.push(section);

        // This comparison is the last of its suite.
        if comparison.reference.is_best_found() {
            let quantity = comparison.board.quantity();
            let title = format!("Mean {quantity}s by size, on {}", comparison.describe_instances());
            let introduction = "No column takes the best model for each size: a choice made on the \
                                test instances would flatter it.";
            let mut section = Section::new(title, introduction);
            section.tables.push(by_size::values(comparison));
            sections.push(section);
        }
    }
    sections
}

/// The `sweeps` are those of the `board`.
pub fn learning_curves(sweeps: &[StoredSweep], board: &Scoreboard) -> Result<Section, Error> {
    let mut curves = LearningCurves::new(board.variants.iter().map(|one| one.label.as_str()));
    let mut first_variant = 0;
    for StoredSweep { directory, results, .. } in sweeps {
        for run in &results.manifest.runs {
            let history = read_history(&directory.run_directory(run))?;
            curves.add_run(first_variant + run.variant, &history);
        }
        first_variant += results.manifest.variants.len();
    }
    let introduction = "Each run is measured on its own training distribution. The curves show \
                        whether it had stopped improving; their heights do not rank training sizes.";
    let mut section = Section::new("Learning curves", introduction);
    section.figures = curves.draw("A line for each seed that has started");
    Ok(section)
}

pub fn runs(sweeps: &[StoredSweep]) -> Section {
    let mut columns = Vec::new();
    let mut rows = Vec::new();
    for sweep in sweeps {
        let mut stored = sweep.results.run_table();
        columns = stored.remove(0).iter().map(|title| Column::new(title, Kind::Text)).collect();
        for mut row in stored {
            row[0] = sweep.labelled(&row[0]);
            rows.push(row.into_iter().map(Cell::Text).collect());
        }
    }
    let mut table = Table::new("runs".to_owned(), "What each run has spent.".to_owned(), columns);
    table.rows = rows;
    let introduction = "Budgets are equal in one measure only, as sizes differ in how many decisions an episode has.";
    let mut section = Section::new("Runs", introduction);
    section.tables.push(table);
    section
}

/// A row for each key, and a column for each sweep.
pub fn settings(sweeps: &[StoredSweep]) -> Section {
    let mut columns = vec![Column::new("key", Kind::Text)];
    let mut keys = BTreeSet::new();
    for sweep in sweeps {
        let title = sweep.label.as_deref().unwrap_or("value");
        columns.push(Column::keyed(title, title, Kind::Text));
        keys.extend(sweep.results.manifest.file.keys());
    }
    let caption = "The sweep file, with its defaults filled in.".to_owned();
    let mut table = Table::new("settings".to_owned(), caption, columns);
    for key in keys {
        let mut row = vec![Cell::of_text(key)];
        for sweep in sweeps {
            row.push(sweep.results.manifest.file.get(key).map_or(Cell::Empty, Cell::of_text));
        }
        table.rows.push(row);
    }
    let mut section = Section::new("Settings", "Each run's own are in its config.toml.");
    section.tables.push(table);
    section
}
