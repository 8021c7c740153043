//! What a simulation found, in each form that it is shown in. `summary` is the text for people,
//! and `chart` the drawing.

mod chart;
mod summary;

use jssp_common::formats::{Field, LocalTime, Rows, Shop};
use jssp_common::{JobId, Time};
use jssp_solver::{Disturbances, Outcomes};
use serde_json::{Value, json};

use crate::{ChartKind, Scenario};

/// How one quantity varies over the runs.
#[derive(Clone, Copy, Debug)]
struct Spread {
    mean: f64,
    /// Half the width of the mean's 95% interval; none after one run.
    margin: Option<f64>,
    p10: f64,
    p50: f64,
    p90: f64,
}

impl Spread {
    fn of(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        let count = values.len() as f64;
        // Summing differences keeps the mean of equal values exact.
        let mean = values[0] + values.iter().map(|value| value - values[0]).sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let margin = (count > 1.0).then(|| 1.96 * (squares / (count - 1.0) / count).sqrt());
        let [p10, p50, p90] = [0.1, 0.5, 0.9].map(|share| {
            let position: f64 = share * (count - 1.0);
            let [below, above] = [position.floor(), position.ceil()].map(|at| values[at as usize]);
            below + (above - below) * position.fract()
        });
        Self { mean, margin, p10, p50, p90 }
    }

    /// From ticks to the file's unit, of which one tick is `tick`.
    fn in_units(self, tick: f64) -> Self {
        let [mean, p10, p50, p90] =
            [self.mean, self.p10, self.p50, self.p90].map(|ticks| in_units(ticks, tick));
        Self { mean, margin: self.margin.map(|margin| in_units(margin, tick)), p10, p50, p90 }
    }

    fn json(self) -> Value {
        json!({"mean": self.mean, "p50": self.p50, "p90": self.p90})
    }
}

/// To a millionth of the file's unit, or finer if its ticks are.
fn in_units(ticks: f64, tick: f64) -> f64 {
    let per_unit = (1.0 / tick).round();
    let places = per_unit.log10().ceil().max(6.0) as usize;
    format!("{:.places$}", ticks / per_unit).parse().unwrap_or(ticks * tick)
}

#[derive(Clone, Debug)]
struct JobOutlook {
    job: JobId,
    /// In ticks.
    completion: Spread,
    /// The share of the runs in which it met its due date, if it has one.
    on_time: Option<f64>,
}

/// What a simulation found.
#[derive(Clone, Debug)]
pub struct Outlook {
    shop: Shop,
    /// Who decided, in a phrase.
    dispatcher: String,
    disturbances: Disturbances,
    runs: usize,
    seed: u64,
    /// These two are in the file's units.
    makespan: Spread,
    objective: Spread,
    jobs: Vec<JobOutlook>,
}

impl Outlook {
    pub(crate) fn new(shop: Shop, scenario: &Scenario, dispatcher: String, all: &Outcomes) -> Self {
        let job = |job| {
            let completions = all.completions(job);
            let share = |due: Time| {
                completions.iter().filter(|&&at| at <= due as f64).count() as f64
                    / all.runs() as f64
            };
            let on_time = shop.instance().due(job).map(share);
            JobOutlook { job, completion: Spread::of(completions), on_time }
        };
        Self {
            dispatcher,
            disturbances: scenario.disturbances,
            runs: all.runs(),
            seed: scenario.seed,
            makespan: Spread::of(all.makespans()).in_units(shop.time_as_f64(1)),
            objective: Spread::of(all.values().to_vec()).in_units(shop.value_as_f64(1)),
            jobs: shop.instance().jobs().map(job).collect(),
            shop,
        }
    }

    /// The spread of the makespan and of the objective, and the jobs that are most at risk.
    pub fn summary(&self) -> String {
        summary::Summary(self).to_string()
    }

    /// All of it, for programs.
    pub fn json(&self) -> String {
        let job = |JobOutlook { job, completion, on_time }: &JobOutlook| {
            let Spread { p50, p90, .. } = completion.in_units(self.shop.time_as_f64(1));
            let mut fields =
                json!({"job": self.shop.job(*job), "p50": p50, "p90": p90, "on_time": on_time});
            if let Some((p50, p90)) = self.moment(completion.p50).zip(self.moment(completion.p90)) {
                (fields["p50_at"], fields["p90_at"]) =
                    (p50.to_string().into(), p90.to_string().into());
            }
            fields
        };
        let mut all = json!({
            "runs": self.runs,
            "makespan": self.makespan.json(),
            "objective": self.objective.json(),
            "jobs": self.jobs.iter().map(job).collect::<Vec<_>>(),
        });
        if let Some(unit) = self.shop.unit() {
            all["unit"] = unit.into();
        }
        format!("{all:#}\n")
    }

    /// A row for each job: `job`, `p50`, `p90` and `on_time`, and the two moments as dates if the
    /// shop has a start.
    pub fn job_rows(&self) -> Rows<'_> {
        let dated = ["p50_at", "p90_at"].into_iter().filter(|_| self.shop.start().is_some());
        let titles = ["job", "p50", "p90", "on_time"].into_iter().chain(dated);
        let row = |JobOutlook { job, completion, on_time }: &JobOutlook| {
            let Spread { p50, p90, .. } = completion.in_units(self.shop.time_as_f64(1));
            let (job, on_time) = (self.shop.job(*job), on_time.map_or(Field::Blank, Field::Number));
            let mut row = vec![job.into(), Field::Number(p50), Field::Number(p90), on_time];
            if self.shop.start().is_some() {
                let date = |ticks| self.moment(ticks).map_or(Field::Blank, Field::Moment);
                row.extend([completion.p50, completion.p90].map(date));
            }
            row
        };
        Rows::new(titles.map(str::to_owned).collect(), self.jobs.iter().map(row).collect())
    }

    /// [`Self::job_rows`], for spreadsheets.
    pub fn csv(&self) -> String {
        self.job_rows().to_csv()
    }

    /// The markup of a chart of when each job is likely to be complete.
    pub fn chart(&self, kind: ChartKind, title: &str) -> String {
        let chart = chart::Chart::new(self, title);
        match kind {
            ChartKind::Image => chart.to_string(),
            ChartKind::Page => chart.page(),
        }
    }

    /// The date of a time that may lie between two ticks.
    fn moment(&self, ticks: f64) -> Option<LocalTime> {
        let [below, above] = [ticks.floor(), ticks.ceil()].map(|at| self.shop.moment(at as Time));
        let (below, above) = (below?.seconds(), above?.seconds());
        LocalTime::from_seconds(below + ((above - below) as f64 * ticks.fract()).round() as i64)
    }

    /// At most so many jobs: the least likely to be on time first, and then the last to complete.
    fn riskiest(&self, count: usize) -> Vec<&JobOutlook> {
        let mut jobs: Vec<_> = self.jobs.iter().collect();
        jobs.sort_by(|a, b| {
            let by_risk = a.on_time.unwrap_or(2.0).total_cmp(&b.on_time.unwrap_or(2.0));
            by_risk.then(b.completion.p90.total_cmp(&a.completion.p90))
        });
        jobs.truncate(count);
        jobs
    }
}

/// A share in whole percent, which is 0 or 100 only if it is exactly that.
fn percent(share: f64) -> String {
    let is_certain = share == 0.0 || share == 1.0;
    format!("{:.0}%", if is_certain { 100.0 * share } else { (100.0 * share).clamp(1.0, 99.0) })
}
