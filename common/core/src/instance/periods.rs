//! The breaks and stops of all machines, merged so that none overlap.

use super::error::{InvalidInstance, check_count};
use super::lists::Lists;
use crate::calendar::Calendar;
use crate::elements::{Stop, Time};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Periods {
    /// By machine and start. No two of a machine touch.
    pub breaks: Lists<Stop>,
    /// The same, with the breaks cut out.
    pub stops: Lists<Stop>,
    /// One for each machine, or none if there are no periods.
    pub calendars: Vec<Calendar>,
    /// When the last period ends.
    pub end: Time,
}

impl Periods {
    /// These periods and some more.
    pub fn with(
        &self,
        machines: usize,
        breaks: impl IntoIterator<Item = Stop>,
        stops: impl IntoIterator<Item = Stop>,
    ) -> Result<Self, InvalidInstance> {
        let breaks = merged(machines, self.breaks.all(), breaks, InvalidInstance::InvalidBreak)?;
        let stops = merged(machines, self.stops.all(), stops, InvalidInstance::InvalidStop)?;
        let by_machine = |periods: Vec<Stop>| {
            Lists::new(machines, periods.into_iter().map(|period| (period.machine.index(), period)))
        };
        let breaks = by_machine(breaks);
        let pieces = stops.iter().flat_map(|&stop| outside(stop, breaks.get(stop.machine.index())));
        let stops = by_machine(pieces.collect());
        if !breaks.all().is_empty() {
            check_count(breaks.all().len() + stops.all().len(), "breaks and stops")?;
        }
        let mut periods = Self { breaks, stops, calendars: Vec::new(), end: 0 };
        let all = periods.breaks.all().iter().chain(periods.stops.all());
        if let Some(end) = all.map(|period| period.end).max() {
            periods.end = end;
            for machine in 0..machines {
                let calendar =
                    Calendar::new(periods.breaks.get(machine), periods.stops.get(machine));
                periods.calendars.push(calendar);
            }
        }
        Ok(periods)
    }
}

/// Sorted by machine and start, with those that overlap or touch as one.
fn merged(
    machines: usize,
    old: &[Stop],
    new: impl IntoIterator<Item = Stop>,
    invalid: fn(Stop) -> InvalidInstance,
) -> Result<Vec<Stop>, InvalidInstance> {
    let mut periods = old.to_vec();
    for period in new {
        if period.machine.index() >= machines {
            return Err(InvalidInstance::UnknownMachine { machine: period.machine, machines });
        }
        if period.start < 0 || period.end <= period.start {
            return Err(invalid(period));
        }
        periods.push(period);
    }
    periods.sort_unstable();
    periods.dedup_by(|later, earlier| {
        let touches = later.machine == earlier.machine && later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    Ok(periods)
}

/// The pieces of `stop` that lie outside its machine's `breaks`.
fn outside(stop: Stop, breaks: &[Stop]) -> impl Iterator<Item = Stop> {
    let first = breaks.partition_point(|pause| pause.end <= stop.start);
    let past_last = breaks.partition_point(|pause| pause.start < stop.end);
    let overlapping = &breaks[first..past_last];
    // A piece runs from the stop's start or a break's end to the next break or the stop's end.
    let starts = std::iter::once(stop.start).chain(overlapping.iter().map(|pause| pause.end));
    let ends = overlapping.iter().map(|pause| pause.start).chain([stop.end]);
    let pieces = starts.zip(ends).filter(|(start, end)| start < end);
    pieces.map(move |(start, end)| Stop { start, end, ..stop })
}
