//! An outlook as JSON and as rows, for programs and spreadsheets.

use jssp_common::formats::{Field, Rows};
use serde_json::{Value, json};

use super::findings::{JobOutlook, Outlook};
use super::spread::Spread;

fn spread_json(spread: &Spread) -> Value {
    json!({"mean": spread.mean, "p50": spread.p50, "p90": spread.p90})
}

impl Outlook {
    /// All of it, for programs.
    pub fn json(&self) -> String {
        let jobs: Vec<Value> = self.jobs.iter().map(|job| self.job_json(job)).collect();
        let mut all = json!({
            "runs": self.runs,
            "makespan": spread_json(&self.makespan),
            "objective": spread_json(&self.objective),
            "jobs": jobs,
        });
        if let Some(unit) = self.shop.unit() {
            all["unit"] = unit.into();
        }
        format!("{all:#}\n")
    }

    fn job_json(&self, &JobOutlook { job, completion, on_time }: &JobOutlook) -> Value {
        let Spread { p50, p90, .. } = completion.in_units(self.shop.time_as_f64(1));
        let mut fields =
            json!({"job": self.shop.job(job), "p50": p50, "p90": p90, "on_time": on_time});
        if let Some(p50_at) = self.moment(completion.p50)
            && let Some(p90_at) = self.moment(completion.p90)
        {
            fields["p50_at"] = p50_at.to_string().into();
            fields["p90_at"] = p90_at.to_string().into();
        }
        fields
    }

    /// A row for each job: `job`, `p50`, `p90` and `on_time`, and the two moments as dates if the
    /// shop has a start.
    pub fn job_rows(&self) -> Rows<'_> {
        let has_dates = self.shop.start().is_some();
        let mut titles = vec!["job", "p50", "p90", "on_time"];
        if has_dates {
            titles.extend(["p50_at", "p90_at"]);
        }
        let date = |ticks| self.moment(ticks).map_or(Field::Blank, Field::Moment);
        let mut rows = Vec::new();
        for &JobOutlook { job, completion, on_time } in &self.jobs {
            let Spread { p50, p90, .. } = completion.in_units(self.shop.time_as_f64(1));
            let mut row = vec![
                self.shop.job(job).into(),
                Field::Number(p50),
                Field::Number(p90),
                on_time.map_or(Field::Blank, Field::Number),
            ];
            if has_dates {
                row.extend([date(completion.p50), date(completion.p90)]);
            }
            rows.push(row);
        }
        Rows::new(titles.into_iter().map(str::to_owned).collect(), rows)
    }

    /// [`Self::job_rows`], for spreadsheets.
    pub fn csv(&self) -> String {
        self.job_rows().to_csv()
    }
}
