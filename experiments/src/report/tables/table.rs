//! A table of typed cells, and its plain text and CSV.

use std::io;

use jssp_api::text::{Align, TextTable};
use jssp_common::formats::{Label, spreadsheet_text};

use crate::statistics::Estimate;

/// The folder of the tables' files, beside the page.
pub const FOLDER: &str = "tables";

/// What a column holds, which decides its alignment and its columns in a CSV file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Text,
    Count,
    /// A CSV file has the mean under the column's key, and the ends under `_low` and `_high`.
    Interval,
    /// A CSV file has the mean under the column's key, and the deviation under `_deviation`.
    Spread,
}

pub struct Column {
    pub title: String,
    /// Its title in a CSV file.
    pub key: String,
    pub kind: Kind,
}

impl Column {
    /// A column whose key is its title with underscores for spaces.
    pub fn new(title: &str, kind: Kind) -> Self {
        Self { title: title.to_owned(), key: title.replace(' ', "_"), kind }
    }

    pub fn keyed(title: &str, key: &str, kind: Kind) -> Self {
        Self { title: title.to_owned(), key: key.to_owned(), kind }
    }

    fn csv_suffixes(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Text | Kind::Count => &[""],
            Kind::Interval => &["", "_low", "_high"],
            Kind::Spread => &["", "_deviation"],
        }
    }
}

#[derive(Clone)]
pub enum Cell {
    Empty,
    Text(String),
    Count(u64),
    /// Words in place of a number. A CSV file leaves them out, so that its column stays numeric.
    Remark(String),
    /// Such as `12.50 [11.00, 14.00]`.
    Gap(Estimate),
    /// Such as `+1.50 [+0.20, +2.80] *`. The star says that the interval does not contain 0.
    Difference(Estimate),
    /// Such as `1250.4 ± 31.0`. One value has no deviation.
    Spread {
        mean: f64,
        deviation: Option<f64>,
        is_best: bool,
    },
}

impl Cell {
    pub fn of_text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    /// Whether it is set in bold where that is possible.
    pub fn is_best(&self) -> bool {
        matches!(self, Self::Spread { is_best: true, .. })
    }

    /// What a reader sees.
    pub fn text(&self) -> String {
        match *self {
            Self::Empty => String::new(),
            Self::Text(ref text) | Self::Remark(ref text) => text.clone(),
            Self::Count(count) => count.to_string(),
            Self::Gap(Estimate { mean, margin: None }) => format!("{mean:.2}"),
            Self::Gap(Estimate { mean, margin: Some(margin) }) => {
                format!("{mean:.2} [{:.2}, {:.2}]", mean - margin, mean + margin)
            }
            Self::Difference(Estimate { mean, margin: None }) => format!("{mean:+.2}"),
            Self::Difference(Estimate { mean, margin: Some(margin) }) => {
                let star = if mean.abs() > margin { " *" } else { "" };
                format!("{mean:+.2} [{:+.2}, {:+.2}]{star}", mean - margin, mean + margin)
            }
            Self::Spread { mean, deviation: None, .. } => format!("{mean:.1}"),
            Self::Spread { mean, deviation: Some(deviation), .. } => {
                format!("{mean:.1} ± {deviation:.1}")
            }
        }
    }

    /// Its first fields in a CSV file. Any others of its column are empty.
    fn csv_fields(&self) -> Vec<String> {
        let numbers = match *self {
            Self::Empty | Self::Remark(_) => Vec::new(),
            Self::Text(ref text) => return vec![spreadsheet_text(text).into_owned()],
            Self::Count(count) => return vec![count.to_string()],
            Self::Gap(Estimate { mean, margin }) | Self::Difference(Estimate { mean, margin }) => {
                match margin {
                    Some(margin) => vec![mean, mean - margin, mean + margin],
                    None => vec![mean],
                }
            }
            Self::Spread { mean, deviation: Some(deviation), .. } => vec![mean, deviation],
            Self::Spread { mean, deviation: None, .. } => vec![mean],
        };
        numbers.iter().map(|number| format!("{number:.4}")).collect()
    }
}

pub struct Table {
    /// Its files' name, without the extension.
    pub name: String,
    /// What it shows, in words that hold without the page.
    pub caption: String,
    pub columns: Vec<Column>,
    /// Each has a cell for each column.
    pub rows: Vec<Vec<Cell>>,
    /// If it has a column for each policy, the number of columns before those.
    pub leading_columns: Option<usize>,
}

impl Table {
    /// A table without rows.
    pub fn new(name: String, caption: String, columns: Vec<Column>) -> Self {
        Self { name, caption, columns, rows: Vec::new(), leading_columns: None }
    }

    /// The path of one of its files, from the page's directory.
    pub fn path(&self, extension: &str) -> String {
        format!("{FOLDER}/{}.{extension}", self.name)
    }

    /// Aligned columns, with nothing in them that a terminal would obey.
    pub fn text(&self) -> String {
        let printable = |text: &str| Label::Name(text).to_string();
        let mut table = TextTable::new(&[Align::Left]);
        table.push(self.columns.iter().map(|column| printable(&column.title)));
        for row in &self.rows {
            table.push(row.iter().map(|cell| printable(&cell.text())));
        }
        table.to_string()
    }

    pub fn csv(&self) -> io::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut titles = Vec::new();
        for column in &self.columns {
            for suffix in column.csv_suffixes() {
                titles.push(format!("{}{suffix}", spreadsheet_text(&column.key)));
            }
        }
        writer.write_record(titles)?;
        for row in &self.rows {
            let mut record = Vec::new();
            for (column, cell) in self.columns.iter().zip(row) {
                let mut fields = cell.csv_fields();
                fields.resize(column.csv_suffixes().len(), String::new());
                record.extend(fields);
            }
            writer.write_record(record)?;
        }
        writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_csv_file_has_a_column_for_each_number_and_no_formula() {
        let columns = vec![
            Column::new("policy", Kind::Text),
            Column::new("seeds", Kind::Count),
            Column::new("minus best", Kind::Interval),
            Column::new("=a", Kind::Spread),
        ];
        let mut table = Table::new(String::new(), String::new(), columns);
        table.rows.push(vec![
            Cell::of_text("=1,2"),
            Cell::Count(3),
            Cell::Difference(Estimate { mean: -1.5, margin: Some(0.25) }),
            Cell::Spread { mean: 10.0, deviation: Some(2.0), is_best: true },
        ]);
        table.rows.push(vec![
            Cell::of_text("spt"),
            Cell::Remark("rule".to_owned()),
            Cell::Gap(Estimate { mean: 2.0, margin: None }),
            Cell::Empty,
        ]);
        let expected = "policy,seeds,minus_best,minus_best_low,minus_best_high,'=a,'=a_deviation
\"'=1,2\",3,-1.5000,-1.7500,-1.2500,10.0000,2.0000
spt,,2.0000,,,,
";
        assert_eq!(String::from_utf8(table.csv().unwrap()).unwrap(), expected);
        assert!(table.text().contains("-1.50 [-1.75, -1.25] *  10.0 ± 2.0"), "{}", table.text());
    }
}
