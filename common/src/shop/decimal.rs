//! Times as people write them, kept exactly.

use std::fmt;
use std::str::FromStr;

use jssp_core::{MAX_TIME, Time};

use crate::messages::quoted;

const MAX_PLACES: u8 = 9;

/// A text with more digits than this is not taken for a number.
const MAX_WRITTEN_DIGITS: usize = 60;

/// What a spreadsheet shows of a binary fraction. Later digits are its rounding error.
pub(crate) const SIGNIFICANT_DIGITS: usize = 15;

/// An exact number with at most nine decimals, such as a time in a shop's own unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// Never a multiple of ten while `places` is above 0, so that equal numbers are equal.
    digits: i64,
    places: u8,
}

/// Why some text is not a [`Decimal`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text} {cause}")]
pub struct InvalidDecimal {
    text: String,
    cause: &'static str,
}

const NOT_A_NUMBER: &str = "is not a plain number, such as 90 or 1.5";
const TOO_LARGE: &str = "is too large: times may have 15 digits";
const TOO_FINE: &str = "has more than 9 decimals: round it, or use a smaller unit";

impl InvalidDecimal {
    /// The same cause, for the text as the file has it.
    pub(crate) fn of(self, text: &str) -> Self {
        Self { text: quoted(text), ..self }
    }

    pub(crate) fn is_too_fine(&self) -> bool {
        self.cause == TOO_FINE
    }
}

impl Decimal {
    /// `digits / 10^places`.
    pub(crate) fn new(mut digits: i64, mut places: u8) -> Self {
        while places > 0 && digits % 10 == 0 {
            digits /= 10;
            places -= 1;
        }
        Self { digits, places }
    }

    /// `billionths / 10^9`. Too large a value saturates.
    pub(crate) fn from_billionths(billionths: i128) -> Self {
        if let Ok(digits) = i64::try_from(billionths) {
            return Self::new(digits, MAX_PLACES);
        }
        // It may fit once its trailing zeros are gone.
        let mut digits = billionths;
        let mut places = MAX_PLACES;
        while places > 0 && digits % 10 == 0 {
            digits /= 10;
            places -= 1;
        }
        Self::new(digits.clamp((-i64::MAX).into(), i64::MAX.into()) as i64, places)
    }

    /// Whether it is below zero.
    pub fn is_negative(self) -> bool {
        self.digits < 0
    }

    /// Its number of decimals.
    pub(crate) fn places(self) -> u8 {
        self.places
    }

    /// In units of `10^-places`, which must be fine enough. Too large a value saturates.
    pub(crate) fn ticks(self, places: u8) -> Time {
        self.digits.saturating_mul(Time::pow(10, (places - self.places).into()))
    }

    /// The value as a position or a count.
    pub(crate) fn whole(self) -> Option<u32> {
        self.digits.try_into().ok().filter(|_| self.places == 0)
    }

    /// A key that sorts by value.
    pub(crate) fn rank(self) -> i128 {
        i128::from(self.digits) * i128::pow(10, (MAX_PLACES - self.places).into())
    }

    /// Reads a number with any sign, decimal point or exponent.
    fn parse(text: &str) -> Result<Self, &'static str> {
        let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
        let magnitude = Figures::read(unsigned).ok_or(NOT_A_NUMBER)?.into_decimal()?;
        let sign = if text.starts_with(['-', '−']) { -1 } else { 1 };
        Ok(Self { digits: sign * magnitude.digits, ..magnitude })
    }
}

/// A number without a sign, before it is known to fit a [`Decimal`].
struct Figures {
    /// Its digits from the first to the last that is not zero.
    figures: Vec<u8>,
    /// The number is its figures divided by `10^places`, which is negative for such as `1200`.
    places: i32,
}

impl Figures {
    fn read(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if !(1..=MAX_WRITTEN_DIGITS).contains(&(whole.len() + fraction.len())) {
            return None;
        }
        let mut figures = Vec::new();
        for character in whole.chars().chain(fraction.chars()) {
            let figure = character.to_digit(10)? as u8;
            if figure != 0 || !figures.is_empty() {
                figures.push(figure);
            }
        }
        let exponent: i16 = exponent.parse().ok()?;
        let mut places = fraction.len() as i32 - i32::from(exponent);
        while figures.last() == Some(&0) {
            figures.pop();
            places -= 1;
        }
        Some(Self { figures, places })
    }

    fn into_decimal(self) -> Result<Decimal, &'static str> {
        let Self { mut figures, mut places } = self;
        // A binary fraction such as 0.30000000000000004 is rounded as a spreadsheet shows it.
        let mut rounds_up = false;
        if places > MAX_PLACES.into() && figures.len() > SIGNIFICANT_DIGITS {
            rounds_up = figures[SIGNIFICANT_DIGITS] >= 5;
            places -= (figures.len() - SIGNIFICANT_DIGITS) as i32;
            figures.truncate(SIGNIFICANT_DIGITS);
        }
        let mut digits: i64 = 0;
        for figure in figures {
            let shifted = digits.checked_mul(10).ok_or(TOO_LARGE)?;
            digits = shifted.checked_add(figure.into()).ok_or(TOO_LARGE)?;
        }
        digits += i64::from(rounds_up);
        if digits == 0 {
            return Ok(Decimal::default());
        }
        while places > 0 && digits % 10 == 0 {
            digits /= 10;
            places -= 1;
        }
        while places < 0 {
            digits = digits.checked_mul(10).ok_or(TOO_LARGE)?;
            places += 1;
        }
        if places > MAX_PLACES.into() {
            return Err(TOO_FINE);
        }
        if digits > MAX_TIME {
            return Err(TOO_LARGE);
        }
        Ok(Decimal { digits, places: places as u8 })
    }
}

impl From<i64> for Decimal {
    fn from(digits: i64) -> Self {
        Self { digits, places: 0 }
    }
}

impl From<i32> for Decimal {
    fn from(digits: i32) -> Self {
        i64::from(digits).into()
    }
}

impl FromStr for Decimal {
    type Err = InvalidDecimal;

    #[inline]
    fn from_str(text: &str) -> Result<Self, InvalidDecimal> {
        match text.parse() {
            Ok(digits @ 0..=MAX_TIME) => Ok(Self { digits, places: 0 }),
            _ => Self::parse(text).map_err(|cause| InvalidDecimal { text: quoted(text), cause }),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.places == 0 {
            return self.digits.fmt(f);
        }
        let scale = u64::pow(10, self.places.into());
        let whole = self.digits.unsigned_abs() / scale;
        let fraction = self.digits.unsigned_abs() % scale;
        let text = format!("{whole}.{fraction:0width$}", width = self.places.into());
        f.pad_integral(self.digits >= 0, "", &text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reread(text: &str) -> String {
        text.parse::<Decimal>().map_or_else(|error| error.cause.to_owned(), |n| n.to_string())
    }

    #[test]
    fn numbers_come_back_exactly() {
        for (text, expected) in [
            ("007", "7"),
            ("+1.50", "1.5"),
            ("-.05", "-0.05"),
            ("-0.0", "0"),
            ("12.", "12"),
            ("1.25E+2", "125"),
            ("1e-9", "0.000000001"),
            ("1234567.123456789", "1234567.123456789"),
            ("0.30000000000000004", "0.3"),
            ("2.9999999999999996", "3"),
            ("0.333333333333333", TOO_FINE),
            ("9007199254740993", TOO_LARGE),
            ("1e400", TOO_LARGE),
        ] {
            assert_eq!(reread(text), expected, "{text}");
        }
        for text in ["", ".", "-", "1:30", "5 min", "NaN", "inf", "1e", "1.2.3", "--1", "٣"] {
            assert_eq!(reread(text), NOT_A_NUMBER, "{text}");
        }
    }
}
