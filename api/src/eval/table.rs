//! An evaluation's results as text, Markdown, CSV and JSON.

use jssp_common::Objective;
use jssp_common::formats::spreadsheet_text;
use jssp_solver::Method;
use serde_json::json;

use super::case::Case;
use super::results::{Group, GroupResult, InstanceResult, PolicyScores, Reference};
use super::scoring::Scores;
use crate::text::TextTable;

/// A group's result for each policy.
type Row<'a> = Vec<GroupResult<'a>>;

/// An evaluation's results: a row for each size or instance, and a column for each policy.
pub struct Table<'a> {
    groups: Vec<Row<'a>>,
    /// The last row, over all instances.
    all: Row<'a>,
    instances: Vec<InstanceResult<'a>>,
    method: Method,
    objective: Objective,
    per_instance: bool,
}

impl<'a> Table<'a> {
    /// Each column is a policy's name and its score on each case. The cases share an objective.
    pub fn new(
        cases: &'a [Case],
        columns: &'a [(String, Scores)],
        method: Method,
        per_instance: bool,
    ) -> Self {
        let objective =
            cases.first().map_or(Objective::Makespan, |case| case.shop.instance().objective());
        let policies: Vec<PolicyScores> =
            columns.iter().map(|(policy, scores)| PolicyScores { policy, cases, scores }).collect();
        let row = |group: &Group| -> Row<'a> {
            policies.iter().map(|policy| policy.on_group(group, objective, method)).collect()
        };
        let groups = if per_instance { Group::per_instance(cases) } else { Group::per_size(cases) };
        Self {
            groups: groups.iter().map(row).collect(),
            all: row(&Group::of_all(cases)),
            instances: policies.iter().flat_map(PolicyScores::on_each_instance).collect(),
            method,
            objective,
            per_instance,
        }
    }

    /// Aligned columns and a legend, for people.
    pub fn text(&self) -> String {
        let mut table = TextTable::of_numbers();
        table.push(self.header());
        for row in self.rows() {
            table.push(cells(row));
        }
        format!("{table}{}{}\n", self.legend(), self.action_sets())
    }

    /// The same table and legend as [`Self::text`], in Markdown.
    pub fn markdown(&self) -> String {
        let header = self.header();
        let mut text = markdown_row(&header);
        text += &format!("| --- |{}\n", " ---: |".repeat(header.len() - 1));
        for row in self.rows() {
            text += &markdown_row(&cells(row));
        }
        format!("{text}{}{}\n", self.legend(), markdown_text(&self.action_sets()))
    }

    /// A record for each group and policy.
    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for result in self.rows().flatten() {
            let record = GroupResult {
                policy: &spreadsheet_text(result.policy),
                group: spreadsheet_text(&result.group).into_owned(),
                ..result.clone()
            };
            writer.serialize(record).expect("a result is a flat record");
        }
        let bytes = writer.into_inner().expect("writing to memory succeeds");
        String::from_utf8(bytes).expect("every field is UTF-8")
    }

    /// The groups, and the result of each policy on each instance.
    pub fn json(&self) -> String {
        let json = json!({
            "method": self.method.to_string(),
            "objective": self.objective,
            "all": self.all,
            "groups": self.groups.concat(),
            "results": self.instances,
        });
        format!("{json:#}\n")
    }

    fn rows(&self) -> impl Iterator<Item = &Row<'a>> {
        self.groups.iter().chain([&self.all])
    }

    /// Each policy has two columns: its value and its gap.
    fn header(&self) -> Vec<String> {
        let mut header = vec![if self.per_instance { "instance" } else { "size" }, "n"];
        for result in &self.all {
            header.extend([result.policy, "gap"]);
        }
        header.into_iter().map(str::to_owned).collect()
    }

    /// Such as `Action sets: non-delay for spt; active for default.`
    fn action_sets(&self) -> String {
        let mut parts = Vec::new();
        for GroupResult { policy, actions, .. } in &self.all {
            parts.push(format!("{actions} for {policy}"));
        }
        let is_searched = matches!(self.method, Method::TimeLimit(_) | Method::Iterations(_));
        let scope = if is_searched { " before the search" } else { "" };
        format!("Action sets{scope}: {}.", parts.join("; "))
    }

    fn legend(&self) -> String {
        let Self { method, objective, .. } = self;
        let is_makespan = *objective == Objective::Makespan;
        let quantity = if is_makespan { "makespan" } else { "value" };
        let reference = match self.all[0].reference {
            Reference::BestKnown => format!("the best known {quantity}"),
            Reference::LowerBound => {
                format!("the computed lower bound (*), as no best {quantity} is known")
            }
            Reference::Mixed => format!(
                "the best known {quantity} or, where none is known (*), the computed lower bound"
            ),
        };
        let gaps = if is_makespan {
            format!("Gaps are to {reference}.")
        } else {
            format!("Gaps are those of the sums, to {reference}. A reference of 0 gives no gap.")
        };
        format!("\nMean {objective} ± standard deviation; {method}.\n{gaps}\n")
    }
}

/// The text of a row's cells, in the order of [`Table::header`].
fn cells(row: &[GroupResult]) -> Vec<String> {
    let GroupResult { group, instances, reference, .. } = &row[0];
    let mark = if *reference == Reference::BestKnown { "" } else { " *" };
    let mut cells = vec![format!("{group}{mark}"), instances.to_string()];
    for GroupResult { mean, deviation, gap_percent, .. } in row {
        if *instances > 1 {
            cells.push(format!("{mean:.1} ± {deviation:.1}"));
        } else {
            cells.push(format!("{mean:.1}"));
        }
        if gap_percent.is_finite() {
            cells.push(format!("{gap_percent:.2}%"));
        } else {
            cells.push("-".to_owned());
        }
    }
    cells
}

fn markdown_row(cells: &[String]) -> String {
    let mut line = "|".to_owned();
    for cell in cells {
        line += &format!(" {} |", markdown_text(cell));
    }
    line + "\n"
}

/// Text that stays text in Markdown.
fn markdown_text(text: &str) -> String {
    const SPECIAL: &str = "\\`*_[]<>|&";
    let mut escaped = String::new();
    for character in text.chars() {
        if SPECIAL.contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
