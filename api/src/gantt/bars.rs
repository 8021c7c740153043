//! The work on the machines: a bar for each stretch of an operation or a changeover, and a thin one
//! where an operation pauses for a break.

use std::fmt::{self, Formatter};

use jssp_common::{Placement, Stop, Time};

use super::svg::{CHANGEOVER, Drawing, INK, RED, job_name, machine_name};
use crate::markup::{Colour, Escaped, shortened, text_width};

/// The parts of a time that lie outside the sorted `periods`.
fn outside((start, end): (Time, Time), periods: &[Stop]) -> Vec<(Time, Time)> {
    let later = &periods[periods.partition_point(|period| period.end <= start)..];
    let met = &later[..later.partition_point(|period| period.start < end)];
    let starts = [start].into_iter().chain(met.iter().map(|period| period.end));
    let parts = starts.zip(met.iter().map(|period| period.start).chain([end]));
    parts.filter(|(from, to)| from < to || start == end).collect()
}

impl Drawing<'_> {
    /// A box over a time, in the middle `share` of a band, which the page's script can zoom.
    pub fn bar(
        &self,
        f: &mut Formatter,
        (start, end): (Time, Time),
        ((top, height), share): ((f64, f64), f64),
        attributes: &str,
        title: &str,
    ) -> fmt::Result {
        let (x, y, height) = (self.x(start), top + height * (1.0 - share) / 2.0, height * share);
        // A bar of no width is not drawn at all, not even its outline.
        let width = (self.x(end) - x).max(0.001);
        write!(
            f,
            r#"<rect x="{x:.3}" y="{y}" width="{width:.3}" height="{height}" {attributes}>"#
        )?;
        writeln!(f, "<title>{title}</title></rect>")
    }

    /// When an operation is worked on.
    fn stretches(&self, placement: &Placement) -> Vec<(Time, Time)> {
        let breaks = self.chart.shop.instance().breaks(placement.machine);
        outside((placement.start, placement.end), breaks)
    }

    pub fn bars(&self, f: &mut Formatter, placements: &[Placement]) -> fmt::Result {
        // Outlines would bury bars that are a few pixels wide.
        let mean = self.length * self.chart.shop.instance().total_work() as f64
            / (self.horizon as f64 * placements.len() as f64);
        let outline = (mean / 40.0).clamp(0.1, 0.6);
        writeln!(f, r#"<g class="bars" stroke="{INK}" stroke-width="{outline:.2}">"#)?;
        self.changeovers.iter().try_for_each(|(next, time)| self.changeover(f, next, *time))?;
        placements.iter().try_for_each(|placement| self.operation(f, placement))?;
        self.lane_bars(f)?;
        writeln!(f, "</g>")
    }

    fn operation(&self, f: &mut Formatter, placement: &Placement) -> fmt::Result {
        let (shop, &Placement { job, operation, machine, start, end }) =
            (self.chart.shop, placement);
        let is_kept = self.chart.now.is_some_and(|now| start < now);
        let (paler, kept) = if is_kept { (r#" opacity=".5""#, ", kept") } else { ("", "") };
        let attributes = format!(r#"fill="{}"{paler} data-job="{}""#, Colour(job), job.0);
        let which = match shop.step(job, operation) {
            Some(step) => format!("Step {step}"),
            None => format!("Operation {operation}"),
        };
        let (name, on) = (
            Escaped(job_name(self.chart.shop, job)),
            Escaped(machine_name(self.chart.shop, machine)),
        );
        let title = format!("{name}\n{which} · {on}\n{}{kept}", self.period(start, end));
        let (band, stretches) = (self.band(machine), self.stretches(placement));
        for &[(_, from), (to, _)] in stretches.array_windows() {
            let title = format!("{title}\nPaused {}", self.period(from, to));
            self.bar(
                f,
                (from, to),
                (band, 0.25),
                &format!("{attributes} data-plain=\"\""),
                &title,
            )?;
        }
        stretches
            .iter()
            .try_for_each(|&time| self.bar(f, time, (band, 1.0), &attributes, &title))?;
        match shop.instance().due(job).filter(|&due| due < end && start < end) {
            Some(due) => self.overdue(f, placement, due),
            None => Ok(()),
        }
    }

    /// A red edge under the work that is done after its job is `due`.
    fn overdue(&self, f: &mut Formatter, placement: &Placement, due: Time) -> fmt::Result {
        let (top, height) = self.band(placement.machine);
        let edge = (top + 0.85 * height, 0.15 * height);
        let attributes =
            format!(r#"fill="{RED}" stroke="none" data-job="{}" data-plain="""#, placement.job.0);
        let title = self.due_title(placement.job);
        let late = self.stretches(placement).into_iter().filter(|&(_, end)| due < end);
        late.map(|(start, end)| (start.max(due), end))
            .try_for_each(|time| self.bar(f, time, (edge, 1.0), &attributes, &title))
    }

    /// A changeover, as late as it can be before the `next` operation.
    fn changeover(&self, f: &mut Formatter, next: &Placement, time: Time) -> fmt::Result {
        let (shop, instance, machine) = (self.chart.shop, self.chart.shop.instance(), next.machine);
        let calendar = instance.calendar(machine);
        let done = calendar.clock(next.start);
        let (start, end) = (calendar.time_at(done - time + 1) - 1, calendar.time_at(done));
        let family = next.operation_in(instance).and_then(|operation| instance.family(operation));
        let to = family.map(|family| format!(" to {}", Escaped(shop.family(family))));
        let (on, period) =
            (Escaped(machine_name(self.chart.shop, machine)), self.period(start, end));
        let title = format!("Changeover{}\n{on}\n{period}", to.unwrap_or_default());
        let attributes = format!(r#"fill="{CHANGEOVER}" stroke="none""#);
        let shifts = outside((start, end), instance.breaks(machine)).into_iter();
        (shifts.flat_map(|shift| outside(shift, instance.stops(machine))))
            .try_for_each(|time| self.bar(f, time, (self.band(machine), 0.5), &attributes, &title))
    }

    pub fn labels(&self, f: &mut Formatter, placements: &[Placement]) -> fmt::Result {
        let (shop, font) = (self.chart.shop, self.font.min(11.0));
        writeln!(
            f,
            r#"<g class="labels" font-size="{font}" text-anchor="middle" pointer-events="none">"#
        )?;
        for placement in placements {
            let name = shop.job(placement.job).to_string();
            for (start, end) in self.stretches(placement) {
                let (from, to) = (self.x(start), self.x(end));
                let room = to - from - 3.0;
                // The first digits of a number would name another job.
                if text_width(&name, font) <= room || shop.has_names() && room >= 4.0 * font {
                    let (x, y) = ((from + to) / 2.0, self.baseline(placement.machine));
                    let name = Escaped(shortened(&name, font, room));
                    writeln!(f, r#"<text x="{x:.1}" y="{y:.1}">{name}</text>"#)?;
                }
            }
        }
        writeln!(f, "</g>")
    }
}
