//! A table of the periods in which machines cannot work.

use std::path::Path;

use super::draft::unfit;
use super::error::{Problem, not_using, quoted};
use super::operations::MACHINE;
use super::table::{self, Column, Marks, Need};
use super::{ReadError, Shop, source};
use crate::{MachineId, Stop};

pub(super) const START: Column = Column {
    name: "start",
    need: Need::Required,
    synonyms: &["starttime begin from", "down downfrom"],
};

pub(super) const END: Column = Column {
    name: "end",
    need: Need::Required,
    synonyms: &["endtime finish finishtime to until", "stop up downuntil"],
};

/// Without this, a schedule would pass for downtime in which every machine is stopped as it works.
const JOB: Column =
    Column { name: "job", need: Need::Foreign("a schedule, not downtime"), synonyms: &[] };

/// Without this, the hours of any day would pass for those of the first.
const DAY: Column = Column {
    name: "day",
    need: Need::Foreign("a calendar, but stops count from the start of the plan"),
    synonyms: &["date week weekday dayof dayofweek startdate enddate repeat recurrence"],
};

impl Shop {
    /// Adds the stops of a table with the columns `machine`, `start` and `end`. `-` is standard
    /// input.
    pub fn read_downtime(&mut self, path: &Path) -> Result<(), ReadError> {
        let (name, bytes) = source::read(path, source::MAX_BYTES)?;
        self.parse_downtime(&bytes, &name)
    }

    /// [`Self::read_downtime`] from a file's content. Errors call the file `source_name`.
    pub fn parse_downtime(&mut self, bytes: &[u8], source_name: &str) -> Result<(), ReadError> {
        add(self, bytes, source_name).map_err(|problem| problem.in_source(source_name))
    }
}

fn add(shop: &mut Shop, bytes: &[u8], source_name: &str) -> Result<(), Problem> {
    let (mut rows, mut marks) = (Vec::new(), Marks::default());
    let content = source::content(bytes)?;
    let table = table::read(&content, &[MACHINE, START, END, JOB, DAY], &mut |row| {
        let name = row.name("machine")?;
        let machine = shop.machines.find(name).map(MachineId);
        let unknown = || row.place.problem(format!("the shop has no machine {}", quoted(name)));
        let period = [row.number("start", &mut marks)?, row.number("end", &mut marks)?];
        rows.push((row.place, machine.ok_or_else(unknown)?, period));
        Ok(())
    })?;
    let unit = table.unit(&["start", "end"], shop.unit)?;
    let mut periods = Vec::new();
    for (place, machine, period) in rows {
        let [start, end] = period.map(|time| marks.settle(&table, place, time));
        let (start, end) = (start?, end?);
        if start.is_negative() || end.rank() <= start.rank() {
            let cause = format!(
                "a stop from {start} to {end} must start at 0 or later, and before its end"
            );
            return Err(place.problem(cause));
        }
        shop.refine(start.places().max(end.places())).map_err(unfit)?;
        periods.push((machine, start, end));
    }
    let stops = periods.into_iter().map(|(machine, start, end)| {
        Ok(Stop { machine, start: shop.ticks(start)?, end: shop.ticks(end)? })
    });
    let stops = stops.collect::<Result<_, _>>().map_err(unfit)?;
    shop.add_stops(stops).map_err(unfit)?;
    shop.unit = unit;
    let unused = not_using(table.unused(&["start", "end"]));
    shop.notes.extend(unused.map(|unused| format!("{unused} of {source_name}")));
    Ok(())
}
