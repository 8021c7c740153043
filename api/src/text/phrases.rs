//! Plurals, lists, dates, units, and the names of jobs and machines.

use std::fmt::Display;

use jssp_common::formats::{LocalTime, Shop};
use jssp_common::{JobId, MachineId, Time};

const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// The most items that a list shows.
const MAX_LISTED: usize = 10;

/// Such as `1 job` or `2 jobs`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// An indented line for each of the first items. Each line has its line break before it.
pub fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let unlisted = items.len().saturating_sub(MAX_LISTED);
    let mut text = String::new();
    for item in items.take(MAX_LISTED) {
        text += &format!("\n  {item}");
    }
    if unlisted > 0 {
        text += &format!("\n  and {unlisted} more");
    }
    text
}

/// Such as `Mon 2026-03-09 11:00`.
pub fn date(moment: LocalTime) -> String {
    format!("{} {}", WEEKDAYS[moment.weekday()], moment.brief().replace('T', " "))
}

/// A moment as a date if the shop has a start, and otherwise as a time.
pub fn date_or_time(shop: &Shop, ticks: Time) -> String {
    match shop.moment(ticks) {
        Some(moment) => date(moment),
        None => shop.time(ticks).to_string(),
    }
}

/// A number in the shop's unit of time, followed by that unit if it is known.
pub fn with_unit(shop: &Shop, number: impl Display) -> String {
    match shop.unit() {
        Some(unit) => format!("{number} {unit}"),
        None => number.to_string(),
    }
}

/// A length of time, such as `2.5 h`.
pub fn duration(shop: &Shop, ticks: Time) -> String {
    with_unit(shop, shop.time(ticks))
}

/// A job's own name, or such as `Job 3` if it has only a number.
pub fn job_name(shop: &Shop, job: JobId) -> String {
    let kind = if shop.has_names() { "" } else { "Job " };
    format!("{kind}{}", shop.job(job))
}

/// A machine's own name, or such as `Machine 3` if it has only a number.
pub fn machine_name(shop: &Shop, machine: MachineId) -> String {
    let kind = if shop.has_names() { "" } else { "Machine " };
    format!("{kind}{}", shop.machine(machine))
}

#[cfg(test)]
mod tests {
    use super::list;

    #[test]
    fn a_long_list_counts_the_items_that_it_leaves_out() {
        let numbers = |count: u8| list((0..count).map(|number| number.to_string()));
        assert_eq!(numbers(2), "\n  0\n  1");
        assert!(numbers(10).ends_with("\n  9"));
        assert!(numbers(12).ends_with("\n  9\n  and 2 more"));
    }
}
