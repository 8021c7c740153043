//! Below the machines, a lane for each job with a due date: a bar from its start to its completion,
//! a mark where it is due, and red for the time by which it is late.

use std::cmp::Reverse;
use std::fmt::{self, Formatter};

use jssp_common::{JobId, Time};

use super::Chart;
use super::svg::{Drawing, FAINT_INK, INK, MARGIN, RED, WIDTH, job_name};
use crate::markup::{Colour, Escaped, shortened};

pub const FONT: f64 = 11.0;
const LANE: f64 = 15.0;
/// Room for the titles above the lanes.
const HEADING: f64 = 28.0;
const MOST_LANES: usize = 40;

/// The jobs with a due date, by that date. If there are too many, those that are latest for it.
pub fn lanes(chart: &Chart) -> Vec<JobId> {
    let instance = chart.shop.instance();
    let mut jobs: Vec<_> =
        instance.jobs().filter_map(|job| Some((instance.due(job)?, job))).collect();
    jobs.sort_by_key(|&(due, job)| Reverse(chart.schedule.completion(instance, job) - due));
    jobs.truncate(MOST_LANES);
    jobs.sort_unstable();
    jobs.into_iter().map(|(_, job)| job).collect()
}

impl Drawing<'_> {
    pub fn lanes_height(&self) -> f64 {
        if self.lanes.is_empty() { 0.0 } else { HEADING + LANE * self.lanes.len() as f64 }
    }

    /// Each lane's job and top.
    fn lane_tops(&self) -> impl Iterator<Item = (JobId, f64)> {
        let top = |lane| self.below_machines() + HEADING + LANE * lane as f64;
        self.lanes.iter().enumerate().map(move |(lane, &job)| (job, top(lane)))
    }

    fn completion(&self, job: JobId) -> Time {
        self.chart.schedule.completion(self.chart.shop.instance(), job)
    }

    /// By how much a job is late; negative if it is early.
    pub fn delay(&self, job: JobId) -> Time {
        self.chart.shop.instance().due(job).map_or(0, |due| self.completion(job) - due)
    }

    pub fn due_title(&self, job: JobId) -> String {
        let (shop, completion, delay) = (self.chart.shop, self.completion(job), self.delay(job));
        let late =
            if delay > 0 { format!("Late by {}", shop.time(delay)) } else { "On time".into() };
        let (due, completion) = (shop.time(completion - delay), shop.time(completion));
        format!(
            "{}\nDue {due}, complete {completion}\n{late}",
            Escaped(job_name(self.chart.shop, job))
        )
    }

    pub fn lane_names(&self, f: &mut Formatter) -> fmt::Result {
        if self.lanes.is_empty() {
            return Ok(());
        }
        let (shop, left, right) = (self.chart.shop, self.left, WIDTH - MARGIN);
        let dated = shop.instance().jobs().filter_map(|job| shop.instance().due(job)).count();
        let some = (dated > self.lanes.len())
            .then(|| format!(": the {MOST_LANES} latest of {dated} jobs"));
        let (y, some) = (self.below_machines() + HEADING - 6.0, some.unwrap_or_default());
        write!(
            f,
            r#"<text x="{}" y="{y}" fill="{FAINT_INK}">Due dates (|){some}</text>"#,
            left + 4.0
        )?;
        writeln!(f, r#"<g font-size="{FONT}" text-anchor="end">"#)?;
        writeln!(f, r#"<text x="{right}" y="{y}" fill="{FAINT_INK}">late by</text>"#)?;
        for (job, top) in self.lane_tops() {
            let (y, name) = (
                top + LANE / 2.0 + 0.35 * FONT,
                shortened(&job_name(self.chart.shop, job), FONT, 200.0),
            );
            writeln!(f, r#"<text x="{}" y="{y:.1}">{}</text>"#, left - 10.0, Escaped(name))?;
            if let delay @ 1.. = self.delay(job) {
                writeln!(
                    f,
                    r#"<text x="{right}" y="{y:.1}" fill="{RED}">{}</text>"#,
                    shop.time(delay)
                )?;
            }
        }
        writeln!(f, "</g>")
    }

    pub fn lane_bars(&self, f: &mut Formatter) -> fmt::Result {
        for (job, top) in self.lane_tops() {
            let start = self.chart.schedule.starts()[self.chart.shop.instance().span(job).start];
            let (completion, title) = (self.completion(job), self.due_title(job));
            let due = completion - self.delay(job);
            let mut draw = |time, share, paint: String| {
                let attributes = format!(r#"{paint} data-job="{}" data-plain="""#, job.0);
                self.bar(f, time, ((top, LANE), share), &attributes, &title)
            };
            draw((start, completion), 0.5, format!(r#"fill="{}" stroke="none""#, Colour(job)))?;
            if due < completion {
                draw((due.max(0), completion), 0.25, format!(r#"fill="{RED}" stroke="none""#))?;
            }
            if (0..=self.horizon).contains(&due) {
                draw((due, due), 0.75, format!(r#"fill="{INK}" stroke-width="2""#))?;
            }
        }
        Ok(())
    }
}
