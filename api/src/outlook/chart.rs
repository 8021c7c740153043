//! A row for each job: when it is likely to be complete, against its due date.

use std::fmt::{self, Display, Formatter};

use jssp_common::Time;

use super::{JobOutlook, Outlook, percent};
use crate::gantt::{FAINT_INK, INK, MARGIN, RED, WIDTH, axis, job_name};
use crate::markup::{Escaped, shortened, text_width};
use crate::text::{count, when};

const TOP: f64 = 104.0;
const ROW: f64 = 20.0;
const FONT: f64 = 12.0;
const MOST_JOBS: usize = 60;
/// A job that is on time in fewer runs than this is drawn as at risk.
const SAFE: f64 = 0.9;
const CALM: &str = "#8fb3dc";
const AT_RISK: &str = "#e8a09a";

pub struct Chart<'a> {
    outlook: &'a Outlook,
    title: &'a str,
    jobs: Vec<&'a JobOutlook>,
    /// Where the time axis begins, and its length.
    left: f64,
    length: f64,
    horizon: Time,
}

impl<'a> Chart<'a> {
    pub fn new(outlook: &'a Outlook, title: &'a str) -> Self {
        let mut jobs = outlook.riskiest(MOST_JOBS);
        jobs.sort_by(|a, b| a.completion.p50.total_cmp(&b.completion.p50));
        let widths = jobs.iter().map(|one| text_width(&job_name(&outlook.shop, one.job), FONT));
        let left = (MARGIN + 10.0 + widths.fold(0.0, f64::max).min(200.0)).ceil();
        let last = jobs.iter().map(|one| one.completion.p90).fold(0.0, f64::max);
        let horizon = (1.05 * last) as Time + 1;
        Self { outlook, title, jobs, left, length: WIDTH - left - MARGIN - 56.0, horizon }
    }

    /// The drawing in a page that loads nothing else.
    pub fn page(&self) -> String {
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <title>{}</title>\n</head>\n<body>\n{self}</body>\n</html>\n",
            Escaped(self.title)
        )
    }

    fn x(&self, ticks: f64) -> f64 {
        self.left + self.length * (ticks / self.horizon as f64).clamp(0.0, 1.0)
    }

    fn row(&self, f: &mut Formatter, one: &JobOutlook, middle: f64) -> fmt::Result {
        let (outlook, shop, spread) = (self.outlook, &self.outlook.shop, one.completion);
        let (name, baseline) = (job_name(shop, one.job), middle + 0.35 * FONT);
        let [from, median, to] = [spread.p10, spread.p50, spread.p90].map(|ticks| self.x(ticks));
        let [p10, p50, p90] = [spread.p10, spread.p50, spread.p90].map(|at| outlook.completion(at));
        let fill = if one.on_time.is_some_and(|share| share < SAFE) { AT_RISK } else { CALM };
        writeln!(
            f,
            r#"<g><title>{}&#10;p10 {p10}&#10;p50 {p50}&#10;p90 {p90}</title>
<text x="{}" y="{baseline:.1}" text-anchor="end">{}</text>
<rect x="{from:.1}" y="{}" width="{:.1}" height="12" rx="2" fill="{fill}"/>
<circle cx="{median:.1}" cy="{middle}" r="3.5"/></g>"#,
            Escaped(&name),
            self.left - 10.0,
            Escaped(shortened(&name, FONT, 200.0)),
            middle - 6.0,
            to - from,
        )?;
        let Some((due, share)) = shop.instance().due(one.job).zip(one.on_time) else {
            return Ok(());
        };
        if (0..=self.horizon).contains(&due) {
            writeln!(
                f,
                r#"<path d="M{:.1} {}v16" stroke="{RED}" stroke-width="2"><title>due {}</title></path>"#,
                self.x(due as f64),
                middle - 8.0,
                when(shop, due)
            )?;
        }
        let right = WIDTH - MARGIN;
        writeln!(
            f,
            r#"<text x="{right}" y="{baseline:.1}" text-anchor="end">{}</text>"#,
            percent(share)
        )
    }
}

impl Display for Chart<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self { outlook, left, length, .. } = *self;
        let bottom = TOP + ROW * self.jobs.len() as f64;
        let (height, room) = (bottom + 56.0, WIDTH - 2.0 * MARGIN);
        let title = Escaped(shortened(self.title, 18.0, room));
        let shown = match outlook.jobs.len() {
            ..=MOST_JOBS => String::new(),
            all => format!("; the {MOST_JOBS} jobs that are most at risk, of {all}"),
        };
        let [made, trouble] = [
            format!("{}, following {}{shown}", count(outlook.runs, "run"), outlook.dispatcher),
            format!("Disturbances: {}", outlook.trouble()),
        ]
        .map(|line| Escaped(shortened(&line, 13.0, room)));
        writeln!(
            f,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"
 role="img" aria-label="Simulated completions of {title}" font-family="Helvetica, Arial, sans-serif" font-size="{FONT}" fill="{INK}">
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text x="{MARGIN}" y="30" font-size="18" font-weight="600">{title}</text>
<text x="{MARGIN}" y="50" font-size="13" fill="{FAINT_INK}">{made}</text>
<text x="{MARGIN}" y="68" font-size="13" fill="{FAINT_INK}">{trouble}</text>"##
        )?;
        axis::draw(f, &outlook.shop, self.horizon, [left, length], [TOP, bottom])?;
        for (row, one) in self.jobs.iter().enumerate() {
            self.row(f, one, TOP + ROW * (row as f64 + 0.5))?;
        }
        let mut key =
            "A bar holds the middle 80% of a job's completions, and the dot is their median."
                .to_owned();
        if outlook.shop.instance().has_due_dates() {
            key +=
                " The red mark is its due date, and a red bar is on time in under 90% of the runs.";
            let (x, y) = (WIDTH - MARGIN, TOP - 8.0);
            writeln!(
                f,
                r#"<text x="{x}" y="{y}" text-anchor="end" fill="{FAINT_INK}">on time</text>"#
            )?;
        }
        writeln!(
            f,
            r#"<text x="{MARGIN}" y="{}" fill="{FAINT_INK}">{key}</text></svg>"#,
            bottom + 42.0
        )
    }
}
