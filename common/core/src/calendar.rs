//! Arithmetic on one machine's breaks and stops, in logarithmic time.
//!
//! A machine's *clock* counts its working time, and stands still in every break and stop. On that
//! clock a break vanishes, and a stop is a point that no operation may straddle.

use crate::elements::{Stop, Time};

/// One machine's breaks and stops.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Calendar {
    closures: Vec<Closure>,
}

/// A break or a stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Closure {
    start: Time,
    end: Time,
    /// The clock's reading throughout.
    clock: Time,
    is_stop: bool,
    /// The first stop from this closure on, or a position past the end.
    next_stop: u32,
    /// For a stop: the working time from it to the next stop.
    room: Time,
    /// For a stop: the first later one with more `room`.
    roomier: u32,
}

/// A position past the end of any calendar.
const NO_STOP: u32 = u32::MAX;

impl Closure {
    fn unlinked(&Stop { start, end, .. }: &Stop, is_stop: bool) -> Self {
        Self {
            start,
            end,
            clock: 0,
            is_stop,
            next_stop: NO_STOP,
            room: Time::MAX,
            roomier: NO_STOP,
        }
    }
}

/// Fills in `next_stop`, `room` and `roomier`, from the last closure to the first.
fn link_stops(closures: &mut [Closure]) {
    let mut next_stop = NO_STOP;
    for position in (0..closures.len()).rev() {
        if closures[position].is_stop {
            if next_stop != NO_STOP {
                let room = closures[next_stop as usize].clock - closures[position].clock;
                // The last stop has unlimited room, so this ends.
                let mut roomier = next_stop;
                while closures[roomier as usize].room <= room {
                    roomier = closures[roomier as usize].roomier;
                }
                closures[position].room = room;
                closures[position].roomier = roomier;
            }
            next_stop = position as u32;
        }
        closures[position].next_stop = next_stop;
    }
}

impl Calendar {
    pub(crate) const OPEN: &Self = &Self { closures: Vec::new() };

    /// No two of the periods overlap.
    pub(crate) fn new(breaks: &[Stop], stops: &[Stop]) -> Self {
        let mut closures = Vec::with_capacity(breaks.len() + stops.len());
        closures.extend(breaks.iter().map(|period| Closure::unlinked(period, false)));
        closures.extend(stops.iter().map(|period| Closure::unlinked(period, true)));
        closures.sort_by_key(|closure| closure.start);
        let mut closed_so_far = 0;
        for closure in &mut closures {
            closure.clock = closure.start - closed_so_far;
            closed_so_far += closure.end - closure.start;
        }
        link_stops(&mut closures);
        Self { closures }
    }

    /// Whether the machine has no break and no stop.
    #[inline]
    pub fn is_always_open(&self) -> bool {
        self.closures.is_empty()
    }

    /// The position of the first closure that is not over at `time`.
    #[inline]
    fn ahead(&self, time: Time) -> usize {
        self.closures.partition_point(|closure| closure.end <= time)
    }

    /// The working time before `time`.
    #[inline]
    pub fn clock(&self, time: Time) -> Time {
        match (self.closures.get(self.ahead(time)), self.closures.last()) {
            (Some(next), _) => next.clock - (next.start - time).max(0),
            (None, Some(last)) => last.clock + (time - last.end),
            (None, None) => time,
        }
    }

    /// The working time from `time` to the next stop, if there is one.
    #[inline]
    pub fn room(&self, time: Time) -> Option<Time> {
        let next = self.closures.get(self.ahead(time))?;
        let stop = self.closures.get(next.next_stop as usize)?;
        Some(stop.clock - next.clock + (next.start - time).max(0))
    }

    /// The first moment at which the machine has had `clock` working time.
    #[inline]
    pub fn time_at(&self, clock: Time) -> Time {
        self.time_after(self.closures.partition_point(|closure| closure.clock < clock), clock)
    }

    /// The moment with this `clock` that comes after the first `closures`.
    #[inline]
    fn time_after(&self, closures: usize, clock: Time) -> Time {
        self.closures[..closures].last().map_or(clock, |last| last.end + (clock - last.clock))
    }

    /// When `work` that begins at `from` is done, if it pauses for breaks and stops alike, as a
    /// changeover does.
    #[inline]
    pub fn worked_off(&self, from: Time, work: Time) -> Time {
        if self.is_always_open() || work <= 0 {
            return from + work;
        }
        self.time_at(self.clock(from) + work)
    }

    /// The first start from `earliest` of an operation that pauses for breaks and meets no stop,
    /// and the moment when its work is then done.
    ///
    /// An operation without duration may stand at the first instant of a stop, but not of a break.
    #[inline]
    pub fn place(&self, earliest: Time, duration: Time) -> (Time, Time) {
        let ahead = self.ahead(earliest);
        match self.closures.get(ahead) {
            Some(next) if next.start <= earliest + duration => {
                self.place_near(ahead, earliest, duration)
            }
            _ => (earliest, earliest + duration),
        }
    }

    /// [`Self::place`] for an operation that meets the closure at the position `ahead`.
    fn place_near(&self, ahead: usize, earliest: Time, duration: Time) -> (Time, Time) {
        if duration == 0 {
            let start = self.first_allowed_instant(ahead, earliest);
            return (start, start);
        }
        let next = &self.closures[ahead];
        let mut start_clock = next.clock - (next.start - earliest).max(0);
        if let Some(mut stop) = self.closures.get(next.next_stop as usize)
            && stop.clock < start_clock + duration
        {
            // It does not fit before the next stop, so it follows the first stop with enough room.
            while stop.room < duration {
                stop = &self.closures[stop.roomier as usize];
            }
            start_clock = stop.clock;
        }
        let start =
            if start_clock < next.clock { earliest } else { self.last_time_at(start_clock) };
        (start, self.time_at(start_clock + duration))
    }

    /// The first moment from `earliest` at which an operation without duration may stand.
    fn first_allowed_instant(&self, ahead: usize, earliest: Time) -> Time {
        let mut start = earliest;
        for closure in &self.closures[ahead..] {
            if start < closure.start || (start == closure.start && closure.is_stop) {
                break;
            }
            start = closure.end;
        }
        start
    }

    /// The moment at which the clock moves on from this reading.
    fn last_time_at(&self, clock: Time) -> Time {
        self.time_after(self.closures.partition_point(|closure| closure.clock <= clock), clock)
    }

    /// The last start of an operation that is done by `end_by`, if there is one from 0 on.
    pub fn latest_start(&self, end_by: Time, duration: Time) -> Option<Time> {
        let begun = &self.closures[..self.closures.partition_point(|c| c.start <= end_by)];
        let start = if duration == 0 {
            last_allowed_instant(begun, end_by)
        } else {
            let mut end_clock = self.clock(end_by);
            for closure in begun.iter().rev() {
                if closure.clock <= end_clock - duration {
                    break;
                }
                // The work would span this closure. It may pause for a break, but not for a stop.
                if closure.is_stop {
                    end_clock = closure.clock;
                }
            }
            self.last_time_at(end_clock - duration)
        };
        (start >= 0).then_some(start)
    }
}

/// The last moment up to `latest` at which an operation without duration may stand, given the
/// closures that have `begun` by then.
fn last_allowed_instant(begun: &[Closure], latest: Time) -> Time {
    let mut start = latest;
    for closure in begun.iter().rev() {
        if closure.end <= start {
            break;
        }
        if closure.is_stop {
            return closure.start;
        }
        start = closure.start - 1;
    }
    start
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::elements::MachineId;
    use crate::random::{Rng, Stream};

    #[derive(Clone, Copy, PartialEq)]
    enum Tick {
        Open,
        Break,
        Stop,
    }

    /// The end of work that starts at `start`, found tick by tick, if it may start there.
    fn walked(ticks: &[Tick], start: usize, mut work: Time) -> Option<usize> {
        let tick = |time: usize| ticks.get(time).copied().unwrap_or(Tick::Open);
        let is_within_stop =
            start > 0 && tick(start - 1) == Tick::Stop && tick(start) == Tick::Stop;
        if tick(start) == Tick::Break || is_within_stop {
            return None;
        }
        let mut time = start;
        while work > 0 {
            match tick(time) {
                Tick::Stop => return None,
                Tick::Open => work -= 1,
                Tick::Break => {}
            }
            time += 1;
        }
        Some(time)
    }

    #[test]
    fn the_arithmetic_agrees_with_a_walk_tick_by_tick() {
        let mut rng = Rng::new(Stream::Test, &[]);
        for _ in 0..300 {
            let kinds = [Tick::Open, Tick::Open, Tick::Break, Tick::Stop];
            let runs = (0..rng.below(16)).map(|_| vec![kinds[rng.below(4)]; 1 + rng.below(3)]);
            let ticks = runs.collect::<Vec<_>>().concat();
            let periods = |kind| {
                let mut end = 0;
                let runs = ticks.chunk_by(|a, b| a == b).filter_map(|run| {
                    end += run.len() as Time;
                    let start = end - run.len() as Time;
                    (run[0] == kind).then_some(Stop { machine: MachineId(0), start, end })
                });
                runs.collect::<Vec<_>>()
            };
            let calendar = Calendar::new(&periods(Tick::Break), &periods(Tick::Stop));
            let is_open = |time: &usize| ticks.get(*time).is_none_or(|&tick| tick == Tick::Open);
            for (time, work) in (0..50).flat_map(|time| (0..7).map(move |work| (time, work))) {
                let run = |start| Some((start as Time, walked(&ticks, start, work)? as Time));
                let at = time as Time;
                assert_eq!(Some(calendar.place(at, work)), (time..).find_map(run));
                let latest = (0..=time).rev().filter_map(run).find(|&(_, end)| end <= at);
                assert_eq!(calendar.latest_start(at, work), latest.map(|(start, _)| start));
                assert_eq!(calendar.clock(at), (0..time).filter(is_open).count() as Time);
                let last = (time..).filter(is_open).take(work as usize).last();
                assert_eq!(calendar.worked_off(at, work), last.map_or(at, |last| last as Time + 1));
            }
        }
    }
}
