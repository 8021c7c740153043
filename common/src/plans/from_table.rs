//! Reads a plan from a table, which a person may have edited in a spreadsheet.

use std::collections::HashMap;

use super::schedule_file::{DraftPlan, Position, WrittenMoment};
use super::write::NEEDS_APOSTROPHE;
use crate::cells::DecimalMarks;
use crate::input::Content;
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::{Decimal, Labels, Shop};
use crate::tables::step_number;
use crate::tables::table::vocabulary::{
    END, END_AT, JOB, MACHINE, OPERATION, PLAN_STEP, PRODUCT, START, START_AT,
};
use crate::tables::table::{Book, Lengths, Moments, Row, Table, Timing, Title, has};

/// The sheet of a plan's workbook that is read back.
pub const PLAN_SHEET: &str = "Plan";

/// The table of a schedule: the sheet [`PLAN_SHEET`] if that is one, or else the only one that fits.
pub(super) fn find_table(name: &str, bytes: &[u8], content: Content) -> Result<Table, Problem> {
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

pub(super) fn read(shop: &Shop, mut table: Table) -> Result<DraftPlan, Problem> {
    // The plan's own columns are to the left of the extra ones, which may have similar titles.
    table.pick_leftmost(&[JOB, OPERATION, PLAN_STEP, MACHINE, START_AT, END_AT, START, END]);
    if !table.has(Role::Job)
        && let Some(&(_, product)) = table.candidates(PRODUCT).first()
    {
        table.assign(Role::Job, product);
    }
    let timing = Timing::of_clock(shop.clock, shop.clock.unit);
    let [starts, ends] = MomentColumns::of_starts_and_ends(&table, &timing)?;
    let jobs = LabelFinder::new(&shop.jobs);
    let machines = LabelFinder::new(&shop.machines);

    let mut plan = DraftPlan::default();
    for row in table.rows() {
        let job = jobs.label(row, Role::Job)?;
        let machine = machines.label(row, Role::Machine)?;
        plan.file.add(shop, job, position(shop, row)?, machine);
        plan.moments.push(starts.read(row, &timing)?);
        plan.moments.push(ends.read(row, &timing)?);
    }
    Ok(plan)
}

/// The columns that give each operation's start, or those that give its end.
struct MomentColumns {
    role: Role,
    /// `start` or `end`, which may hold dates too.
    times: Option<Moments>,
    /// `start_at` or `end_at`.
    dates: Option<Moments>,
}

impl MomentColumns {
    fn of_starts_and_ends(table: &Table, timing: &Timing) -> Result<[Self; 2], Problem> {
        let roles = [Role::Start, Role::End, Role::StartAt, Role::EndAt];
        let columns: Vec<_> = roles.into_iter().filter_map(|role| table.column(role)).collect();
        let marks = DecimalMarks::of(table, columns.iter().copied());
        let moments = |role| -> Result<Option<Moments>, Problem> {
            let Some(column) = table.column(role) else { return Ok(None) };
            let lengths = Lengths::new(table, column, role, marks)?;
            Ok(Some(Moments::new(table, lengths, &columns, timing)))
        };
        let start_times = moments(Role::Start)?;
        let end_times = moments(Role::End)?;
        Ok([
            Self { role: Role::Start, times: start_times, dates: moments(Role::StartAt)? },
            Self { role: Role::End, times: end_times, dates: moments(Role::EndAt)? },
        ])
    }

    fn read(&self, row: Row, timing: &Timing) -> Result<WrittenMoment, Problem> {
        let read = |column: &Option<Moments>| match column {
            Some(column) => column.time(row, timing, false),
            None => Ok(None),
        };
        let mut time = read(&self.times)?;
        let mut date = None;
        if self.times.as_ref().is_some_and(|column| column.has_dates) {
            date = time.take();
        } else if time.is_none() || timing.start.is_some() {
            // A date is refused if the shop has no start, so it is read then only if it is needed.
            date = read(&self.dates)?;
        }
        if time.is_none() && date.is_none() {
            return Err(row.missing(self.role));
        }
        Ok(WrittenMoment { place: row.place(), time, date })
    }
}

/// Which operation of its job a row is. A `step` counts only if the shop has steps too.
fn position(shop: &Shop, row: Row) -> Result<Position, Problem> {
    let shop_has_steps = !shop.steps.is_empty();
    let has_operations = row.table.has(Role::Operation);
    if shop_has_steps && row.table.has(Role::Step) {
        let by_step = step_position(row);
        if by_step.is_ok() || !has_operations {
            return by_step;
        }
    }
    if !has_operations {
        return Err(row.problem("there is no column `operation`, or `step` as in the shop"));
    }
    let text = row.name(Role::Operation)?;
    if let Some(operation) = text.parse().ok().and_then(Decimal::whole) {
        return Ok(Position::Operation(operation));
    }
    // A label such as `OP20` is a step, whatever its column is called.
    if shop_has_steps && let Some(step) = step_number(text) {
        return Ok(Position::Step([step; 2]));
    }
    Err(row.problem(format!("the operation {} is not a position from 0", quoted(text))))
}

fn step_position(row: Row) -> Result<Position, Problem> {
    let cell = row.get(Role::Step)?.ok_or_else(|| row.missing(Role::Step))?;
    match (cell.readings(), step_number(cell.text)) {
        (Ok(readings), _) => Ok(Position::Step(readings.map(|reading| reading.shown(9)))),
        (Err(_), Some(step)) => Ok(Position::Step([step; 2])),
        (Err(error), None) => Err(row.problem(format!("the step {error}"))),
    }
}

/// Finds the name of a job or a machine in a cell. Writing CSV may have put an apostrophe before
/// it, and a spreadsheet may have saved `007` as `7`.
struct LabelFinder<'a> {
    known: &'a Labels,
    by_number: HashMap<Decimal, &'a str>,
}

impl<'a> LabelFinder<'a> {
    fn new(known: &'a Labels) -> Self {
        Self { known, by_number: known.by_number() }
    }

    fn label<'b>(&'b self, row: Row<'b>, role: Role) -> Result<&'b str, Problem> {
        let text = row.text(role)?.ok_or_else(|| row.missing(role))?;
        let is_known = |name| self.known.find(name).is_some();
        if let Some(bare) = text.strip_prefix('\'')
            && bare.starts_with(NEEDS_APOSTROPHE)
        {
            // If the shop has both names, the apostrophe was added only if the file is CSV.
            let is_csv = row.table.origin.sheet.is_none();
            if !is_known(text) || (is_csv && is_known(bare)) {
                return Ok(bare);
            }
        }
        if !is_known(text)
            && let Ok(number) = text.parse()
            && let Some(name) = self.by_number.get(&number)
        {
            return Ok(name);
        }
        Ok(text)
    }
}
