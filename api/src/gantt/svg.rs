//! The drawing. It has no script and no style sheet, so that any viewer shows it; the page's
//! script finds its parts by their classes.

use std::fmt::{self, Display, Formatter};

use jssp_common::{JobId, MachineId, Placement, Time};

use super::Chart;
use crate::markup::{Colour, Escaped, shortened, text_width};

const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 24.0;
/// Room for the titles and the upper axis.
const TOP: f64 = 92.0;
const FONT: f64 = 12.0;
const LEGEND_LINE: f64 = 20.0;
/// With more jobs, colours are too alike for a legend to help.
const MAX_LEGEND_JOBS: usize = 30;
const INK: &str = "#1f2933";
const FAINT_INK: &str = "#5f6b7a";

pub struct Drawing<'a> {
    chart: &'a Chart<'a>,
    /// The machines that have work, from the top.
    machines: Vec<MachineId>,
    /// Each machine's position among those.
    rows: Vec<usize>,
    row_height: f64,
    /// The size of the text in a row.
    font: f64,
    /// Where the time axis begins, and its length.
    left: f64,
    length: f64,
    horizon: Time,
}

impl<'a> Drawing<'a> {
    pub fn new(chart: &'a Chart<'a>) -> Self {
        let instance = chart.shop.instance();
        let mut machines: Vec<_> = instance.operations().iter().map(|step| step.machine).collect();
        machines.sort_unstable();
        machines.dedup();
        let mut rows = vec![0; instance.machine_count()];
        for (row, machine) in machines.iter().enumerate() {
            rows[machine.index()] = row;
        }
        let row_height = (620.0 / machines.len() as f64).floor().clamp(13.0, 38.0);
        let font = (row_height - 4.0).min(FONT);
        let widths = machines.iter().map(|&m| text_width(&machine_name(chart, m), font));
        let left = (MARGIN + 10.0 + widths.fold(0.0, f64::max).min(200.0)).ceil();
        let (length, horizon) = (WIDTH - left - MARGIN - 44.0, chart.schedule.makespan().max(1));
        Self { chart, machines, rows, row_height, font, left, length, horizon }
    }

    fn x(&self, time: Time) -> f64 {
        self.left + self.length * time.min(self.horizon) as f64 / self.horizon as f64
    }

    fn y(&self, machine: MachineId) -> f64 {
        TOP + self.row_height * self.rows[machine.index()] as f64
    }

    /// The top and the height of a machine's bars.
    fn band(&self, machine: MachineId) -> (f64, f64) {
        let gap = (self.row_height / 8.0).floor();
        (self.y(machine) + gap, self.row_height - 2.0 * gap)
    }

    /// The baseline of text in the middle of a row.
    fn baseline(&self, machine: MachineId) -> f64 {
        self.y(machine) + self.row_height / 2.0 + 0.35 * self.font
    }

    fn bottom(&self) -> f64 {
        TOP + self.row_height * self.machines.len() as f64
    }

    fn period(&self, start: Time, end: Time) -> String {
        let shop = self.chart.shop;
        let unit = shop.unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        let [start, end, length] = [start, end, end - start].map(|time| shop.time(time));
        format!("{start} to {end} ({length}{unit})")
    }

    fn rows(&self, f: &mut Formatter) -> fmt::Result {
        let Self { left, length, row_height, font, .. } = *self;
        let (loads, right) = (self.chart.shop.instance().machine_loads(), WIDTH - MARGIN);
        writeln!(f, r#"<g font-size="{font}" text-anchor="end">"#)?;
        for (row, &machine) in self.machines.iter().enumerate() {
            let (y, baseline) = (self.y(machine), self.baseline(machine));
            let name = shortened(&machine_name(self.chart, machine), font, 200.0);
            let busy = 100.0 * loads[machine.index()] as f64 / self.horizon as f64;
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

    /// Marks at round times: 1, 2 or 5 times a power of ten apart.
    fn axis(&self, f: &mut Formatter) -> fmt::Result {
        let (shop, bottom) = (self.chart.shop, self.bottom());
        let room = text_width(&shop.time(self.horizon).to_string(), FONT).max(40.0) + 30.0;
        let steps = (0..18).flat_map(|power| [1, 2, 5].map(|n| n * Time::pow(10, power)));
        let mut steps = steps.filter(|&s| s as f64 * self.length >= room * self.horizon as f64);
        let step = steps.next().unwrap_or(self.horizon);
        writeln!(f, r#"<g class="axis" text-anchor="middle" fill="{FAINT_INK}">"#)?;
        for time in (0..=self.horizon / step).map(|count| count * step) {
            let (x, time) = (self.x(time), shop.time(time));
            write!(f, r##"<path d="M{x:.1} {}V{}" stroke="#d5dae1"/>"##, TOP - 4.0, bottom + 4.0)?;
            for y in [TOP - 8.0, bottom + 17.0] {
                write!(f, r#"<text x="{x:.1}" y="{y}">{time}</text>"#)?;
            }
            writeln!(f)?;
        }
        writeln!(f, "</g>")
    }

    fn stops(&self, f: &mut Formatter) -> fmt::Result {
        let instance = self.chart.shop.instance();
        let stops = self.machines.iter().flat_map(|&machine| instance.stops(machine));
        writeln!(f, r#"<g class="stops" fill="url(#hatch)">"#)?;
        for stop in stops.filter(|stop| stop.start < self.horizon) {
            let (x, (y, height)) = (self.x(stop.start), self.band(stop.machine));
            let width = self.x(stop.end) - x;
            write!(f, r#"<rect x="{x:.3}" y="{y}" width="{width:.3}" height="{height}">"#)?;
            let name = Escaped(machine_name(self.chart, stop.machine));
            writeln!(
                f,
                "<title>Downtime\n{name}\n{}</title></rect>",
                self.period(stop.start, stop.end)
            )?;
        }
        writeln!(f, "</g>")
    }

    fn bars(&self, f: &mut Formatter, placements: &[Placement]) -> fmt::Result {
        let shop = self.chart.shop;
        // Outlines would bury bars that are a few pixels wide.
        let mean = self.length * shop.instance().total_work() as f64
            / (self.horizon as f64 * placements.len() as f64);
        let outline = (mean / 40.0).clamp(0.1, 0.6);
        writeln!(f, r#"<g class="bars" stroke="{INK}" stroke-width="{outline:.2}">"#)?;
        for &Placement { job, operation, machine, start, end } in placements {
            let (x, (y, height), colour) = (self.x(start), self.band(machine), Colour(job));
            // A bar of no width is not drawn at all, not even its outline.
            let width = (self.x(end) - x).max(0.001);
            write!(f, r#"<rect x="{x:.3}" y="{y}" width="{width:.3}" height="{height}""#)?;
            let is_kept = self.chart.now.is_some_and(|now| start < now);
            let (paler, kept) = if is_kept { (r#" opacity=".5""#, ", kept") } else { ("", "") };
            write!(f, r#" fill="{colour}"{paler} data-job="{}"><title>"#, job.0)?;
            writeln!(f, "{}", Escaped(job_name(self.chart, job)))?;
            match shop.step(job, operation) {
                Some(step) => write!(f, "Step {step}")?,
                None => write!(f, "Operation {operation}")?,
            }
            let (name, period) =
                (Escaped(machine_name(self.chart, machine)), self.period(start, end));
            writeln!(f, " · {name}\n{period}{kept}</title></rect>")?;
        }
        writeln!(f, "</g>")
    }

    fn labels(&self, f: &mut Formatter, placements: &[Placement]) -> fmt::Result {
        let font = self.font.min(11.0);
        writeln!(
            f,
            r#"<g class="labels" font-size="{font}" text-anchor="middle" pointer-events="none">"#
        )?;
        for placement in placements {
            let (from, to) = (self.x(placement.start), self.x(placement.end));
            let (name, room) = (self.chart.shop.job(placement.job).to_string(), to - from - 3.0);
            // The first digits of a number would name another job.
            if text_width(&name, font) <= room || self.chart.shop.has_names() && room >= 4.0 * font
            {
                let (x, y) = ((from + to) / 2.0, self.baseline(placement.machine));
                let name = Escaped(shortened(&name, font, room));
                writeln!(f, r#"<text x="{x:.1}" y="{y:.1}">{name}</text>"#)?;
            }
        }
        writeln!(f, "</g>")
    }

    fn now(&self, f: &mut Formatter) -> fmt::Result {
        let Some(now) = self.chart.now.filter(|&now| now <= self.horizon) else {
            return Ok(());
        };
        let (x, top, bottom) = (self.x(now), TOP - 4.0, self.bottom());
        write!(f, r##"<g class="now" data-x="{x:.3}" fill="#c0262d" font-weight="600">"##)?;
        write!(f, r##"<path d="M{x:.3} {top}V{bottom}" stroke="#c0262d" stroke-width="1.5"/>"##)?;
        let (y, now) = (top - 19.0, self.chart.shop.time(now));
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
                job_name(self.chart, job),
            )
        });
        let has_stops = instance.downtime().iter().any(|stop| stop.start < self.horizon);
        let downtime = has_stops.then(|| (String::new(), "url(#hatch)".into(), "Downtime".into()));
        let (mut markup, mut x, mut y) = (String::new(), WIDTH, self.bottom() + 24.0);
        for (data, fill, name) in jobs.chain(downtime) {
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
        let title = Escaped(shortened(chart.title, 18.0, WIDTH - 2.0 * MARGIN));
        let subtitle = Escaped(shortened(chart.subtitle, 13.0, WIDTH - 2.0 * MARGIN));
        writeln!(
            f,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"
 role="img" aria-label="Gantt chart of {title}" font-family="Helvetica, Arial, sans-serif" font-size="{FONT}" fill="{INK}"
 data-left="{left}" data-length="{length}" data-top="{TOP}" data-bottom="{bottom}" data-horizon="{horizon}">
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
        self.axis(f)?;
        writeln!(f, r#"<g clip-path="url(#plot)">"#)?;
        self.stops(f)?;
        self.bars(f, &placements)?;
        self.labels(f, &placements)?;
        writeln!(f, "</g>")?;
        self.now(f)?;
        writeln!(f, "<g class=\"legend\">\n{legend}</g></svg>")
    }
}

fn job_name(chart: &Chart, job: JobId) -> String {
    let kind = if chart.shop.has_names() { "" } else { "Job " };
    format!("{kind}{}", chart.shop.job(job))
}

fn machine_name(chart: &Chart, machine: MachineId) -> String {
    let kind = if chart.shop.has_names() { "" } else { "Machine " };
    format!("{kind}{}", chart.shop.machine(machine))
}
