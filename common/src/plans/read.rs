//! Reads schedules from JSON and from tables.

use std::collections::HashMap;
use std::path::Path;

use jssp_core::{JobId, MachineId, Placement, Time};

use super::write::GUARDED;
use crate::cells::DecimalMarks;
use crate::input::{self, Content, Source};
use crate::messages::{Place, Problem, ReadError, invalid_instance, quoted};
use crate::options::Role;
use crate::shop::{Amount, Decimal, Label, Labels, LocalTime, Names, Shop, Unit};
use crate::tables::step_number;
use crate::tables::table::vocabulary::{
    END, END_AT, JOB, MACHINE, OPERATION, PLAN_STEP, PRODUCT, START, START_AT,
};
use crate::tables::table::{Book, Lengths, Moments, Row, Table, Timing, Title, has};
use crate::text::json_values::{self, Counted, List, Number, Scalar, Whole};

impl Shop {
    /// Reads a schedule of this shop from JSON or a table. `-` is standard input.
    pub fn read_schedule(&mut self, path: &Path) -> Result<ScheduleFile, ReadError> {
        const BYTES_PER_OPERATION: u64 = 256;
        let allowance = BYTES_PER_OPERATION * self.instance().operations().len() as u64;
        let (name, bytes) = input::read(path, input::MAX_BYTES + allowance)?;
        self.parse_schedule(&bytes, &name)
    }

    /// [`Self::read_schedule`] from a file's content. Errors call the file `source_name`.
    pub fn parse_schedule(
        &mut self,
        bytes: &[u8],
        source_name: &str,
    ) -> Result<ScheduleFile, ReadError> {
        parse(self, bytes, source_name).map_err(|problem| problem.in_source(source_name))
    }

    /// [`Self::read_schedule`] from a file, its content or a table.
    pub fn schedule_from(&mut self, source: &Source) -> Result<ScheduleFile, ReadError> {
        match source {
            Source::File(path) => self.read_schedule(path),
            Source::Bytes(name, bytes) => self.parse_schedule(bytes, name),
            Source::Rows(name, rows) => self.parse_schedule(rows.to_csv().as_bytes(), name),
        }
    }
}

/// What a schedule's file says, right or wrong, in its shop's ticks.
///
/// Jobs, machines and steps that the shop does not have are numbered after the shop's own.
#[derive(Clone, Debug, Default)]
pub struct ScheduleFile {
    placements: Vec<Placement>,
    makespan: Option<Time>,
    contradictions: Vec<String>,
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

    /// Each place where a time and its date disagree, as when only one of them was edited. The
    /// placements follow the times.
    pub fn contradictions(&self) -> &[String] {
        &self.contradictions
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
pub(crate) struct Document {
    makespan: Option<Number>,
    operations: List<Entry>,
}

impl Document {
    /// The starts and ends that have a date too.
    pub fn dated(&self) -> impl Iterator<Item = (f64, LocalTime)> {
        let moments = self.operations.0.iter();
        let moments =
            moments.flat_map(|one| [(&one.start, &one.start_at), (&one.end, &one.end_at)]);
        moments.filter_map(|(time, date)| {
            Some((Amount::from(time.0).as_f64(), date.as_ref()?.0.parse().ok()?))
        })
    }
}

#[derive(serde::Deserialize)]
struct Entry {
    job: Scalar,
    operation: Whole,
    step: Option<Scalar>,
    machine: Scalar,
    start: Number,
    end: Number,
    start_at: Option<Scalar>,
    end_at: Option<Scalar>,
}

impl Counted for Entry {}

/// A start or an end, as a time and as a date, both in the shop's unit from its start.
#[derive(Clone, Copy)]
struct Moment {
    place: Place,
    time: Option<Amount>,
    date: Option<Amount>,
}

/// The sheet of a plan's workbook that is read back.
pub const PLAN_SHEET: &str = "Plan";

fn parse(shop: &mut Shop, bytes: &[u8], name: &str) -> Result<ScheduleFile, Problem> {
    let mut file = ScheduleFile::default();
    let (makespan, moments) = match input::content(bytes)? {
        Content::Text(text) if text.is_json() => from_json(shop, &text.text, &mut file)?,
        content => (None, from_table(shop, table(name, bytes, content)?, &mut file)?),
    };
    let (times, offset) = settle(shop, &moments, &mut file.contradictions);
    let makespan = makespan.map(|makespan| shop.tick().meant(makespan.into()) + offset);
    shop.refine_tick(times.iter().copied().chain(makespan)).map_err(invalid_instance)?;
    let last =
        shop.to_ticks(times.iter().copied().max().unwrap_or_default()).map_err(invalid_instance)?;
    if shop.calendar_end().is_some_and(|end| last > end) {
        shop.lay_out_breaks(last)?;
    }
    let ticks = |time| shop.to_ticks(time).map_err(invalid_instance);
    file.makespan = makespan.map(ticks).transpose()?;
    for (placement, period) in file.placements.iter_mut().zip(times.chunks(2)) {
        (placement.start, placement.end) = (ticks(period[0])?, ticks(period[1])?);
    }
    Ok(file)
}

/// Each moment's time, and how far all were moved because the plan had another start.
fn settle(
    shop: &Shop,
    moments: &[Moment],
    contradictions: &mut Vec<String>,
) -> (Vec<Amount>, Amount) {
    let unit = shop.clock.unit.unwrap_or(Unit::Second);
    let seconds = |time: Amount| time.converted(unit, Unit::Second).as_f64();
    let exact =
        |time: Amount| shop.tick().meant(if time.is_decimal() { time } else { time.tidied() });
    // Dates are rounded to the second.
    let lead = |moment: &Moment| Some(seconds(moment.date? - moment.time?));
    let first = moments.iter().find_map(lead).unwrap_or(0.0).round();
    let is_moved = first.abs() > 1.0
        && moments.iter().filter_map(lead).all(|lead| (lead - first).abs() <= 1.0);
    let offset =
        if is_moved { Amount::nearest(first).converted(Unit::Second, unit) } else { Amount::ZERO };
    let time = |moment: &Moment| {
        let Some(time) = moment.time.map(|time| exact(time) + offset) else {
            let date = moment.date.unwrap_or_default();
            let nearest = shop.tick().amount(shop.tick().count(date));
            return if seconds(nearest - date).abs() <= 0.5 { nearest } else { date };
        };
        if let Some(date) = moment.date.filter(|&date| seconds(date - time).abs() > 1.0) {
            let show = |time| {
                shop.start().and_then(|start| {
                    LocalTime::from_seconds(start.seconds() + seconds(time).round() as i64)
                })
            };
            let [meant, written] =
                [time, date].map(|time| show(time).map(LocalTime::brief).unwrap_or_default());
            let (place, time) = (moment.place, time.shown(6));
            contradictions.push(format!("{place}: the time {time} is {meant}, but its date says {written}: correct or clear one of the two"));
        }
        time
    };
    (moments.iter().map(time).collect(), offset)
}

/// Adds the placements to `file`, and returns the stated makespan and their starts and ends.
fn from_json(
    shop: &Shop,
    text: &str,
    file: &mut ScheduleFile,
) -> Result<(Option<Decimal>, Vec<Moment>), Problem> {
    let (Document { makespan, operations: List(entries) }, mut moments) =
        (json_values::object(text)?, Vec::new());
    for (place, entry) in (1..).map(Place::Entry).zip(entries) {
        let step = entry.step.and_then(|Scalar(text)| step_number(&text));
        let which = match step.filter(|_| !shop.steps.is_empty()) {
            Some(step) => Position::Step([step; 2]),
            None => Position::Operation(entry.operation.0),
        };
        let placement = file.identify(shop, entry.job.0.trim(), which, entry.machine.0.trim());
        file.placements.push(placement);
        for (Number(time), date) in [(entry.start, entry.start_at), (entry.end, entry.end_at)] {
            let date = date.and_then(|Scalar(text)| {
                shop.clock.since_start(text.parse::<LocalTime>().ok()?.seconds())
            });
            moments.push(Moment { place, time: Some(time.into()), date });
        }
    }
    Ok((makespan.map(|number| number.0), moments))
}

/// The table of a schedule: the sheet [`PLAN_SHEET`] if that is one, or else the only one that fits.
pub(crate) fn table(name: &str, bytes: &[u8], content: Content) -> Result<Table, Problem> {
    let fits = |titles: &[Title]| {
        let has = |wanted| has(titles, wanted, &[]);
        (has(JOB) || has(PRODUCT))
            && has(MACHINE)
            && (has(START) || has(START_AT))
            && (has(END) || has(END_AT))
    };
    if let Some(table) = Book::of_content(name, content, Some(PLAN_SHEET))?.only_table(fits)? {
        return Ok(table);
    }
    let book = Book::of_bytes(name, bytes)?;
    book.only_table(fits)?.ok_or_else(|| book.lacking(&[JOB, MACHINE, START, END], &[]))
}

/// Adds the placements to `file`, and returns their starts and ends.
fn from_table(
    shop: &Shop,
    mut table: Table,
    file: &mut ScheduleFile,
) -> Result<Vec<Moment>, Problem> {
    // The plan's own columns come before those that travel with its rows.
    table.pick_leftmost(&[JOB, OPERATION, PLAN_STEP, MACHINE, START_AT, END_AT, START, END]);
    if let Some(&(_, product)) = table.candidates(PRODUCT).first().filter(|_| !table.has(Role::Job))
    {
        table.assign(Role::Job, product);
    }
    let roles = [Role::Start, Role::End, Role::StartAt, Role::EndAt];
    let all: Vec<_> = roles.into_iter().filter_map(|role| table.column(role)).collect();
    let marks = DecimalMarks::of(&table, all.iter().copied());
    let timing = Timing::of_clock(shop.clock, shop.clock.unit);
    let mut columns = [None; 4];
    for (column, role) in columns.iter_mut().zip(roles) {
        let lengths =
            table.column(role).map(|at| Lengths::new(&table, at, role, marks)).transpose()?;
        *column = lengths.map(|lengths| Moments::new(&table, lengths, &all, &timing));
    }
    let [jobs, machines] = [&shop.jobs, &shop.machines].map(Spelling::new);
    let mut moments = Vec::new();
    for row in table.rows() {
        let (job, machine) = (jobs.label(row, Role::Job)?, machines.label(row, Role::Machine)?);
        let placement = file.identify(shop, job, position(shop, row)?, machine);
        file.placements.push(placement);
        for which in 0..2 {
            let read = |column: Option<Moments>| {
                column.map_or(Ok(None), |column| column.time(row, &timing, false))
            };
            let (mut time, mut date) = (read(columns[which])?, None);
            if columns[which].is_some_and(|column| column.has_dates) {
                date = time.take();
            } else if time.is_none() || timing.start.is_some() {
                date = read(columns[which + 2])?;
            }
            time.or(date).ok_or_else(|| row.missing(roles[which]))?;
            moments.push(Moment { place: row.place(), time, date });
        }
    }
    Ok(moments)
}

/// What a row says of its place in its job. A `step` counts only if the shop has them too.
fn position(shop: &Shop, row: Row) -> Result<Position, Problem> {
    let has_operations = row.table.has(Role::Operation);
    if !shop.steps.is_empty() && row.table.has(Role::Step) {
        let cell = row.get(Role::Step).and_then(|cell| cell.ok_or_else(|| row.missing(Role::Step)));
        let step = cell.and_then(|cell| match (cell.readings(), step_number(cell.text)) {
            (Ok(readings), _) => Ok(readings.map(|reading| reading.shown(9))),
            (_, Some(number)) => Ok([number; 2]),
            (Err(error), _) => Err(row.problem(format!("the step {error}"))),
        });
        if step.is_ok() || !has_operations {
            return step.map(Position::Step);
        }
    }
    if !has_operations {
        return Err(row.problem("there is no column `operation`, or `step` as in the shop"));
    }
    let text = row.name(Role::Operation)?;
    let by_label = || {
        step_number(text).filter(|_| !shop.steps.is_empty()).map(|step| Position::Step([step; 2]))
    };
    let operation =
        text.parse().ok().and_then(Decimal::whole).map(Position::Operation).or_else(by_label);
    operation.ok_or_else(|| {
        row.problem(format!("the operation {} is not a position from 0", quoted(text)))
    })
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

    fn label<'b>(&'b self, row: Row<'b>, role: Role) -> Result<&'b str, Problem> {
        let cell = row.text(role)?.ok_or_else(|| row.missing(role))?;
        let is_known = |name| self.known.find(name).is_some();
        // Only text that is written as CSV gets a guard.
        let is_guarded = row.table.origin.sheet.is_none() || !is_known(cell);
        let unguarded =
            cell.strip_prefix('\'').filter(|name| is_guarded && name.starts_with(GUARDED));
        let unguarded = unguarded.filter(|name| is_known(name) || !is_known(cell));
        let respelled =
            || self.numeric.get(&cell.parse().ok().filter(|_| !is_known(cell))?).copied();
        Ok(unguarded.or_else(respelled).unwrap_or(cell))
    }
}
