//! Tables with a row for each test size, and a column for each rule and then each variant.

use super::table::{Cell, Column, Kind, Table};
use crate::report::comparison::{Comparison, PolicyGaps, TestSize};
use crate::statistics::{mean, sample_variance};

/// Makespans, or the values of another objective. They do not depend on the reference.
pub fn values(comparison: &Comparison) -> Table {
    let quantity = comparison.board.quantity();
    let name = format!("{}-{quantity}s", comparison.suite);
    let caption = comparison.caption(&format!(
        "Mean {quantity} by size, and its standard deviation over the instances. A variant's seeds \
         are averaged first. The least mean of each row is in bold"
    ));
    by_size(comparison, name, caption, Kind::Spread, spreads)
}

/// The numbers behind the figure of the same name.
pub fn gaps(comparison: &Comparison) -> Table {
    let reference = comparison.reference.words();
    let caption =
        comparison.caption(&format!("Mean gap to {reference} by size, with 95% intervals"));
    let estimates = |policies: &[&PolicyGaps], size: TestSize| {
        policies.iter().map(|policy| Cell::Gap(policy.estimate_on(&[size]))).collect()
    };
    by_size(comparison, comparison.file_name("by-size"), caption, Kind::Interval, estimates)
}

/// `cells_of_size` gives a cell of this `kind` for each policy.
fn by_size(
    comparison: &Comparison,
    name: String,
    caption: String,
    kind: Kind,
    cells_of_size: fn(&[&PolicyGaps], TestSize) -> Vec<Cell>,
) -> Table {
    let rules = comparison.policies.iter().filter(|policy| policy.is_rule());
    let policies: Vec<&PolicyGaps> = rules.chain(comparison.variants()).collect();
    let mut columns =
        vec![Column::new("size", Kind::Text), Column::keyed("n", "instances", Kind::Count)];
    let leading_columns = Some(columns.len());
    for policy in &policies {
        let title = policy.name_with_actions();
        columns.push(Column::keyed(&title, &title, kind));
    }
    let mut rows = Vec::new();
    for size in comparison.test_sizes() {
        let mut row = vec![Cell::of_text(size.size), Cell::Count(size.instances.len() as u64)];
        row.extend(cells_of_size(&policies, size));
        rows.push(row);
    }
    Table { name, caption, columns, rows, leading_columns }
}

fn spreads(policies: &[&PolicyGaps], size: TestSize) -> Vec<Cell> {
    let mut samples: Vec<Vec<f64>> = Vec::new();
    for policy in policies {
        samples.push(size.instances.iter().map(|&instance| policy.values[instance]).collect());
    }
    let means: Vec<f64> = samples.iter().map(|values| mean(values.iter().copied())).collect();
    let least = means.iter().copied().fold(f64::INFINITY, f64::min);
    let mut cells = Vec::new();
    for (values, mean) in samples.iter().zip(means) {
        let deviation = (values.len() > 1).then(|| sample_variance(values).sqrt());
        cells.push(Cell::Spread { mean, deviation, is_best: mean == least });
    }
    cells
}
