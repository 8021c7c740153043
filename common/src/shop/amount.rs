//! Units of time, and exact amounts that survive a change of unit.

use std::iter::Sum;
use std::ops::{Add, Sub};

use jssp_core::Time;

use super::decimal::Decimal;

jssp_core::internal::named_enum! {
    /// A unit of time. A day has 24 hours, and a week 7 days.
    Unit, "unit" {
        /// Milliseconds.
        Millisecond = "ms",
        /// Seconds.
        Second = "s",
        /// Minutes.
        Minute = "min",
        /// Hours.
        Hour = "h",
        /// Days.
        Day = "d",
        /// Weeks.
        Week = "wk",
    }
}

impl Unit {
    /// The unit that a word such as `hrs` or `Minutes` names.
    pub fn spelled(word: &str) -> Option<Self> {
        Some(match &*word.trim_end_matches('.').to_lowercase() {
            "ms" | "millisecond" | "milliseconds" => Self::Millisecond,
            "s" | "sec" | "secs" | "second" | "seconds" | "sek" | "sekunden" => Self::Second,
            "m" | "min" | "mins" | "minute" | "minutes" => Self::Minute,
            "minuten" | "minutos" | "minuti" | "мин" => Self::Minute,
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Hour,
            "stunden" | "heures" | "horas" | "ч" => Self::Hour,
            "d" | "day" | "days" => Self::Day,
            "wk" | "wks" | "week" | "weeks" => Self::Week,
            _ => return None,
        })
    }

    pub(crate) fn milliseconds(self) -> i128 {
        match self {
            Self::Millisecond => 1,
            Self::Second => 1_000,
            Self::Minute => 60_000,
            Self::Hour => 3_600_000,
            Self::Day => 86_400_000,
            Self::Week => 604_800_000,
        }
    }
}

/// The factors of a week's seconds that no decimal holds: 3 x 3 x 3 x 7.
const PARTS: i128 = 189;
/// An [`Amount`] counts in 189ths of a billionth, so this is the amount 1.
const ONE: i128 = PARTS * 1_000_000_000;
const MILLIONTH: i128 = ONE / 1_000_000;

/// The largest amount. It is far beyond any time that a shop may have, yet safe to add up.
const HUGE: i128 = 10i128.pow(29);

/// A number that holds any [`Decimal`] exactly, and also twenty minutes as hours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Amount(i128);

impl Amount {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(ONE);

    pub fn whole(number: i64) -> Self {
        Self(ONE * i128::from(number))
    }

    pub fn nearest(number: f64) -> Self {
        Self(((number * ONE as f64).round() as i128).clamp(-HUGE, HUGE))
    }

    pub fn as_f64(self) -> f64 {
        self.0 as f64 / ONE as f64
    }

    /// The nearest whole number.
    pub fn rounded(self) -> i64 {
        divide_rounding(self.0, ONE).clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// Its value, if that is whole.
    pub fn as_whole(self) -> Option<i64> {
        (self.0 % ONE == 0).then(|| self.rounded())
    }

    /// `self x times / over`, where `over` is above zero.
    pub fn scaled(self, times: Self, over: Self) -> Self {
        match self.0.checked_mul(times.0) {
            Some(product) => Self(divide_rounding(product, over.0).clamp(-HUGE, HUGE)),
            None => Self::nearest(self.as_f64() * times.as_f64() / over.as_f64()),
        }
    }

    /// The same length of time in another unit.
    pub fn converted(self, from: Unit, to: Unit) -> Self {
        if from == to {
            return self;
        }
        self.scaled(Self(from.milliseconds()), Self(to.milliseconds()))
    }

    /// Whether a [`Decimal`] holds it exactly.
    pub fn is_decimal(self) -> bool {
        self.0 % PARTS == 0
    }

    /// Rounded to six decimals, unless it is a simple fraction such as a third.
    pub fn tidied(self) -> Self {
        let is_simple_fraction = self.0 % (MILLIONTH / PARTS) == 0;
        if is_simple_fraction { self } else { self.to_places(6) }
    }

    fn to_places(self, places: u8) -> Self {
        let step = ONE / 10i128.pow(places.into());
        Self(divide_rounding(self.0, step) * step)
    }

    /// As a decimal: exactly if it is one, and otherwise rounded to `places`.
    pub fn shown(self, places: u8) -> Decimal {
        let decimal = if self.is_decimal() { self } else { self.to_places(places) };
        Decimal::from_billionths(decimal.0 / PARTS)
    }
}

/// The nearest whole quotient, with halves rounded up. `by` is above zero.
fn divide_rounding(number: i128, by: i128) -> i128 {
    number.div_euclid(by) + i128::from(number.rem_euclid(by) >= (by + 1) / 2)
}

impl From<Decimal> for Amount {
    fn from(number: Decimal) -> Self {
        Self(number.rank() * PARTS)
    }
}

impl Add for Amount {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Amount {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

/// The length of a tick: a unit of time divided by `10^places` and by `parts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tick {
    /// The most decimals that a time needs.
    pub places: u8,
    /// 1, unless some time is no decimal. Twenty minutes in hours, for example, need 3 parts.
    pub parts: Time,
}

impl Tick {
    pub const WHOLE: Self = Self { places: 0, parts: 1 };

    /// How many ticks one unit of time has.
    pub fn per_unit(self) -> Time {
        Time::pow(10, self.places.into()) * self.parts
    }

    /// The tick as the inner number of an [`Amount`].
    fn length(self) -> i128 {
        ONE / i128::from(self.per_unit())
    }

    /// The longest tick that divides this one and all the `times`.
    pub fn fitting(mut self, times: impl IntoIterator<Item = Amount>) -> Self {
        let mut length = self.length();
        for Amount(time) in times {
            while time % length != 0 {
                // The tick must become this many times finer. A factor that no decimal holds goes
                // to `parts`, and what is left takes one more decimal at a time.
                let factor = length / gcd(time.abs(), length);
                match gcd(factor, PARTS) {
                    1 => self.places += 1,
                    parts => self.parts *= parts as Time,
                }
                length = self.length();
            }
        }
        self
    }

    /// A number of ticks as a time.
    pub fn amount(self, ticks: Time) -> Amount {
        Amount(self.length() * i128::from(ticks))
    }

    /// The nearest number of ticks. Too large a one saturates.
    pub fn count(self, time: Amount) -> Time {
        divide_rounding(time.0, self.length()).clamp(Time::MIN.into(), Time::MAX.into()) as Time
    }

    /// A time in a unit that is `parts` times shorter, where it is a decimal.
    pub fn in_parts(self, time: Amount) -> Decimal {
        Decimal::from_billionths(time.0.saturating_mul(self.parts.into()) / PARTS)
    }

    /// A number of ticks as a decimal, rounded if need be so that [`Self::unrounded`] finds it again.
    pub fn shown(self, ticks: Time) -> Decimal {
        match self.parts {
            1 => Decimal::new(ticks, self.places),
            _ => self.amount(ticks).shown(self.shown_places()),
        }
    }

    /// The decimals to which a time is rounded if it is no decimal: enough to tell ticks apart.
    pub fn shown_places(self) -> u8 {
        if self.places <= 3 { 6 } else { 9 }
    }

    /// The exact time for which a rounded one stands, such as a third for 0.333333. Any other time
    /// is returned as it is.
    pub fn unrounded(self, written: Amount) -> Amount {
        let nearest = self.amount(self.count(written));
        let is_rounding_error = 2 * (nearest - written).0.abs() <= MILLIONTH;
        if self.parts > 1 && is_rounding_error { nearest } else { written }
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_second_of_an_hour_is_shown_so_that_it_is_found_again() {
        // A second has more than nine decimals in weeks, so there it is every minute.
        for (unit, step) in [(Unit::Minute, 1), (Unit::Hour, 1), (Unit::Day, 1), (Unit::Week, 60)] {
            let time = |seconds| Amount::whole(seconds).converted(Unit::Second, unit);
            let tick = Tick::WHOLE.fitting([time(step)]);
            for seconds in (0..3600).map(|count| count * step) {
                let ticks = tick.count(time(seconds));
                assert_eq!(
                    tick.amount(ticks).converted(unit, Unit::Second),
                    Amount::whole(seconds)
                );
                assert_eq!(tick.unrounded(tick.shown(ticks).into()), time(seconds));
            }
        }
    }

    #[test]
    fn a_tick_is_no_finer_than_it_must_be() {
        let tick = |number: f64| Tick::WHOLE.fitting([Amount::nearest(number)]);
        assert_eq!(tick(12.0), Tick::WHOLE);
        assert_eq!(tick(-0.25), Tick { places: 2, parts: 1 });
        assert_eq!(tick(0.333333333333333), Tick { places: 0, parts: 3 });
        assert_eq!(Amount::nearest(1.0 / 11.0).tidied().shown(9).to_string(), "0.090909");
    }
}
