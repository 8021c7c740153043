//! The lines that each shape shows when the pointer rests on it.

use std::ops::Range;

use jssp_common::formats::Shop;
use jssp_common::{Placement, Stop, Time};

use crate::measures::Delivery;
use crate::text::{date_or_time, duration, job_name, machine_name};

/// Such as `2 to 6 (4 h)`.
pub fn period(shop: &Shop, period: &Range<Time>) -> String {
    let start = date_or_time(shop, period.start);
    let end = date_or_time(shop, period.end);
    format!("{start} to {end} ({})", duration(shop, period.end - period.start))
}

/// `is_kept` says whether it started before the moment of re-planning.
pub fn operation(shop: &Shop, placement: &Placement, is_kept: bool) -> Vec<String> {
    let Placement { job, operation, machine, start, end } = *placement;
    let step = match shop.step(job, operation) {
        Some(step) => format!("Step {step}"),
        None => format!("Operation {operation}"),
    };
    let kept = if is_kept { ", kept" } else { "" };
    vec![
        job_name(shop, job),
        format!("{step} · {}", machine_name(shop, machine)),
        format!("{}{kept}", period(shop, &(start..end))),
    ]
}

/// A changeover before the `next` operation.
pub fn changeover(shop: &Shop, next: &Placement, time: &Range<Time>) -> Vec<String> {
    let instance = shop.instance();
    let title = match next.operation_in(instance).and_then(|operation| instance.family(operation)) {
        Some(family) => format!("Changeover to {}", shop.family(family)),
        None => "Changeover".to_owned(),
    };
    vec![title, machine_name(shop, next.machine), period(shop, time)]
}

/// A break or a stop, which the user knows as `kind`.
pub fn idle_period(shop: &Shop, kind: &str, idle: &Stop) -> Vec<String> {
    vec![kind.to_owned(), machine_name(shop, idle.machine), period(shop, &(idle.start..idle.end))]
}

pub fn delivery(shop: &Shop, delivery: &Delivery) -> Vec<String> {
    let verdict = if delivery.is_late() {
        format!("Late by {}", shop.time(delivery.lateness()))
    } else {
        "On time".to_owned()
    };
    vec![
        job_name(shop, delivery.job),
        format!("Due {}, complete {}", shop.time(delivery.due), shop.time(delivery.completion)),
        verdict,
    ]
}
