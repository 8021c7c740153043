//! From the entries of a shop's calendars to the working hours of each machine.

use std::collections::HashMap;

use jssp_core::MachineId;

use super::entries;
use crate::messages::{Problem, listed, quoted};
use crate::shop::{CalendarEntry, Hours, Shifts, Shop, Unit};
use crate::tables::table::Table;
use crate::tables::{MachineLookup, Reader};

/// The most notes about the shifts of single machines.
const MAX_REMARKS: usize = 3;

/// Working hours, and the machines that share them.
type SharedHours = (Hours, Vec<MachineId>);

/// Gives a shop the breaks of some tables.
pub fn add(reader: &mut Reader, shop: &mut Shop, tables: Vec<Table>) -> Result<(), Problem> {
    let Some(origin) = tables.first().map(|table| table.origin.clone()) else { return Ok(()) };
    let roster = MachineLookup::of(shop);
    let mut all = Vec::new();
    for table in tables {
        all.extend(entries::read(reader, table, &roster)?);
    }
    if all.is_empty() {
        reader.notes.push(format!("{origin} has no rows for this shop, so machines never pause"));
        return Ok(());
    }
    shop.clock.require("a calendar", None).map_err(|problem| origin.claim(problem))?;
    let hours = hours_of_machines(shop, &all);
    describe(reader, shop, &hours);
    shop.shifts = Some(Shifts { hours, reach: 0 });
    shop.lay_out_breaks(0).map_err(|problem| origin.claim(problem))
}

/// Works out the hours once for all the machines that the same entries name.
fn hours_of_machines(shop: &Shop, entries: &[CalendarEntry]) -> Vec<SharedHours> {
    let mut own_entries = vec![Vec::new(); shop.instance().machine_count()];
    for (index, entry) in entries.iter().enumerate() {
        for &machine in entry.machines.iter().flatten() {
            own_entries[machine as usize].push(index);
        }
    }
    let mut hours: Vec<SharedHours> = Vec::new();
    let mut positions = HashMap::new();
    for (machine, own) in shop.instance().machines().zip(&own_entries) {
        let position = *positions.entry(own).or_insert(hours.len());
        if position == hours.len() {
            hours.push((Hours::new(entries, own), Vec::new()));
        }
        hours[position].1.push(machine);
    }
    hours
}

/// Says what may surprise the user in the machines' hours.
fn describe(reader: &mut Reader, shop: &Shop, all: &[SharedHours]) {
    let mut without_shifts = Vec::new();
    let mut with_borrowed_days = Vec::new();
    let mut remarks = Vec::new();
    for (hours, machines) in all {
        if hours.lacks_shifts {
            without_shifts.extend_from_slice(machines);
        }
        if hours.has_borrowed_days {
            with_borrowed_days.push(machines[0]);
        }
        if let Some(remark) = hours.remark() {
            let name = quoted(&shop.machine(machines[0]).text());
            remarks.push(format!("the shifts of {name} {remark}"));
        }
    }
    without_shifts.sort();
    let names = |machines: &[MachineId]| {
        let names: Vec<_> = machines.iter().map(|&machine| shop.machine(machine).text()).collect();
        listed(names.iter().map(|name| &**name))
    };
    if let Some(names) = names(&without_shifts) {
        reader.warnings.push(format!(
            "the calendar has no shifts for {names}, so work there goes on day and night"
        ));
    }
    if let Some(names) = names(&with_borrowed_days) {
        reader.warnings.push(format!(
            "on the days that its own rows leave out, {names} keeps the shifts for all machines; \
             a row of those days without hours closes it"
        ));
    }
    reader.notes.extend(remarks.into_iter().take(MAX_REMARKS));
    if matches!(shop.clock.unit, Some(Unit::Day | Unit::Week)) {
        let warning = "a day of a duration is 24 hours of work, and not one working day: \
                       give the durations in hours";
        reader.warnings.push(warning.to_owned());
    }
}
