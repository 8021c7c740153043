//! The drawing. It has no script and no style sheet, so that any viewer shows it; the page's
//! script finds its parts by their classes.

use std::fmt::{self, Display, Formatter};

use jssp_common::formats::Shop;
use jssp_common::{Instance, JobId, MachineId, Placement, Stop, Time};

use super::{Chart, axis, due_dates};
use crate::markup::{Colour, Escaped, shortened, text_width};
use crate::measures::{busy, changeovers, loads};
use crate::text::when;

pub const WIDTH: f64 = 1200.0;
pub const MARGIN: f64 = 24.0;
/// Room for the titles and the upper axis.
const TOP: f64 = 92.0;
pub const FONT: f64 = 12.0;
const LEGEND_LINE: f64 = 20.0;
/// With more jobs, colours are too alike for a legend to help.
const MAX_LEGEND_JOBS: usize = 30;
pub const INK: &str = "#1f2933";
pub const FAINT_INK: &str = "#5f6b7a";
pub const RED: &str = "#c0262d";
pub const CHANGEOVER: &str = "#3e4c59";
const BREAK: &str = "#d9dee5";
const HATCH: &str = "url(#hatch)";

/// A machine's breaks, or its stops.
type Periods = fn(&Instance, MachineId) -> &[Stop];

pub struct Drawing<'a> {
    pub chart: &'a Chart<'a>,
    /// The machines that have work, from the top.
    machines: Vec<MachineId>,
    /// Each machine's position among those.
    rows: Vec<usize>,
    row_height: f64,
    /// The size of the text in a row.
    pub font: f64,
    /// Where the time axis begins, and its length.
    pub left: f64,
    pub length: f64,
    pub horizon: Time,
    /// The jobs that have a lane below the machines.
    pub lanes: Vec<JobId>,
    /// Each operation that needs a changeover, and for how long.
    pub changeovers: Vec<(Placement, Time)>,
}

impl<'a> Drawing<'a> {
    pub fn new(chart: &'a Chart<'a>) -> Self {
        let instance = chart.shop.instance();
        let mut machines = chart.schedule.machines().to_vec();
        machines.sort_unstable();
        machines.dedup();
        let mut rows = vec![0; instance.machine_count()];
        for (row, machine) in machines.iter().enumerate() {
            rows[machine.index()] = row;
        }
        let row_height = (620.0 / machines.len() as f64).floor().clamp(13.0, 38.0);
        let font = (row_height - 4.0).min(FONT);
        let widths = machines.iter().map(|&m| text_width(&machine_name(chart.shop, m), font));
        let lanes = due_dates::lanes(chart);
        let widths = widths.chain(
            lanes.iter().map(|&job| text_width(&job_name(chart.shop, job), due_dates::FONT)),
        );
        let left = (MARGIN + 10.0 + widths.fold(0.0, f64::max).min(200.0)).ceil();
        let (length, horizon) = (WIDTH - left - MARGIN - 44.0, chart.schedule.makespan().max(1));
        let changeovers = changeovers(chart.shop, chart.schedule);
        Self { chart, machines, rows, row_height, font, left, length, horizon, lanes, changeovers }
    }

    pub fn x(&self, time: Time) -> f64 {
        self.left + self.length * time.min(self.horizon) as f64 / self.horizon as f64
    }

    fn y(&self, machine: MachineId) -> f64 {
        TOP + self.row_height * self.rows[machine.index()] as f64
    }

    /// The top and the height of a machine's bars.
    pub fn band(&self, machine: MachineId) -> (f64, f64) {
        let gap = (self.row_height / 8.0).floor();
        (self.y(machine) + gap, self.row_height - 2.0 * gap)
    }

    /// The baseline of text in the middle of a row.
    pub fn baseline(&self, machine: MachineId) -> f64 {
        self.y(machine) + self.row_height / 2.0 + 0.35 * self.font
    }

    pub fn below_machines(&self) -> f64 {
        TOP + self.row_height * self.machines.len() as f64
    }

    fn bottom(&self) -> f64 {
        self.below_machines() + self.lanes_height()
    }

    pub fn period(&self, start: Time, end: Time) -> String {
        let shop = self.chart.shop;
        let unit = shop.unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        let (length, [start, end]) =
            (shop.time(end - start), [start, end].map(|time| when(shop, time)));
        format!("{start} to {end} ({length}{unit})")
    }

    fn rows(&self, f: &mut Formatter) -> fmt::Result {
        let Self { left, length, row_height, font, .. } = *self;
        let (loads, right) = (loads(self.chart.shop, self.chart.schedule), WIDTH - MARGIN);
        writeln!(f, r#"<g font-size="{font}" text-anchor="end">"#)?;
        for (row, &machine) in self.machines.iter().enumerate() {
            let (y, baseline) = (self.y(machine), self.baseline(machine));
            let name = shortened(&machine_name(self.chart.shop, machine), font, 200.0);
            let busy =
                busy(self.chart.shop, self.chart.schedule, machine, loads[machine.index()].1);
            if row % 2 == 0 {
                let size = format!(r#"width="{length}" height="{row_height}""#);
                write!(f, r##"<rect x="{left}" y="{y}" {size} fill="#f3f5f8"/>"##)?;
            }
            write!(f, r#"<text x="{}" y="{baseline:.1}">{}</text>"#, left - 10.0, Escaped(name))?;
            writeln!(
                f,
                r#"<text x="{right}" y="{baseline:.1}" fill="{FAINT_INK}">{busy:.0}%</text>"#
            )?;
        }
        writeln!(f, r#"<text x="{right}" y="{}" fill="{FAINT_INK}">busy</text></g>"#, TOP - 8.0)
    }

    /// One `kind` of the machines' `periods` of rest.
    fn closed(&self, f: &mut Formatter, kind: &str, fill: &str, periods: Periods) -> fmt::Result {
        writeln!(f, r#"<g class="stops" fill="{fill}">"#)?;
        for period in self.visible(periods) {
            let (x, (y, height)) = (self.x(period.start), self.band(period.machine));
            let width = self.x(period.end) - x;
            write!(f, r#"<rect x="{x:.3}" y="{y}" width="{width:.3}" height="{height}">"#)?;
            let name = Escaped(machine_name(self.chart.shop, period.machine));
            writeln!(
                f,
                "<title>{kind}\n{name}\n{}</title></rect>",
                self.period(period.start, period.end)
            )?;
        }
        writeln!(f, "</g>")
    }

    fn visible(&self, periods: Periods) -> impl Iterator<Item = &Stop> {
        let instance = self.chart.shop.instance();
        let all = self.machines.iter().flat_map(move |&machine| periods(instance, machine));
        all.filter(|period| period.start < self.horizon)
    }

    fn now(&self, f: &mut Formatter) -> fmt::Result {
        let Some(now) = self.chart.now.filter(|&now| now <= self.horizon) else {
            return Ok(());
        };
        let (x, top, bottom) = (self.x(now), TOP - 4.0, self.bottom());
        write!(f, r#"<g class="now" data-x="{x:.3}" fill="{RED}" font-weight="600">"#)?;
        write!(f, r#"<path d="M{x:.3} {top}V{bottom}" stroke="{RED}" stroke-width="1.5"/>"#)?;
        let (y, now) = (top - 19.0, when(self.chart.shop, now));
        writeln!(f, r#"<text x="{x:.3}" y="{y}" text-anchor="middle">now: {now}</text></g>"#)
    }

    /// The legend's markup, and where it ends.
    fn legend(&self) -> (String, f64) {
        let instance = self.chart.shop.instance();
        let jobs = instance.jobs().filter(|_| instance.job_count() <= MAX_LEGEND_JOBS);
        let jobs = jobs.map(|job| {
            (
                format!(r#" data-job="{}""#, job.0),
                Colour(job).to_string(),
                job_name(self.chart.shop, job),
            )
        });
        let others = [
            (self.visible(Instance::stops).next().is_some(), HATCH, "Downtime"),
            (self.visible(Instance::breaks).next().is_some(), BREAK, "Break"),
            (!self.changeovers.is_empty(), CHANGEOVER, "Changeover"),
            (self.lanes.iter().any(|&job| self.delay(job) > 0), RED, "Late"),
        ];
        let others = others.into_iter().filter(|other| other.0);
        let others = others.map(|(_, fill, name)| (String::new(), fill.into(), name.into()));
        let (mut markup, mut x, mut y) = (String::new(), WIDTH, self.bottom() + 24.0);
        for (data, fill, name) in jobs.chain(others) {
            let name = shortened(&name, FONT, 220.0);
            let width = 32.0 + text_width(&name, FONT);
            if x + width > WIDTH - MARGIN {
                (x, y) = (self.left, y + LEGEND_LINE);
            }
            markup += &format!(
                "<g{data} transform=\"translate({x:.0} {y})\"><rect y=\"-10\" width=\"12\" \
                 height=\"12\" fill=\"{fill}\"/><text x=\"17\">{}</text></g>\n",
                Escaped(name)
            );
            x += width;
        }
        (markup, y)
    }
}

impl Display for Drawing<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self { chart, left, length, .. } = *self;
        let (legend, end) = self.legend();
        let (height, bottom) = (end + 16.0, self.bottom());
        let horizon = chart.shop.time(self.horizon);
        let clock = axis::seconds(chart.shop, self.horizon)
            .map(|[start, end]| format!(r#" data-start="{start}" data-end="{end}""#));
        let clock = clock.unwrap_or_default();
        let title = Escaped(shortened(chart.title, 18.0, WIDTH - 2.0 * MARGIN));
        let subtitle = Escaped(shortened(chart.subtitle, 13.0, WIDTH - 2.0 * MARGIN));
        writeln!(
            f,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"
 role="img" aria-label="Gantt chart of {title}" font-family="Helvetica, Arial, sans-serif" font-size="{FONT}" fill="{INK}"
 data-left="{left}" data-length="{length}" data-top="{TOP}" data-bottom="{bottom}" data-horizon="{horizon}"{clock}>
<defs><pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
<rect width="6" height="6" fill="#dde1e6"/><rect width="2" height="6" fill="#7b8794"/></pattern>
<clipPath id="plot"><rect x="{}" width="{}" height="{height}"/></clipPath></defs>
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text x="{MARGIN}" y="30" font-size="18" font-weight="600">{title}</text>
<text x="{MARGIN}" y="50" font-size="13" fill="{FAINT_INK}">{subtitle}</text>"##,
            left - 1.0,
            length + 2.0,
        )?;
        let placements = chart.schedule.placements(chart.shop.instance());
        self.rows(f)?;
        self.lane_names(f)?;
        axis::draw(f, chart.shop, self.horizon, [left, length], [TOP, bottom])?;
        writeln!(f, r#"<g clip-path="url(#plot)">"#)?;
        self.closed(f, "Break", BREAK, Instance::breaks)?;
        self.closed(f, "Downtime", HATCH, Instance::stops)?;
        self.bars(f, &placements)?;
        self.labels(f, &placements)?;
        writeln!(f, "</g>")?;
        self.now(f)?;
        writeln!(f, "<g class=\"legend\">\n{legend}</g></svg>")
    }
}

pub fn job_name(shop: &Shop, job: JobId) -> String {
    let kind = if shop.has_names() { "" } else { "Job " };
    format!("{kind}{}", shop.job(job))
}

pub fn machine_name(shop: &Shop, machine: MachineId) -> String {
    let kind = if shop.has_names() { "" } else { "Machine " };
    format!("{kind}{}", shop.machine(machine))
}
