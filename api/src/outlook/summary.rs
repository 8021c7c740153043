//! An outlook in a few lines, for people.

use jssp_common::Objective;

use super::findings::{JobOutlook, Outlook};
use super::phrases::{self, percent, rounded};
use super::spread::Spread;
use crate::text::{Align, TextTable, count, date_or_time};

const MAX_LISTED_JOBS: usize = 20;

impl Outlook {
    /// The spread of the makespan and of the objective, and the jobs that are most at risk.
    pub fn summary(&self) -> String {
        let mut text =
            format!("{}\n{}\n{}", self.conditions_table(), self.spreads_table(), self.jobs_table());
        if self.jobs.len() > MAX_LISTED_JOBS {
            text += &format!("and {} that are less at risk\n", self.jobs.len() - MAX_LISTED_JOBS);
        }
        text
    }

    fn conditions_table(&self) -> TextTable {
        let runs = count(self.runs, "run");
        let mut table = TextTable::new(&[Align::Left]);
        table.push(["simulated", &format!("{runs}, with seed {}", self.conditions.seed)]);
        table.push(["following", &self.conditions.dispatcher]);
        table.push(["disturbances", &phrases::disturbances(self)]);
        table
    }

    fn spreads_table(&self) -> TextTable {
        let objective = self.shop.instance().objective();
        let mut table = TextTable::of_numbers();
        table.push(["", "mean", "p50", "p90"]);
        if objective != Objective::Makespan {
            table.push(self.spread_row(objective, &self.objective));
        }
        table.push(self.spread_row(Objective::Makespan, &self.makespan));
        table
    }

    fn spread_row(&self, objective: Objective, spread: &Spread) -> [String; 4] {
        let name = match self.shop.unit() {
            Some(unit) if objective != Objective::LateJobs => format!("{objective} ({unit})"),
            _ => objective.to_string(),
        };
        let number = |value| rounded(value, spread.mean);
        let mut mean = number(spread.mean);
        if let Some(margin) = spread.margin {
            mean += &format!(" ± {}", number(margin));
        }
        [name, mean, number(spread.p50), number(spread.p90)]
    }

    fn jobs_table(&self) -> TextTable {
        let shop = &self.shop;
        let mut header = vec!["job", "complete, p50", "complete, p90"];
        if shop.instance().has_due_dates() {
            header.extend(["due", "on time"]);
        }
        let mut table = TextTable::of_numbers();
        table.push(header);
        for &JobOutlook { job, completion, on_time } in self.riskiest(MAX_LISTED_JOBS) {
            let mut row = vec![
                shop.job(job).to_string(),
                phrases::completion(self, completion.p50),
                phrases::completion(self, completion.p90),
            ];
            if let Some(due) = shop.instance().due(job)
                && let Some(share) = on_time
            {
                row.extend([date_or_time(shop, due), percent(share)]);
            }
            table.push(row);
        }
        table
    }
}
