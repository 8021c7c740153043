//! A checked schedule, in each form that it is shown in.

use std::io;
use std::sync::Arc;

use jssp_common::Time;
use jssp_common::formats::{Rows, Shop, Source};
use jssp_solver::{Method, Solution};
use serde_json::Value;

use crate::gantt::Chart;
use crate::measures::late_jobs;
use crate::summary::{self, Summary};
use crate::{Error, workbook};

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

/// The form of a Gantt chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChartKind {
    /// An SVG image.
    Image,
    /// A self-contained HTML page, which zooms and follows a job.
    Page,
}

impl Plan {
    /// A feasible schedule that was made elsewhere, or earlier.
    pub fn read(mut shop: Shop, source: &Source) -> Result<Self, Error> {
        let schedule = crate::check::feasible(&mut shop, source)?;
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
            && !late_jobs(&self.shop, &self.solution.schedule).is_empty()
    }

    /// The plan's quality, its busiest machines and its late jobs, in a few lines.
    pub fn summary(&self) -> String {
        let (shop, solution, made_by) = (&*self.shop, &self.solution, &self.made_by());
        Summary { shop, solution, made_by, now: self.now }.to_string()
    }

    /// The whole schedule, for programs.
    pub fn json(&self) -> String {
        let Self { shop, solution, policy, now } = self;
        let text = |text: &str| Value::from(text).to_string();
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
            fields
                .extend([("policy", text(policy)), ("method", text(&solution.method.to_string()))]);
        }
        fields.extend(shop.unit().map(|unit| ("unit", text(unit))));
        fields.extend(shop.start().map(|start| ("start_at", text(&start.to_string()))));
        fields.extend(now.map(|now| ("now", shop.time(now).to_string())));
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
        workbook::fits_workbook(&self.shop)?;
        workbook::plan(&self.shop, &self.solution.schedule).map_err(workbook::unwritable)
    }

    /// The markup of its Gantt chart.
    pub fn chart(&self, kind: ChartKind, title: &str) -> String {
        let (shop, schedule, subtitle) = (&*self.shop, &self.solution.schedule, &self.headline());
        let chart = Chart { shop, schedule, title, subtitle, now: self.now };
        match kind {
            ChartKind::Image => chart.image(),
            ChartKind::Page => chart.page(),
        }
    }

    fn made_by(&self) -> String {
        let Self { policy, solution: Solution { method, is_from_plan, .. }, .. } = self;
        let Some(policy) = policy else { return "a given schedule".to_owned() };
        match method {
            _ if !is_from_plan => format!("policy {policy}, {method}"),
            Method::Greedy | Method::Samples(_) => {
                format!("the earlier plan, which policy {policy} ({method}) did not beat")
            }
            _ => format!("the earlier plan, then {method}"),
        }
    }
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("writing to memory succeeds");
    String::from_utf8(bytes).expect("a plan is written as UTF-8")
}
