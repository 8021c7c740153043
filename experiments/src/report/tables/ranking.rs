//! A ranking as a table.

use super::table::{Cell, Column, Kind, Table};
use crate::report::ranking::{Ranking, Row};

pub fn ranking_table(ranking: &Ranking) -> Table {
    let mut columns = vec![
        Column::new("policy", Kind::Text),
        Column::new("seeds", Kind::Count),
        Column::keyed("mean gap %", "gap_percent", Kind::Interval),
    ];
    for baseline in &ranking.baselines {
        columns.push(Column::new(baseline.heading(), Kind::Interval));
    }
    columns.extend([
        Column::new("actions", Kind::Text),
        Column::new("updates", Kind::Count),
        Column::new("transitions", Kind::Count),
    ]);
    let comparison = ranking.comparison;
    let reference = comparison.reference.words();
    let caption = comparison.caption(&format!("Mean gap to {reference}, with 95% intervals"));
    let mut table = Table::new(comparison.file_name("ranking"), caption, columns);
    table.rows = ranking.rows.iter().map(|row| cells(ranking, row)).collect();
    table
}

fn cells(ranking: &Ranking, row: &Row) -> Vec<Cell> {
    let policy = row.policy;
    let seeds = if policy.is_rule() {
        Cell::Remark("rule".to_owned())
    } else {
        Cell::Count(policy.gaps.len() as u64)
    };
    let mut cells = vec![Cell::of_text(&policy.name), seeds, Cell::Gap(row.gap)];
    for &baseline in &ranking.baselines {
        cells.push(row.minus(baseline).map_or(Cell::Empty, Cell::Difference));
    }
    cells.push(Cell::of_text(&policy.actions));
    match policy.spent {
        Some(spent) => cells.extend([Cell::Count(spent.updates), Cell::Count(spent.transitions)]),
        None => cells.extend([Cell::Empty, Cell::Empty]),
    }
    cells
}
