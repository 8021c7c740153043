//! One line of a shift calendar.

/// A start and an end, in seconds.
pub type Period = [i64; 2];

/// Which days count, from Monday.
pub type Week = [bool; 7];

/// Hours in which some machines work, or do not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CalendarEntry {
    /// None for all.
    pub machines: Option<Vec<u32>>,
    pub days: Week,
    /// The first and the last day, unless it holds every week.
    pub dates: Option<[i64; 2]>,
    /// From the midnight before its start; none for the whole day.
    pub period: Option<Period>,
    pub is_open: bool,
}
