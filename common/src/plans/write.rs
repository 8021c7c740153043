//! Writes schedules as CSV and JSON.

use std::borrow::Cow;
use std::io::{self, Write};

use jssp_core::{Placement, Schedule};

use crate::shop::{Field, Label, Rows, Shop};

/// A spreadsheet takes a cell that begins with one of these for a formula, unless an apostrophe
/// comes first. Names with an apostrophe get another, so that reading can take one off.
pub(crate) const NEEDS_APOSTROPHE: [char; 9] = ['=', '+', '-', '@', '＝', '＋', '－', '＠', '\''];

/// `text` as a CSV cell that a spreadsheet shows as text, and never runs as a formula.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(NEEDS_APOSTROPHE) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

fn csv_cell(label: Label) -> Cow<str> {
    let cell: Cow<str> = match label {
        Label::Number(number) => number.to_string().into(),
        Label::Name(name) => spreadsheet_text(name),
    };
    if cell.contains([',', ';', '\t', '"', '\n', '\r']) {
        return format!("\"{}\"", cell.replace('"', "\"\"")).into();
    }
    cell
}

impl Rows<'_> {
    /// The table as CSV, in which no text becomes a formula in a spreadsheet.
    pub fn to_csv(&self) -> String {
        let text = |text: &str| csv_cell(Label::Name(text)).into_owned();
        let cell = |field: &Field| match field {
            Field::Text(content) => text(content),
            Field::Number(number) if !number.is_nan() => number.to_string(),
            Field::Moment(moment) => moment.to_string(),
            Field::Date(moment) => moment.date_text(),
            Field::Number(_) | Field::Blank => String::new(),
        };
        let titles: Vec<_> = self.titles.iter().map(|title| text(title)).collect();
        let mut csv = titles.join(",") + "\n";
        for row in &self.rows {
            let cells: Vec<_> = row.iter().map(cell).collect();
            csv += &cells.join(",");
            csv.push('\n');
        }
        csv
    }
}

impl Shop {
    /// Writes a schedule of this shop as CSV: `job,operation,machine,start,end`, and `step` if the
    /// shop has that column, and `start_at,end_at` if it has a start. No name becomes a formula in
    /// a spreadsheet.
    pub fn write_csv(&self, schedule: &Schedule, mut out: impl Write) -> io::Result<()> {
        let step = if self.steps.is_empty() { "" } else { ",step" };
        let dates = if self.start().is_some() { ",start_at,end_at" } else { "" };
        writeln!(out, "job,operation,machine,start,end{step}{dates}")?;
        for placement in schedule.placements(self.instance()) {
            let Placement { job, operation, machine, start, end } = placement;
            write!(out, "{},{operation},", csv_cell(self.job(job)))?;
            write!(out, "{},", csv_cell(self.machine(machine)))?;
            write!(out, "{},{}", self.time(start), self.time(end))?;
            if let Some(step) = self.step(job, operation) {
                write!(out, ",{step}")?;
            }
            if let Some((start, end)) = self.moment(start).zip(self.moment(end)) {
                write!(out, ",{start},{end}")?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    /// Writes a schedule of this shop as a JSON object: `makespan`, the given `fields`, each a name
    /// and a value in JSON, and `operations`.
    pub fn write_json(
        &self,
        schedule: &Schedule,
        fields: &[(&str, String)],
        mut out: impl Write,
    ) -> io::Result<()> {
        write!(out, "{{\n  \"makespan\": {},\n", self.time(schedule.makespan()))?;
        for (name, value) in fields {
            writeln!(out, "  {}: {value},", serde_json::to_string(name)?)?;
        }
        write!(out, "  \"operations\": [")?;
        let mut separator = "";
        for placement in schedule.placements(self.instance()) {
            let Placement { job, operation, machine, start, end } = placement;
            write!(out, "{separator}\n    {{\"job\": ")?;
            serde_json::to_writer(&mut out, &self.job(job))?;
            write!(out, ", \"operation\": {operation}, \"machine\": ")?;
            serde_json::to_writer(&mut out, &self.machine(machine))?;
            write!(out, ", \"start\": {}, \"end\": {}", self.time(start), self.time(end))?;
            if let Some(step) = self.step(job, operation) {
                write!(out, ", \"step\": {step}")?;
            }
            if let Some((start, end)) = self.moment(start).zip(self.moment(end)) {
                write!(out, ", \"start_at\": \"{start}\", \"end_at\": \"{end}\"")?;
            }
            write!(out, "}}")?;
            separator = ",";
        }
        writeln!(out, "\n  ]\n}}")
    }
}
