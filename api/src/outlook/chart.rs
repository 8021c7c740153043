//! A row for each job: when it is likely to be complete, against its due date.

use jssp_charts::colour::FAINT_INK;
use jssp_charts::{
    Canvas, Element, FONT_SIZE, Heading, MARGIN, Page, Point, Rectangle, Span, text_width,
};
use jssp_common::Time;

use super::findings::{JobOutlook, Outlook};
use super::phrases::{self, percent};
use crate::file_kind::ChartKind;
use crate::text::{count, date_or_time, job_name};
use crate::timeline::{LABEL_OFFSET, RED, Timeline, WIDTH};

/// The room above the first row, for the titles and the axis's labels.
const TOP: f64 = 104.0;
const ROW_HEIGHT: f64 = 20.0;
const BAR_HEIGHT: f64 = 12.0;
const DUE_MARK_HEIGHT: f64 = 16.0;
/// The room at the right for how often a job is on time.
const FIGURES_WIDTH: f64 = 56.0;
/// From the last row to the middle of the key, and to the chart's bottom.
const KEY_DROP: f64 = 38.0;
const BOTTOM_DROP: f64 = 56.0;
/// The axis is this many times as long as the last bar needs.
const HORIZON_FACTOR: f64 = 1.05;
const MAX_JOBS: usize = 60;

/// A job that is on time in a smaller share of the runs is drawn as at risk.
const SAFE_SHARE: f64 = 0.9;
const SAFE_COLOUR: &str = "#8fb3dc";
const AT_RISK_COLOUR: &str = "#e8a09a";

const KEY: &str = "A bar holds the middle 80% of a job's completions, and the dot is their median.";
const DUE_DATES_KEY: &str =
    "The red mark is its due date, and a red bar is on time in under 90% of the runs.";

impl Outlook {
    /// The markup of a chart of when each job is likely to be complete.
    pub fn chart(&self, kind: ChartKind, title: &str) -> String {
        let image = image(self, title);
        match kind {
            ChartKind::Image => image,
            ChartKind::Page => Page { title, style: "", body: &image, script: None }.html(),
        }
    }
}

fn image(outlook: &Outlook, title: &str) -> String {
    let shop = &outlook.shop;
    let mut jobs = outlook.riskiest(MAX_JOBS);
    jobs.sort_by(|a, b| a.completion.p50.total_cmp(&b.completion.p50));

    let mut widest_name: f64 = 0.0;
    let mut last_completion: f64 = 0.0;
    for JobOutlook { job, completion, .. } in &jobs {
        widest_name = widest_name.max(text_width(&job_name(shop, *job), FONT_SIZE));
        last_completion = last_completion.max(completion.p90);
    }
    let horizon = (HORIZON_FACTOR * last_completion) as Time + 1;
    let timeline = Timeline::new(shop, horizon, widest_name, FIGURES_WIDTH);
    let bottom = TOP + ROW_HEIGHT * jobs.len() as f64;

    let description = format!("Simulated completions of {title}");
    let mut canvas =
        Canvas::described(&description, WIDTH, bottom + BOTTOM_DROP, &heading(outlook, title));
    canvas.add(timeline.grid(Span::new(TOP, bottom)));
    for (row, job) in jobs.iter().enumerate() {
        let y = TOP + ROW_HEIGHT * (row as f64 + 0.5);
        canvas.add(completions(outlook, &timeline, job, y));
        add_due_date(&mut canvas, outlook, &timeline, job, y);
    }
    let mut key = KEY.to_owned();
    if shop.instance().has_due_dates() {
        key += &format!(" {DUE_DATES_KEY}");
        canvas.add(timeline.figure(TOP - LABEL_OFFSET, "on time").fill(FAINT_INK));
    }
    canvas.add(Element::text(Point::new(MARGIN, bottom + KEY_DROP), key).fill(FAINT_INK));
    canvas.finish()
}

fn heading(outlook: &Outlook, title: &str) -> Heading {
    let runs = count(outlook.runs, "run");
    let mut what = format!("{runs}, following {}", outlook.conditions.dispatcher);
    if outlook.jobs.len() > MAX_JOBS {
        what += &format!("; the {MAX_JOBS} jobs that are most at risk, of {}", outlook.jobs.len());
    }
    let disturbances = format!("Disturbances: {}", phrases::disturbances(outlook));
    Heading::new(title).subtitle(what).subtitle(disturbances)
}

/// A job's name, and a bar over its completions, at the height `y`.
fn completions(outlook: &Outlook, timeline: &Timeline, job: &JobOutlook, y: f64) -> Element {
    let name = job_name(&outlook.shop, job.job);
    let spread = job.completion;
    let tooltip = [
        name.clone(),
        format!("p10 {}", phrases::completion(outlook, spread.p10)),
        format!("p50 {}", phrases::completion(outlook, spread.p50)),
        format!("p90 {}", phrases::completion(outlook, spread.p90)),
    ];
    let is_at_risk = job.on_time.is_some_and(|share| share < SAFE_SHARE);
    let colour = if is_at_risk { AT_RISK_COLOUR } else { SAFE_COLOUR };
    let bar = Rectangle {
        x: Span::new(timeline.x(spread.p10), timeline.x(spread.p90)),
        y: Span::around(y, BAR_HEIGHT),
    };

    let mut group = Element::group().tooltip(&tooltip);
    group.add(timeline.name(y, &name, FONT_SIZE));
    group.add(Element::rectangle(bar).set("rx", 2).fill(colour));
    group.add(Element::circle(Point::new(timeline.x(spread.p50), y), 3.5));
    group
}

/// If the job has a due date, marks it, and writes how often it is met.
fn add_due_date(
    canvas: &mut Canvas,
    outlook: &Outlook,
    timeline: &Timeline,
    job: &JobOutlook,
    y: f64,
) {
    let Some(due) = outlook.shop.instance().due(job.job) else { return };
    if timeline.shows(due) {
        let x = timeline.x(due as f64);
        let down = Span::around(y, DUE_MARK_HEIGHT);
        let mark = Element::line(&[Point::new(x, down.start), Point::new(x, down.end)]);
        let tooltip = [format!("due {}", date_or_time(&outlook.shop, due))];
        canvas.add(mark.stroke(RED).stroke_width(2.0).tooltip(&tooltip));
    }
    if let Some(share) = job.on_time {
        canvas.add(timeline.figure(y, &percent(share)));
    }
}
