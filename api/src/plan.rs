//! A checked schedule, in each form that it is shown in.

use std::io;
use std::sync::Arc;

use jssp_common::Time;
use jssp_common::formats::{Rows, Shop, Source};
use jssp_solver::{Method, Solution};
use serde_json::Value;

use crate::check::feasible_schedule;
use crate::error::Error;
use crate::file_kind::{ChartKind, PlanKind};
use crate::gantt::{self, GanttChart};
use crate::measures::late_jobs;
use crate::summary::{self, Summary};
use crate::workbook::plan_workbook;

/// A schedule that has passed the checker, with its shop and what made it.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) shop: Arc<Shop>,
    pub(crate) solution: Solution,
    /// None if the schedule was made elsewhere.
    pub(crate) policy: Option<String>,
    /// The moment of re-planning.
    pub(crate) now: Option<Time>,
}

impl Plan {
    /// A feasible schedule that was made elsewhere, or earlier.
    pub fn read(mut shop: Shop, source: &Source) -> Result<Self, Error> {
        let schedule = feasible_schedule(&mut shop, source)?;
        let solution = Solution::given(shop.instance(), schedule);
        Ok(Self { shop: shop.into(), solution, policy: None, now: None })
    }

    /// The objective's value, how good it is known to be and what made it, in one line.
    pub fn headline(&self) -> String {
        let Solution { schedule, objective_bound, .. } = &self.solution;
        let outcome = summary::outcome(&self.shop, schedule, *objective_bound);
        format!("{outcome}; {}", self.made_by())
    }

    /// Whether it is a single pass, which a search might well improve.
    pub fn could_be_searched(&self) -> bool {
        self.solution.method == Method::Greedy && !self.solution.is_optimal()
    }

    /// Whether some job is late, and the objective did not look at due dates.
    pub fn ignores_late_jobs(&self) -> bool {
        !self.shop.instance().objective().needs_due_dates()
            && !late_jobs(self.shop.instance(), &self.solution.schedule).is_empty()
    }

    /// The plan's quality, its busiest machines and its late jobs, in a few lines.
    pub fn summary(&self) -> String {
        let Self { shop, solution, now, .. } = self;
        Summary { shop, solution, made_by: &self.made_by(), now: *now }.to_string()
    }

    /// The whole schedule, for programs.
    pub fn json(&self) -> String {
        let Self { shop, solution, policy, now } = self;
        let objective = format!(
            r#"{{"name": "{}", "value": {}, "lower_bound": {}}}"#,
            shop.instance().objective(),
            shop.value(solution.schedule.value()),
            shop.value(solution.objective_bound)
        );
        let mut fields = vec![
            ("lower_bound", shop.time(solution.lower_bound).to_string()),
            ("optimal", solution.is_optimal().to_string()),
            ("objective", objective),
        ];
        if let Some(policy) = policy {
            fields.push(("policy", json_string(policy)));
            fields.push(("method", json_string(solution.method)));
        }
        if let Some(unit) = shop.unit() {
            fields.push(("unit", json_string(unit)));
        }
        if let Some(start) = shop.start() {
            fields.push(("start_at", json_string(start)));
        }
        if let Some(now) = *now {
            fields.push(("now", shop.time(now).to_string()));
        }
        written(|out| shop.write_json(&solution.schedule, &fields, out))
    }

    /// The whole schedule, for spreadsheets.
    pub fn csv(&self) -> String {
        written(|out| self.shop.write_csv(&self.solution.schedule, out))
    }

    /// A row for each operation, with the other columns of the shop's own rows.
    pub fn operation_rows(&self) -> Rows<'_> {
        self.shop.operation_rows(&self.solution.schedule)
    }

    /// A row for each job, with its completion and its lateness.
    pub fn job_rows(&self) -> Rows<'_> {
        self.shop.job_rows(&self.solution.schedule)
    }

    /// An xlsx workbook of those two tables, and of a work list for each machine.
    pub fn workbook(&self) -> Result<Vec<u8>, Error> {
        plan_workbook(&self.shop, &self.solution.schedule)
    }

    /// The content of its file of this kind.
    pub fn file(&self, kind: PlanKind) -> Result<Vec<u8>, Error> {
        match kind {
            PlanKind::Workbook => self.workbook(),
            PlanKind::Csv => Ok(self.csv().into_bytes()),
            PlanKind::Json => Ok(self.json().into_bytes()),
        }
    }

    /// The markup of its Gantt chart.
    pub fn chart(&self, kind: ChartKind, title: &str) -> String {
        let chart = GanttChart {
            shop: &self.shop,
            schedule: &self.solution.schedule,
            title,
            subtitle: &self.headline(),
            now: self.now,
        };
        match kind {
            ChartKind::Image => gantt::image(&chart),
            ChartKind::Page => gantt::page(&chart),
        }
    }

    /// The policy and the method, in a phrase.
    fn made_by(&self) -> String {
        let Some(policy) = &self.policy else { return "a given schedule".to_owned() };
        let method = self.solution.method;
        if !self.solution.is_from_plan {
            return format!("policy {policy}, {method}");
        }
        match method {
            Method::Greedy | Method::Samples(_) => {
                format!("the earlier plan, which policy {policy} ({method}) did not beat")
            }
            _ => format!("the earlier plan, then {method}"),
        }
    }
}

/// A text in quotes, escaped for JSON.
fn json_string(text: impl ToString) -> String {
    Value::from(text.to_string()).to_string()
}

/// The text that `write` writes.
fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("writing to memory succeeds");
    String::from_utf8(bytes).expect("a plan is written as UTF-8")
}
