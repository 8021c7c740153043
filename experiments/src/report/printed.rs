//! The report as plain text.

use jssp_common::formats::Label;

use super::ranking::{self, Ranking};
use super::scoreboard::Scoreboard;
use super::tables::{open_comparisons, ranking_table};

/// The summary and the warnings, a line each.
pub fn opening_lines(summary: &str, warnings: &[String]) -> String {
    let mut text = format!("{summary}\n");
    for warning in warnings {
        text += &format!("{warning}\n");
    }
    text
}

/// Each ranking, and then how to read them. The open comparisons are printed once for each suite,
/// since those by the best found mostly repeat them.
pub fn rankings_text(board: &Scoreboard, rankings: &[Ranking]) -> String {
    if rankings.is_empty() {
        return String::new();
    }
    let mut text = String::new();
    let mut notes = ranking::notes(board);
    let mut has_open_comparisons = false;
    for ranking in rankings {
        let title = ranking.comparison.title();
        text += &format!("\n{}\n{}", Label::Name(&title), ranking_table(ranking).text());
        if !ranking.comparison.reference.is_best_found()
            && let Some(table) = open_comparisons::table(ranking)
        {
            has_open_comparisons = true;
            text += "\n  Open comparisons\n";
            for line in table.text().lines() {
                text += &format!("  {line}\n");
            }
        }
    }
    if has_open_comparisons {
        notes.extend(open_comparisons::NOTES.map(str::to_owned));
    }
    text + &format!("\n{}\n", notes.join("\n"))
}
