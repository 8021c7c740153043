//! Reads schedules from JSON and from tables.

use std::collections::HashMap;
use std::path::Path;

use super::downtime::{END, START};
use super::draft::unfit;
use super::error::{Place, Problem, quoted};
use super::export::GUARDED;
use super::json::{self, Counted, List, Number, Scalar, Whole};
use super::labels::{Labels, Names};
use super::operations::{JOB, MACHINE};
use super::source::{self, Content};
use super::table::{self, Column, Marks, Need, Row};
use super::{Decimal, Label, ReadError, Shop};
use crate::{JobId, MachineId, Placement, Time};

impl Shop {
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
/// Jobs, machines and steps that the shop does not have are numbered after the shop's own.
#[derive(Clone, Debug, Default)]
pub struct ScheduleFile {
    placements: Vec<Placement>,
    makespan: Option<Time>,
    foreign_jobs: Names,
    foreign_machines: Names,
    foreign_steps: HashMap<(JobId, usize), Decimal>,
}

/// Which of its job's operations an entry is.
enum Position {
    Operation(u32),
    /// Both readings of a step such as `1,000`.
    Step([Decimal; 2]),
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

    /// The step that this file gives an operation, if the shop's job has no such step.
    pub fn foreign_step(&self, job: JobId, operation: usize) -> Option<Decimal> {
        self.foreign_steps.get(&(job, operation)).copied()
    }

    fn operation_at(&mut self, shop: &Shop, job: JobId, readings: [Decimal; 2]) -> usize {
        let is_known = job.index() < shop.instance().job_count();
        let found = || readings.into_iter().find_map(|step| shop.operation_at(job, step));
        is_known.then(found).flatten().unwrap_or_else(|| {
            let operation = shop.instance().operations().len() + self.foreign_steps.len();
            self.foreign_steps.insert((job, operation), readings[0]);
            operation
        })
    }

    /// A placement that still lacks its times.
    fn identify(&mut self, shop: &Shop, job: &str, which: Position, machine: &str) -> Placement {
        let position = |known: &Labels, foreign: &mut Names, label| {
            known.find(label).unwrap_or_else(|| known.len() as u32 + foreign.intern(label))
        };
        let job = JobId(position(&shop.jobs, &mut self.foreign_jobs, job));
        Placement {
            job,
            operation: match which {
                Position::Operation(operation) => operation as usize,
                Position::Step(step) => self.operation_at(shop, job, step),
            },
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
    step: Option<Scalar>,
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
                let step = entry.step.and_then(|Scalar(text)| text.parse().ok());
                let which = match step.filter(|_| !shop.steps.is_empty()) {
                    Some(step) => Position::Step([step; 2]),
                    None => Position::Operation(entry.operation.0),
                };
                let placement =
                    file.identify(shop, entry.job.0.trim(), which, entry.machine.0.trim());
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
    const OPERATION: Column = Column { name: "operation", need: Need::Optional, synonyms: &["op"] };
    const STEP: Column = Column { name: "step", need: Need::Optional, synonyms: &[] };
    let [jobs, machines] = [&shop.jobs, &shop.machines].map(Spelling::new);
    let (mut periods, mut marks) = (Vec::new(), Marks::default());
    let table = table::read(content, &[JOB, OPERATION, STEP, MACHINE, START, END], &mut |row| {
        let (job, machine) = (jobs.label(row, "job")?, machines.label(row, "machine")?);
        let placement = file.identify(shop, job, position(shop, row)?, machine);
        file.placements.push(placement);
        periods.push((row.place, row.number("start", &mut marks)?, row.number("end", &mut marks)?));
        Ok(())
    })?;
    table.unit(&["start", "end"], shop.unit)?;
    let settle = |place: Place, time| marks.settle(&table, place, time);
    periods.into_iter().map(|(at, start, end)| Ok([settle(at, start)?, settle(at, end)?])).collect()
}

/// What a row says of its place in its job. A `step` counts only if the shop has them too.
fn position(shop: &Shop, row: &Row) -> Result<Position, Problem> {
    let refuse = |cause: String| row.place.problem(cause);
    let has_operations = row.header.title("operation").is_some();
    if !shop.steps.is_empty() && row.header.title("step").is_some() {
        let step = row.number("step", &mut Marks::default());
        if step.is_ok() || !has_operations {
            return step.map(|step| Position::Step(step.readings()));
        }
    }
    if !has_operations {
        return Err(refuse("there is no column `operation`, or `step` as in the shop".to_owned()));
    }
    let text = row.name("operation")?;
    let operation = text.parse().ok().and_then(Decimal::whole).map(Position::Operation);
    operation
        .ok_or_else(|| refuse(format!("the operation {} is not a position from 0", quoted(text))))
}

/// Undoes what writing a name, and saving it from a spreadsheet, did to it.
struct Spelling<'a> {
    known: &'a Labels,
    numeric: HashMap<Decimal, &'a str>,
}

impl<'a> Spelling<'a> {
    fn new(known: &'a Labels) -> Self {
        Self { known, numeric: known.numeric() }
    }

    fn label<'b>(&'b self, row: &'b Row, column: &str) -> Result<&'b str, Problem> {
        let Some(cell) = row.text(column)? else { return row.name(column) };
        let is_known = |name| self.known.find(name).is_some();
        let unguarded = cell.strip_prefix('\'').filter(|name| name.starts_with(GUARDED));
        let unguarded = unguarded.filter(|name| is_known(name) || !is_known(cell));
        let respelled = || self.numeric.get(&cell.parse().ok()?).copied();
        Ok(unguarded.or_else(respelled).unwrap_or(cell))
    }
}
