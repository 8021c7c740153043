//! Reads a calendar of shifts and holidays into the working hours of each machine.
//!
//! | Module | Job |
//! | --- | --- |
//! | `cells` | Days, times of day, and words for open and closed |
//! | `entries` | What each row of a calendar says |

mod cells;
mod entries;

use std::collections::HashMap;

pub(super) use cells::has_weekdays;

use super::table::Table;
use super::{Reader, Roster};
use crate::messages::{Problem, listed, quoted};
use crate::shop::{Hours, Shifts, Shop, Unit};

/// Gives a shop the breaks of some tables.
pub(super) fn add(reader: &mut Reader, shop: &mut Shop, tables: Vec<Table>) -> Result<(), Problem> {
    let Some(origin) = tables.first().map(|table| table.origin.clone()) else { return Ok(()) };
    let (mut all, roster) = (Vec::new(), Roster::of(shop));
    for table in tables {
        all.extend(entries::read(reader, table, &roster)?);
    }
    if all.is_empty() {
        reader.notes.push(format!("{origin} has no rows for this shop, so machines never pause"));
        return Ok(());
    }
    shop.clock.require("a calendar", None).map_err(|problem| origin.claim(problem))?;
    let mut own = vec![Vec::new(); shop.instance().machine_count()];
    for (index, rule) in all.iter().enumerate() {
        rule.machines.iter().flatten().for_each(|&machine| own[machine as usize].push(index));
    }
    let (mut hours, mut known) = (Vec::new(), HashMap::new());
    let (mut unlimited, mut remarks) = (Vec::new(), Vec::new());
    for (machine, own) in shop.instance().machines().zip(&own) {
        let at = *known.entry(own).or_insert_with(|| {
            hours.push((Hours::new(&all, own), Vec::new()));
            remarks.extend(hours[hours.len() - 1].0.remark().map(|remark| (machine, remark)));
            hours.len() - 1
        });
        hours[at].1.push(machine);
        unlimited
            .extend(hours[at].0.lacks_shifts.then(|| shop.machine(machine).text().into_owned()));
    }
    let unlimited = listed(unlimited.iter().map(String::as_str));
    reader.warnings.extend(unlimited.map(|names| {
        format!("the calendar has no shifts for {names}, so work there goes on day and night")
    }));
    let borrowers = hours.iter().filter(|(own, _)| own.has_borrowed_days);
    let borrowers: Vec<_> =
        borrowers.map(|(_, machines)| shop.machine(machines[0]).text()).collect();
    reader.warnings.extend(listed(borrowers.iter().map(|name| &**name)).map(|names| {
        format!("on the days that its own rows leave out, {names} keeps the shifts for all machines; a row of those days without hours closes it")
    }));
    for (machine, remark) in remarks.into_iter().take(3) {
        reader
            .notes
            .push(format!("the shifts of {} {remark}", quoted(&shop.machine(machine).text())));
    }
    if matches!(shop.clock.unit, Some(Unit::Day | Unit::Week)) {
        reader.warnings.push("a day of a duration is 24 hours of work, and not one working day: give the durations in hours".to_owned());
    }
    shop.shifts = Some(Shifts { hours, reach: 0 });
    shop.lay_out_breaks(0).map_err(|problem| origin.claim(problem))
}
