//! Schedules as CSV and JSON, written and read back.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use super::downtime::{END, START};
use super::draft::unfit;
use super::error::{Place, Problem, quoted};
use super::json::{self, Counted, List, Number, Scalar, Whole};
use super::labels::{Labels, Names};
use super::operations::{JOB, MACHINE};
use super::source::{self, Content};
use super::table::{self, Column, Marks};
use super::{Decimal, Label, ReadError, Shop};
use crate::{JobId, MachineId, Placement, Schedule, Time};

/// A spreadsheet takes a cell that begins with one of these for a formula, unless an apostrophe
/// comes first. Names with an apostrophe get another, so that reading can take one off.
const GUARDED: [char; 9] = ['=', '+', '-', '@', '＝', '＋', '－', '＠', '\''];

/// `text` as a CSV cell that a spreadsheet shows as text, and never runs as a formula.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(GUARDED) { format!("'{text}").into() } else { text.into() }
}

fn csv_cell(label: Label) -> Cow<str> {
    let cell: Cow<str> = match label {
        Label::Number(number) => number.to_string().into(),
        Label::Name(name) => spreadsheet_text(name),
    };
    if cell.contains([',', ';', '\t', '"', '\n']) {
        return format!("\"{}\"", cell.replace('"', "\"\"")).into();
    }
    cell
}

impl Shop {
    /// Writes a schedule of this shop as CSV: `job,operation,machine,start,end`, and `step` if the
    /// shop has that column. No name becomes a formula in a spreadsheet.
    pub fn write_csv(&self, schedule: &Schedule, mut out: impl Write) -> io::Result<()> {
        let step = if self.steps.is_empty() { "" } else { ",step" };
        writeln!(out, "job,operation,machine,start,end{step}")?;
        for placement in schedule.placements(self.instance()) {
            let Placement { job, operation, machine, start, end } = placement;
            let (name, machine) = (csv_cell(self.job(job)), csv_cell(self.machine(machine)));
            write!(out, "{name},{operation},{machine},{},{}", self.time(start), self.time(end))?;
            match self.step(job, operation) {
                Some(step) => writeln!(out, ",{step}")?,
                None => writeln!(out)?,
            }
        }
        Ok(())
    }

    /// Writes a schedule of this shop as a JSON object: `makespan`, the given `fields`, each a name
    /// and a value in JSON, and `operations`.
    pub fn write_json(
        &self,
        schedule: &Schedule,
        fields: &[(&str, String)],
        mut out: impl Write,
    ) -> io::Result<()> {
        write!(out, "{{\n  \"makespan\": {},\n", self.time(schedule.makespan()))?;
        for (name, value) in fields {
            writeln!(out, "  {}: {value},", serde_json::to_string(name)?)?;
        }
        let mut before = "  \"operations\": [";
        for placement in schedule.placements(self.instance()) {
            let Placement { job, operation, machine, start, end } = placement;
            write!(out, "{before}\n    {{\"job\": ")?;
            serde_json::to_writer(&mut out, &self.job(job))?;
            write!(out, ", \"operation\": {operation}, \"machine\": ")?;
            serde_json::to_writer(&mut out, &self.machine(machine))?;
            write!(out, ", \"start\": {}, \"end\": {}", self.time(start), self.time(end))?;
            if let Some(step) = self.step(job, operation) {
                write!(out, ", \"step\": {step}")?;
            }
            write!(out, "}}")?;
            before = ",";
        }
        writeln!(out, "\n  ]\n}}")
    }

    /// Reads a schedule of this shop from JSON or a table. `-` is standard input.
    pub fn read_schedule(&mut self, path: &Path) -> Result<ScheduleFile, ReadError> {
        const BYTES_PER_OPERATION: u64 = 256;
        let allowance = BYTES_PER_OPERATION * self.instance().operations().len() as u64;
        let (name, bytes) = source::read(path, source::MAX_BYTES + allowance)?;
        self.parse_schedule(&bytes, &name)
    }

    /// [`Self::read_schedule`] from a file's content. Errors call the file `source_name`.
    pub fn parse_schedule(
        &mut self,
        bytes: &[u8],
        source_name: &str,
    ) -> Result<ScheduleFile, ReadError> {
        parse(self, bytes).map_err(|problem| problem.in_source(source_name))
    }
}

/// What a schedule's file says, right or wrong, in its shop's ticks.
///
/// Jobs and machines that the shop does not have are numbered after the shop's own.
#[derive(Clone, Debug, Default)]
pub struct ScheduleFile {
    placements: Vec<Placement>,
    makespan: Option<Time>,
    foreign_jobs: Names,
    foreign_machines: Names,
}

impl ScheduleFile {
    /// The operations, in the file's order.
    pub fn placements(&self) -> &[Placement] {
        &self.placements
    }

    /// The makespan, if the file states one.
    pub fn stated_makespan(&self) -> Option<Time> {
        self.makespan
    }

    /// The label of a job of this file or of its `shop`.
    pub fn job<'a>(&'a self, shop: &'a Shop, job: JobId) -> Label<'a> {
        label(&shop.jobs, &self.foreign_jobs, job.0)
    }

    /// The label of a machine of this file or of its `shop`.
    pub fn machine<'a>(&'a self, shop: &'a Shop, machine: MachineId) -> Label<'a> {
        label(&shop.machines, &self.foreign_machines, machine.0)
    }

    /// A placement that still lacks its times.
    fn identify(&mut self, shop: &Shop, job: &str, operation: u32, machine: &str) -> Placement {
        let position = |known: &Labels, foreign: &mut Names, label| {
            known.find(label).unwrap_or_else(|| known.len() as u32 + foreign.intern(label))
        };
        Placement {
            job: JobId(position(&shop.jobs, &mut self.foreign_jobs, job)),
            operation: operation as usize,
            machine: MachineId(position(&shop.machines, &mut self.foreign_machines, machine)),
            start: 0,
            end: 0,
        }
    }
}

fn label<'a>(known: &'a Labels, foreign: &'a Names, position: u32) -> Label<'a> {
    match (position as usize).checked_sub(known.len()) {
        Some(beyond) => Label::Name(&foreign.all()[beyond]),
        None => known.get(position),
    }
}

#[derive(serde::Deserialize)]
struct Document {
    makespan: Option<Number>,
    operations: List<Entry>,
}

#[derive(serde::Deserialize)]
struct Entry {
    job: Scalar,
    operation: Whole,
    machine: Scalar,
    start: Number,
    end: Number,
}

impl Counted for Entry {}

fn parse(shop: &mut Shop, bytes: &[u8]) -> Result<ScheduleFile, Problem> {
    let mut file = ScheduleFile::default();
    let (makespan, periods) = match source::content(bytes)? {
        Content::Text(text) if text.is_json() => {
            let Document { makespan, operations: List(entries) } = json::object(&text.text)?;
            let periods = entries.into_iter().map(|entry| {
                let placement = file.identify(
                    shop,
                    entry.job.0.trim(),
                    entry.operation.0,
                    entry.machine.0.trim(),
                );
                file.placements.push(placement);
                [entry.start.0, entry.end.0]
            });
            (makespan.map(|number| number.0), periods.collect())
        }
        content => (None, from_table(shop, &content, &mut file)?),
    };
    let places = periods.iter().flatten().chain(&makespan).map(|time| time.places()).max();
    shop.refine(places.unwrap_or(0)).map_err(unfit)?;
    let mut ticks = |time| shop.ticks(time).map_err(unfit);
    file.makespan = makespan.map(&mut ticks).transpose()?;
    for (placement, [start, end]) in file.placements.iter_mut().zip(periods) {
        (placement.start, placement.end) = (ticks(start)?, ticks(end)?);
    }
    Ok(file)
}

/// Adds the placements to `file`, and returns their starts and ends.
fn from_table(
    shop: &Shop,
    content: &Content,
    file: &mut ScheduleFile,
) -> Result<Vec<[Decimal; 2]>, Problem> {
    const OPERATION: Column = Column { name: "operation", required: true, synonyms: &["op"] };
    let (mut periods, mut marks) = (Vec::new(), Marks::default());
    let table = table::read(content, &[JOB, OPERATION, MACHINE, START, END], &mut |row| {
        let label = |column, known| {
            row.text(column).and_then(|cell| match cell {
                Some(cell) => Ok(unguarded(known, cell)),
                None => row.name(column),
            })
        };
        let (job, machine) = (label("job", &shop.jobs)?, label("machine", &shop.machines)?);
        let text = row.name("operation")?;
        let operation = text.parse().ok().and_then(Decimal::whole).ok_or_else(|| {
            row.place.problem(format!("the operation {} is not a position from 0", quoted(text)))
        })?;
        let placement = file.identify(shop, job, operation, machine);
        file.placements.push(placement);
        periods.push((row.place, row.number("start", &mut marks)?, row.number("end", &mut marks)?));
        Ok(())
    })?;
    table.header.unit(&["start", "end"], shop.unit)?;
    let settle = |place: Place, time| marks.settle(&table, place, time);
    periods.into_iter().map(|(at, start, end)| Ok([settle(at, start)?, settle(at, end)?])).collect()
}

/// A cell without the apostrophe that writing put before it.
fn unguarded<'a>(known: &Labels, cell: &'a str) -> &'a str {
    let name = cell.strip_prefix('\'').filter(|name| name.starts_with(GUARDED));
    name.filter(|name| known.find(name).is_some() || known.find(cell).is_none()).unwrap_or(cell)
}
