//! One line of a shift calendar.

/// A start and an end, in seconds.
pub type Period = [i64; 2];

/// Which days count, from Monday.
pub type Week = [bool; 7];

/// Hours in which some machines work, or do not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CalendarEntry {
    /// The machines to which it applies, or none if it applies to all.
    pub machines: Option<Vec<u32>>,
    /// The days of the week on which it applies.
    pub days: Week,
    /// The first and the last day, counted since 1970 began, or none if it holds every week.
    pub dates: Option<[i64; 2]>,
    /// The hours, counted from the midnight before their start, or none for the whole day.
    pub period: Option<Period>,
    /// Whether the machines work in these hours.
    pub is_open: bool,
}
