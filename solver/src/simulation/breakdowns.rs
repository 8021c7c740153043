//! One machine's breakdowns, on the clock of its calendar, which stands still at night.

use jssp_common::{MAX_TIME, Rng, Time};

/// Beyond this many, the machine is never repaired, and the run is refused as too long.
const MOST: usize = 1 << 24;

#[derive(Clone, Copy, Debug)]
pub(super) struct Outage {
    pub start: Time,
    pub end: Time,
    /// The machine's time in working order before it.
    uptime: Time,
}

/// Drawn as far as they are asked for, which does not change them.
#[derive(Clone, Debug)]
pub(super) struct Outages {
    drawn: Vec<Outage>,
    up: f64,
    repair: f64,
    rng: Rng,
}

/// An exponential time with this `mean`, to the nearest tick.
pub(super) fn exponential(mean: f64, rng: &mut Rng) -> Time {
    (-mean * (1.0 - rng.unit()).ln()).round().min(MAX_TIME as f64) as Time
}

impl Outages {
    pub fn new((up, repair): (f64, f64), rng: Rng) -> Self {
        Self { drawn: Vec::new(), up, repair, rng }
    }

    /// The first that `is_past` does not hold for.
    fn first_unless(&mut self, is_past: impl Fn(&Outage) -> bool) -> Outage {
        while self.drawn.last().is_none_or(&is_past) {
            let (since, uptime) = self.drawn.last().map_or((0, 0), |last| (last.end, last.uptime));
            let up = exponential(self.up, &mut self.rng).max(1);
            let (start, uptime) = (since + up, uptime + up);
            if self.drawn.len() == MOST || since > MAX_TIME {
                return Outage { start, end: 4 * MAX_TIME, uptime };
            }
            let end = start + exponential(self.repair, &mut self.rng);
            self.drawn.push(Outage { start, end, uptime });
        }
        self.drawn[self.drawn.partition_point(is_past)]
    }

    /// The first that is not over at `clock`.
    pub fn next(&mut self, clock: Time) -> Outage {
        self.first_unless(|outage| outage.end <= clock)
    }

    /// The time in working order before `clock`.
    pub fn uptime(&mut self, clock: Time) -> Time {
        let next = self.next(clock);
        next.uptime - (next.start - clock).max(0)
    }

    /// The first reading of the clock at which the machine has had this `uptime`.
    pub fn clock_at(&mut self, uptime: Time) -> Time {
        let next = self.first_unless(|outage| outage.uptime < uptime);
        if next.uptime < uptime { next.end } else { next.start - (next.uptime - uptime) }
    }

    /// Draws all that begins after `clock` from another generator.
    #[cfg(test)]
    pub fn redraw_after(&mut self, clock: Time, rng: Rng) {
        self.first_unless(|outage| outage.start <= clock);
        self.drawn.truncate(self.drawn.partition_point(|outage| outage.start <= clock) + 1);
        self.rng = rng;
        let later = exponential(self.up, &mut self.rng);
        let next = self.drawn.last_mut().expect("one was just drawn");
        *next = Outage {
            start: next.start + later,
            end: next.end + later,
            uptime: next.uptime + later,
        };
    }
}
