//! One machine's breakdowns, on the clock of its calendar, which stands still at night.

use jssp_common::{MAX_TIME, Rng, Time};

/// Beyond this many, the machine is never repaired, and the run is refused as too long.
const MOST_BREAKDOWNS: usize = 1 << 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Breakdown {
    pub start: Time,
    pub end: Time,
    /// The machine's time in working order before it.
    uptime: Time,
}

/// A machine's breakdowns are drawn only as far as they are asked for. How far that is changes none
/// of them.
#[derive(Clone, Debug)]
pub(crate) struct Breakdowns {
    drawn: Vec<Breakdown>,
    mean_uptime: f64,
    mean_repair: f64,
    rng: Rng,
}

/// An exponential time with this `mean`, to the nearest tick.
pub(super) fn exponential(mean: f64, rng: &mut Rng) -> Time {
    (-mean * (1.0 - rng.unit()).ln()).round().min(MAX_TIME as f64) as Time
}

impl Breakdowns {
    pub fn new(mean_uptime: f64, mean_repair: f64, rng: Rng) -> Self {
        Self { drawn: Vec::new(), mean_uptime, mean_repair, rng }
    }

    /// The first breakdown for which `is_past` is false.
    fn first_unless(&mut self, is_past: impl Fn(&Breakdown) -> bool) -> Breakdown {
        while self.drawn.last().is_none_or(&is_past) {
            let last = self.drawn.last();
            let repaired = last.map_or(0, |last| last.end);
            let time_to_failure = exponential(self.mean_uptime, &mut self.rng).max(1);
            let start = repaired + time_to_failure;
            let uptime = last.map_or(0, |last| last.uptime) + time_to_failure;
            if self.drawn.len() == MOST_BREAKDOWNS || repaired > MAX_TIME {
                return Breakdown { start, end: 4 * MAX_TIME, uptime };
            }
            let end = start + exponential(self.mean_repair, &mut self.rng);
            self.drawn.push(Breakdown { start, end, uptime });
        }
        self.drawn[self.drawn.partition_point(is_past)]
    }

    /// The first breakdown that is not over at `clock`.
    pub fn next(&mut self, clock: Time) -> Breakdown {
        self.first_unless(|breakdown| breakdown.end <= clock)
    }

    /// The time in working order before `clock`.
    pub fn uptime(&mut self, clock: Time) -> Time {
        let next = self.next(clock);
        next.uptime - (next.start - clock).max(0)
    }

    /// The first reading of the clock at which the machine has had this `uptime`.
    pub fn clock_at(&mut self, uptime: Time) -> Time {
        let next = self.first_unless(|breakdown| breakdown.uptime < uptime);
        if next.uptime < uptime { next.end } else { next.start - (next.uptime - uptime) }
    }

    /// Draws all that begins after `clock` from another generator.
    #[cfg(test)]
    pub fn redraw_after(&mut self, clock: Time, rng: Rng) {
        self.first_unless(|breakdown| breakdown.start <= clock);
        self.drawn.truncate(self.drawn.partition_point(|breakdown| breakdown.start <= clock) + 1);
        self.rng = rng;
        let later = exponential(self.mean_uptime, &mut self.rng);
        let next = self.drawn.last_mut().expect("one was just drawn");
        *next = Breakdown {
            start: next.start + later,
            end: next.end + later,
            uptime: next.uptime + later,
        };
    }
}
