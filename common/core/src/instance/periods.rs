//! The breaks and stops of all machines, merged so that none overlap.

use super::error::limit;
use super::lists::Lists;
use crate::{Calendar, InvalidInstance, Stop, Time};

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
            limit(breaks.all().len() + stops.all().len(), "breaks and stops")?;
        }
        let end = breaks.all().iter().chain(stops.all()).map(|period| period.end).max();
        let calendar = |machine| Calendar::new(breaks.get(machine), stops.get(machine));
        let calendars = end.map_or(Vec::new(), |_| (0..machines).map(calendar).collect());
        Ok(Self { breaks, stops, calendars, end: end.unwrap_or(0) })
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
    let met = &breaks[first..breaks.partition_point(|pause| pause.start < stop.end)];
    let starts = [stop.start].into_iter().chain(met.iter().map(|pause| pause.end));
    let ends = met.iter().map(|pause| pause.start).chain([stop.end]);
    let pieces = starts.zip(ends).filter(|(start, end)| start < end);
    pieces.map(move |(start, end)| Stop { start, end, ..stop })
}
