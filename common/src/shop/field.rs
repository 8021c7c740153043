//! Tables in memory, as programs give them and as plans are returned.

use std::borrow::Cow;

use super::decimal::Decimal;
use super::labels::Label;
use super::local_time::LocalTime;

/// One cell of a table in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field<'a> {
    /// Nothing.
    Blank,
    /// Text. On reading, it may also spell a number or a date.
    Text(Cow<'a, str>),
    /// A number. On reading, NaN is a blank.
    Number(f64),
    /// A date with a time of day.
    Moment(LocalTime),
    /// The day of this moment, without a time.
    Date(LocalTime),
}

/// A table in memory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rows<'a> {
    /// The title of each column.
    pub titles: Vec<String>,
    /// The rows below the titles.
    pub rows: Vec<Vec<Field<'a>>>,
}

impl<'a> Rows<'a> {
    /// A table of these titles and rows.
    pub fn new(titles: Vec<String>, rows: Vec<Vec<Field<'a>>>) -> Self {
        Self { titles, rows }
    }
}

impl<'a> From<Label<'a>> for Field<'a> {
    fn from(label: Label<'a>) -> Self {
        match label {
            Label::Number(number) => Self::Number(number.into()),
            Label::Name(name) => Self::Text(name.into()),
        }
    }
}

impl From<Decimal> for Field<'_> {
    fn from(number: Decimal) -> Self {
        number.to_string().parse().map_or(Self::Blank, Self::Number)
    }
}
