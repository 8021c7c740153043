//! An outlook in a few lines, for people.

use std::fmt::{self, Display};

use jssp_common::Objective;
use jssp_common::formats::LocalTime;
use jssp_solver::Disturbances;

use super::{JobOutlook, Outlook, Spread, percent};
use crate::text::{aligned, count, dated, when};

/// The most jobs that the summary lists.
const LISTED: usize = 20;

pub struct Summary<'a>(pub &'a Outlook);

/// With as many decimals as give `size` four figures.
fn figure(value: f64, size: f64) -> String {
    let places = if size > 0.0 { (3.0 - size.log10().floor()).clamp(0.0, 9.0) } else { 0.0 };
    format!("{value:.*}", places as usize)
}

impl Outlook {
    /// What goes wrong, in a phrase.
    pub(super) fn trouble(&self) -> String {
        let Disturbances { noise, breakdowns, arrival_noise, .. } = self.disturbances;
        let unit = self.shop.unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        let phrases = [
            (noise > 0.0).then(|| format!("durations vary by {}%", (noise * 1e4).round() / 100.0)),
            breakdowns.map(|(up, repair)| {
                format!("machines fail after {up}{unit} and are down for {repair}{unit} on average")
            }),
            (arrival_noise > 0.0)
                .then(|| format!("releases are {arrival_noise}{unit} late on average")),
        ];
        let phrases: Vec<_> = phrases.into_iter().flatten().collect();
        if phrases.is_empty() { "none".to_owned() } else { phrases.join("; ") }
    }

    /// A completion, as a date to the minute if the shop has a start.
    pub(super) fn completion(&self, ticks: f64) -> String {
        let time = || figure(ticks * self.shop.time_as_f64(1), self.makespan.mean);
        let minute =
            |at: LocalTime| LocalTime::from_seconds((at.seconds() + 30).div_euclid(60) * 60);
        self.moment(ticks).and_then(minute).map_or_else(time, dated)
    }
}

impl Summary<'_> {
    fn spreads(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Outlook { shop, makespan, objective, .. } = self.0;
        let row = |name: Objective, &Spread { mean, margin, p50, p90, .. }: &Spread| {
            let unit = shop.unit().filter(|_| name != Objective::LateJobs);
            let margin = margin.map(|margin| format!(" ± {}", figure(margin, mean)));
            vec![
                unit.map_or(name.to_string(), |unit| format!("{name} ({unit})")),
                figure(mean, mean) + &margin.unwrap_or_default(),
                figure(p50, mean),
                figure(p90, mean),
            ]
        };
        let mut rows = vec![["", "mean", "p50", "p90"].map(str::to_owned).to_vec()];
        let name = shop.instance().objective();
        rows.extend((name != Objective::Makespan).then(|| row(name, objective)));
        rows.push(row(Objective::Makespan, makespan));
        f.write_str(&aligned(&rows))
    }

    fn jobs(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(outlook @ Outlook { shop, jobs, .. }) = self;
        let columns = if shop.instance().has_due_dates() { 5 } else { 3 };
        let titles = ["job", "complete, p50", "complete, p90", "due", "on time"];
        let mut rows = vec![titles.map(str::to_owned)[..columns].to_vec()];
        for JobOutlook { job, completion, on_time } in outlook.riskiest(LISTED) {
            let cells = [
                shop.job(*job).to_string(),
                outlook.completion(completion.p50),
                outlook.completion(completion.p90),
                shop.instance().due(*job).map(|due| when(shop, due)).unwrap_or_default(),
                on_time.map(percent).unwrap_or_default(),
            ];
            rows.push(cells[..columns].to_vec());
        }
        f.write_str(&aligned(&rows))?;
        match jobs.len().saturating_sub(LISTED) {
            0 => Ok(()),
            more => writeln!(f, "and {more} that are less at risk"),
        }
    }
}

impl Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(outlook @ Outlook { dispatcher, runs, seed, .. }) = self;
        writeln!(f, "simulated     {}, with seed {seed}", count(*runs, "run"))?;
        writeln!(f, "following     {dispatcher}")?;
        writeln!(f, "disturbances  {}\n", outlook.trouble())?;
        self.spreads(f)?;
        writeln!(f)?;
        self.jobs(f)
    }
}
