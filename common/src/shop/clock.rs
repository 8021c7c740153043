//! How a shop's times relate to dates.

use std::time::UNIX_EPOCH;

use super::amount::{Amount, Unit};
use super::local_time::{DateOrder, LocalTime, SECONDS_PER_DAY};
use crate::messages::{Dialect, Problem, Setting};

/// A shop's unit of time and its start, with what is needed to read more dates for it later.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clock {
    /// The unit of the shop's times and results.
    pub unit: Option<Unit>,
    /// The date and time of the moment 0.
    pub start: Option<LocalTime>,
    /// The order of day and month, if the user gave one.
    pub date_order: Option<DateOrder>,
    /// The unit that a message recommends if the shop has none.
    pub suggested_unit: Option<Unit>,
    /// How messages spell the options that they recommend.
    pub dialect: Dialect,
}

impl Clock {
    /// Completes a message with the advice to give a unit, and returns the option that it names.
    pub fn ask_for_unit(&self, cause: &str) -> (String, Setting) {
        let setting = Setting::new("unit", self.suggested_unit.unwrap_or(Unit::Minute));
        let option = self.dialect.spell(&setting);
        (format!("{cause}: give {option}, or another of s, min, h and d"), setting)
    }

    /// The start and the unit, or a refusal which says that `what` needs them. The refusal
    /// recommends `suggested_start`, or today if there is none.
    pub fn require(
        &self,
        what: &str,
        suggested_start: Option<LocalTime>,
    ) -> Result<(LocalTime, Unit), Problem> {
        let Some(start) = self.start else {
            let suggested = suggested_start.or_else(midnight_today).map(LocalTime::brief);
            let setting = Setting::new("start", suggested.unwrap_or_default());
            let option = self.dialect.spell(&setting);
            let cause = format!(
                "{what} needs the date and time at which the plan starts: give {option}, or another"
            );
            return Err(Problem::new(cause).advising(setting));
        };
        let Some(unit) = self.unit else {
            let (cause, setting) =
                self.ask_for_unit(&format!("{what} needs the unit of the durations"));
            return Err(Problem::new(cause).advising(setting));
        };
        Ok((start, unit))
    }

    /// The time from the start to a moment, in the shop's unit. The moment is given in seconds
    /// since 1970 began.
    pub fn since_start(&self, seconds: i64) -> Option<Amount> {
        let elapsed = Amount::whole(seconds - self.start?.seconds());
        Some(elapsed.converted(Unit::Second, self.unit?))
    }
}

fn midnight_today() -> Option<LocalTime> {
    let now = UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs() as i64);
    LocalTime::from_seconds(now - now % SECONDS_PER_DAY)
}
