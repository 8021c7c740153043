//! An evaluation's results: a row for each size, and a column for each policy.

use std::collections::BTreeMap;

use jssp_common::Objective;
use jssp_common::formats::spreadsheet_text;
use jssp_solver::Method;
use serde::Serialize;
use serde_json::json;

use super::cases::gap;
use super::{Case, Score};
use crate::text::aligned;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Reference {
    BestKnown,
    LowerBound,
    Mixed,
}

/// One policy on some instances.
#[derive(Clone, Serialize)]
struct Cell<'a> {
    policy: &'a str,
    /// A size, an instance's name, or `all`.
    group: String,
    instances: usize,
    mean: f64,
    /// The sample standard deviation of the values; 0 for one instance.
    deviation: f64,
    gap_percent: f64,
    reference: Reference,
    method: String,
}

#[derive(Serialize)]
struct Run<'a> {
    policy: &'a str,
    instance: &'a str,
    jobs: usize,
    machines: usize,
    makespan: serde_json::Value,
    /// Of the objective.
    value: serde_json::Value,
    gap_percent: f64,
    reference: Reference,
}

/// An evaluation's results.
pub struct Table<'a> {
    /// The last row is over all instances.
    rows: Vec<Vec<Cell<'a>>>,
    runs: Vec<Run<'a>>,
    method: Method,
    objective: Objective,
    per_instance: bool,
}

fn reference<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> Reference {
    match (cases.clone().any(|case| case.is_known), cases.clone().any(|case| !case.is_known)) {
        (true, false) => Reference::BestKnown,
        (false, true) => Reference::LowerBound,
        _ => Reference::Mixed,
    }
}

impl<'a> Table<'a> {
    /// Each column is a policy's name and its score on each case. The cases share an objective.
    pub fn new(
        cases: &'a [Case],
        columns: &'a [(String, Vec<Score>)],
        method: Method,
        per_instance: bool,
    ) -> Self {
        let objective =
            cases.first().map_or(Objective::Makespan, |c| c.shop.instance().objective());
        let mut groups = BTreeMap::<_, (String, Vec<usize>)>::new();
        for (index, case) in cases.iter().enumerate() {
            let (jobs, machines) = case.size();
            let (key, label) = match per_instance {
                true => ((index, 0), case.name.clone()),
                false => ((jobs, machines), format!("{jobs}x{machines}")),
            };
            groups.entry(key).or_insert((label, Vec::new())).1.push(index);
        }
        let cell = |(group, members): &(String, Vec<usize>),
                    (policy, scores): &'a (String, Vec<Score>)| {
            let count = members.len() as f64;
            let values = members.iter().map(|&i| cases[i].shop.value_as_f64(scores[i].0));
            let mean = values.clone().sum::<f64>() / count;
            let squares: f64 = values.clone().map(|value| (value - mean).powi(2)).sum();
            // A single instance's tardiness may well be 0, and has no gap of its own.
            let gap_percent = match objective {
                Objective::Makespan => {
                    members.iter().map(|&i| cases[i].gap(scores[i].0)).sum::<f64>() / count
                }
                _ => gap(values.sum(), members.iter().map(|&i| cases[i].reference).sum()),
            };
            Cell {
                policy,
                group: group.clone(),
                instances: members.len(),
                mean,
                deviation: (squares / (count - 1.0).max(1.0)).sqrt(),
                gap_percent,
                reference: reference(members.iter().map(|&i| &cases[i])),
                method: method.to_string(),
            }
        };
        let groups = groups.into_values().chain([("all".to_owned(), (0..cases.len()).collect())]);
        let rows = groups.map(|group| columns.iter().map(|column| cell(&group, column)).collect());
        let runs = columns.iter().flat_map(|(policy, scores)| {
            cases.iter().zip(scores).map(|(case, &(value, makespan))| Run {
                policy,
                instance: &case.name,
                jobs: case.size().0,
                machines: case.size().1,
                makespan: case.shop.time(makespan).to_string().parse().unwrap_or_default(),
                value: case.shop.value(value).to_string().parse().unwrap_or_default(),
                gap_percent: case.gap(value),
                reference: reference([case].into_iter()),
            })
        });
        Self { rows: rows.collect(), runs: runs.collect(), method, objective, per_instance }
    }

    /// Aligned columns and a legend, for people.
    pub fn text(&self) -> String {
        aligned(&self.grid()) + &self.legend()
    }

    /// A record for each group and policy.
    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for cell in self.rows.iter().flatten() {
            let (policy, group) = (&spreadsheet_text(cell.policy), spreadsheet_text(&cell.group));
            let cell = Cell { policy, group: group.into_owned(), ..cell.clone() };
            writer.serialize(cell).expect("a cell is a flat record");
        }
        let bytes = writer.into_inner().expect("writing to memory succeeds");
        String::from_utf8(bytes).expect("every field is UTF-8")
    }

    /// The groups, and the result of each policy on each instance.
    pub fn json(&self) -> String {
        let groups: Vec<_> = self.rows[..self.rows.len() - 1].iter().flatten().collect();
        let (method, all) = (self.method.to_string(), self.rows.last());
        let json = json!({"method": method, "objective": self.objective, "all": all, "groups": groups, "results": self.runs});
        format!("{json:#}\n")
    }

    /// The header and the rows. Each policy has two columns: its value and its gap.
    fn grid(&self) -> Vec<Vec<String>> {
        let policies = self.rows[0].iter().flat_map(|cell| [cell.policy, "gap"]);
        let header =
            [if self.per_instance { "instance" } else { "size" }, "n"].into_iter().chain(policies);
        let rows = self.rows.iter().map(|row| {
            let mark = if row[0].reference == Reference::BestKnown { "" } else { " *" };
            let cells = row.iter().flat_map(|cell| {
                let spread = (cell.instances > 1).then(|| format!(" ± {:.1}", cell.deviation));
                [
                    format!("{:.1}{}", cell.mean, spread.unwrap_or_default()),
                    if cell.gap_percent.is_finite() {
                        format!("{:.2}%", cell.gap_percent)
                    } else {
                        "-".into()
                    },
                ]
            });
            [format!("{}{mark}", row[0].group), row[0].instances.to_string()]
                .into_iter()
                .chain(cells)
                .collect()
        });
        [header.map(str::to_owned).collect()].into_iter().chain(rows).collect()
    }

    /// The same table and legend as [`Self::text`], in Markdown.
    pub fn markdown(&self) -> String {
        let escape =
            |c: char| if "\\`*_[]<>|&".contains(c) { format!("\\{c}") } else { c.to_string() };
        let line = |row: &Vec<String>| {
            let cells: Vec<String> =
                row.iter().map(|cell| cell.chars().map(escape).collect()).collect();
            format!("| {} |\n", cells.join(" | "))
        };
        let grid = self.grid();
        let rule = format!("| --- |{}\n", " ---: |".repeat(grid[0].len() - 1));
        line(&grid[0]) + &rule + &grid[1..].iter().map(line).collect::<String>() + &self.legend()
    }

    fn legend(&self) -> String {
        let Self { method, objective, .. } = self;
        let (kind, whose) = match objective {
            Objective::Makespan => ("makespan", "Gaps are"),
            _ => ("value", "Gaps are those of the sums,"),
        };
        let gaps = match self.rows[self.rows.len() - 1][0].reference {
            Reference::BestKnown => format!("the best known {kind}"),
            Reference::LowerBound => {
                format!("the computed lower bound (*), as no best {kind} is known")
            }
            Reference::Mixed => {
                format!(
                    "the best known {kind} or, where none is known (*), the computed lower bound"
                )
            }
        };
        let none =
            if *objective == Objective::Makespan { "" } else { " A reference of 0 gives no gap." };
        format!("\nMean {objective} ± standard deviation; {method}.\n{whose} to {gaps}.{none}\n")
    }
}
