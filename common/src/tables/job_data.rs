//! What a table says of whole jobs: releases, due dates and weights.

use jssp_core::Objective;

use super::operations::WORK;
use super::table::vocabulary::{DUE, PRIORITY, RELEASE, WEIGHT};
use super::table::{Lengths, Moments, Row, Table};
use super::{Reader, job_names};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::Amount;

/// No due date or weight is this large, and one that was could not be added up.
const LARGEST: i64 = 1_000_000_000_000;

/// How exports end a date that has no time.
const MIDNIGHTS: [&str; 6] =
    [" 00:00:00", " 00:00", " 0:00", " 00:00:00.000", " 12:00:00 AM", " 12:00 AM"];

/// A job's release, due date and weight.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub release: Option<Amount>,
    pub due: Option<Amount>,
    pub weight: Option<Amount>,
}

impl Facts {
    /// An order's facts, and those of its routing where it has none.
    pub fn or(self, other: Self) -> Self {
        let Self { release, due, weight } = self;
        Self {
            release: release.or(other.release),
            due: due.or(other.due),
            weight: weight.or(other.weight),
        }
    }
}

fn has_digits(table: &Table, column: usize) -> bool {
    table
        .filled(column)
        .any(|cell| cell.text.contains(|c: char| c.is_ascii_digit()) || cell.is_length())
}

pub fn choose_release(reader: &Reader, table: &mut Table) -> Result<(), Problem> {
    table.pick(RELEASE, reader.options.dialect, has_digits)
}

/// The facts of each job, whose rows are given in the order of their steps.
pub fn read(
    reader: &mut Reader,
    table: &mut Table,
    jobs: &[Vec<usize>],
) -> Result<Vec<Facts>, Problem> {
    let objective = reader.options.objective;
    let releases = releases(reader, table, jobs)?;
    let dues = dues(reader, table, jobs);
    let dues = warn_unless_needed(reader, table, &[Role::Due], objective.needs_due_dates(), dues)?;
    let weights = weights(reader, table, jobs);
    let weights = warn_unless_needed(
        reader,
        table,
        &[Role::Weight, Role::Rank],
        objective != Objective::Makespan,
        weights,
    )?;
    let of = |values: &[Option<Amount>], job: usize| values.get(job).copied().flatten();
    let facts =
        |job| Facts { release: of(&releases, job), due: of(&dues, job), weight: of(&weights, job) };
    Ok((0..jobs.len()).map(facts).collect())
}

/// For each job; or for none, if the table has no such column.
type Values = Vec<Option<Amount>>;

/// Turns the refusal of columns that the objective does not need into a warning.
fn warn_unless_needed(
    reader: &mut Reader,
    table: &mut Table,
    roles: &[Role],
    is_needed: bool,
    values: Result<Values, Problem>,
) -> Result<Values, Problem> {
    let problem = match values {
        Err(problem) if !is_needed => problem,
        values => return values,
    };
    let what = match roles.iter().find_map(|&role| table.column(role)) {
        Some(column) => table.quoted(column),
        None => format!("the {} column", roles[0]),
    };
    let objective = reader.options.objective;
    let cause = problem.into_cause();
    reader
        .warnings
        .push(format!("{what} is not used, which the {objective} does not need: {cause}"));
    table.ignore(roles);
    Ok(Vec::new())
}

/// Each row's moment in the column of a role.
fn moments(reader: &mut Reader, table: &mut Table, role: Role) -> Result<Values, Problem> {
    let Some(column) = table.column(role) else { return Ok(Vec::new()) };
    let times = WORK.into_iter().chain([Role::Release, role]).flat_map(|role| table.columns(role));
    let lengths = Lengths::new(table, column, role, DecimalMarks::of(table, times))?;
    let moments = Moments::new(table, lengths, &[], &reader.timing);
    let time = |row: Row| match moments.time(row, &reader.timing, role == Role::Due)? {
        Some(time) if time.as_f64().abs() > LARGEST as f64 && role == Role::Due => {
            Err(row.problem("the due is too large"))
        }
        // What was released before the start is there at the start.
        Some(time) if role == Role::Release && moments.has_dates => {
            Ok(Some(time.max(Amount::ZERO)))
        }
        Some(time) if role == Role::Release && time < Amount::ZERO => {
            Err(row.problem(format!("the release {} is negative", time.shown(6))))
        }
        Some(time) if !moments.has_dates && !time.is_decimal() => Ok(Some(time.tidied())),
        time => Ok(time),
    };
    let times = table.rows().map(time).collect::<Result<Values, _>>()?;
    let title = table.quoted(column);
    if moments.has_zones {
        reader.warnings.push(format!(
            "the time zones in {title} are not used: its times are taken as the shop's own"
        ));
    }
    let is_midnight = |cell: Cell| MIDNIGHTS.iter().any(|end| cell.text.ends_with(end));
    if role == Role::Due && moments.has_dates && table.filled(column).all(is_midnight) {
        reader.warnings.push(format!(
            "each date in {title} has the time 00:00, so a job is due when that day begins; \
             without a time it would be due when the day ends"
        ));
    }
    if !moments.has_dates
        && reader.timing.unit.is_none()
        && let Some(unit) = lengths.unit
    {
        reader.warn_of_borrowed_unit(unit, title);
    }
    if let Some(units) = lengths.units {
        table.assign(Role::TimeUnit, units);
    }
    Ok(times)
}

fn releases(
    reader: &mut Reader,
    table: &mut Table,
    jobs: &[Vec<usize>],
) -> Result<Values, Problem> {
    let times = moments(reader, table, Role::Release)?;
    let Some(column) = table.column(Role::Release) else { return Ok(Vec::new()) };
    let mut releases = Vec::new();
    for rows in jobs {
        // It may stand in the job's top row, whichever step that is.
        let top = rows.iter().copied().min().unwrap_or(rows[0]);
        let release = times[rows[0]].or(times[top]);
        for &row in rows {
            if times[row].is_some_and(|time| time != Amount::ZERO) && times[row] != release {
                return Err(second_release(reader, column, table.row(rows[0]), table.row(row)));
            }
        }
        releases.push(release);
    }
    Ok(releases)
}

/// The refusal of a `row` whose release is not that of its job's `first` step.
fn second_release(reader: &Reader, column: usize, first: Row, row: Row) -> Problem {
    let [here, there] =
        [row.at(column), first.at(column)].map(|cell| cell.map_or("0", |cell| cell.text));
    let job = job_names::key(row.table).first().and_then(|&at| row.at(at));
    let job = quoted(job.map_or("", |cell| cell.text));
    row.problem(format!(
        "job {job} has the release {here} here, but {there} at its first step, on {}: \
         a job has one release. To leave the column out, give {}",
        first.place(),
        reader.flag(Role::Ignore, row.table, column)
    ))
}

fn dues(reader: &mut Reader, table: &mut Table, jobs: &[Vec<usize>]) -> Result<Values, Problem> {
    table.pick(DUE, reader.options.dialect, has_digits)?;
    let times = moments(reader, table, Role::Due)?;
    let Some(column) = table.column(Role::Due) else { return Ok(Vec::new()) };
    let mut dues = Vec::new();
    let mut steps_differ = false;
    for rows in jobs {
        let given: Vec<_> = rows.iter().filter_map(|&row| times[row]).collect();
        // A 0 beside a due date stands for a blank.
        if given.array_windows().any(|&[a, b]| a != b && a.min(b) != Amount::ZERO) {
            steps_differ = true;
        }
        dues.push(given.into_iter().max());
    }
    if steps_differ {
        reader.warnings.push(format!(
            "{} differs between the steps of a job, which is taken to be due at the latest of them",
            table.quoted(column)
        ));
    }
    Ok(dues)
}

fn weight_of_word(word: &str) -> Option<Amount> {
    let levels = ["low", "normal medium standard", "high", "urgent rush critical hot"];
    let level =
        levels.iter().position(|words| words.split(' ').any(|w| w.eq_ignore_ascii_case(word)))?;
    Some(Amount::whole(level as i64 + 1))
}

fn weights(reader: &mut Reader, table: &mut Table, jobs: &[Vec<usize>]) -> Result<Values, Problem> {
    if !table.has(Role::Rank) {
        table.pick(WEIGHT, reader.options.dialect, has_digits)?;
    }
    let Some(column) = table.column(Role::Weight).or(table.column(Role::Rank)) else {
        if reader.options.objective != Objective::Makespan {
            refuse_priorities(reader, table)?;
        }
        return Ok(Vec::new());
    };
    let marks = DecimalMarks::of(table, [column]);
    let mut of_rows = Vec::new();
    for row in table.rows() {
        of_rows.push(weight_of_row(row, column, marks)?);
    }
    let title = table.quoted(column);
    if table.filled(column).any(|cell| weight_of_word(cell.text).is_some()) {
        reader.notes.push(format!("in {title}, low weighs 1, normal 2, high 3 and urgent 4"));
    } else if !table.has(Role::Weight)
        && let Some(last) = of_rows.iter().flatten().max().copied()
    {
        // The column holds ranks, of which the smallest counts most.
        for rank in of_rows.iter_mut().flatten() {
            *rank = last + Amount::ONE - *rank;
        }
        let last = last.shown(6);
        reader.notes.push(format!("in {title}, {last} weighs 1, and each place before it 1 more"));
    }
    let weight_of_job = |rows: &Vec<usize>| {
        let mut given = rows.iter().filter_map(|&row| Some((table.row(row), of_rows[row]?)));
        let Some((first, weight)) = given.next() else { return Ok(None) };
        if let Some((row, _)) = given.find(|&(_, other)| other != weight && other != Amount::ZERO) {
            let cause = format!("{title} differs from {}, but a job has one weight", first.place());
            return Err(row.problem(cause));
        }
        Ok(Some(weight))
    };
    jobs.iter().map(weight_of_job).collect()
}

fn weight_of_row(row: Row, column: usize, marks: DecimalMarks) -> Result<Option<Amount>, Problem> {
    let Some(cell) = row.usable(column, Role::Weight)?.filter(|cell| !cell.is_nothing()) else {
        return Ok(None);
    };
    let weight = match weight_of_word(cell.text) {
        Some(weight) => weight,
        None => marks.number(cell).map_err(|cause| row.problem(format!("the weight {cause}")))?,
    };
    if weight < Amount::ZERO || weight >= Amount::whole(LARGEST) {
        return Err(row.problem(format!("the weight {} is negative or too large", cell.text)));
    }
    Ok(Some(weight))
}

/// Refuses a column of priorities that differ, as it does not say which end counts more.
fn refuse_priorities(reader: &Reader, table: &Table) -> Result<(), Problem> {
    let varies = |&at: &usize| {
        table.rows().any(|row| row.at(at).is_some() && row.at(at) != table.row(0).at(at))
    };
    let mut columns = table.candidates(PRIORITY).into_iter().map(|(_, column)| column);
    let Some(column) = columns.find(varies) else { return Ok(()) };
    let [weight, rank, ignore] =
        [Role::Weight, Role::Rank, Role::Ignore].map(|role| reader.flag(role, table, column));
    let cause = format!(
        "{} is ambiguous, as 1 may be first or last: give {weight} if a larger number counts \
         more, {rank} if 1 is first, or {ignore}",
        table.quoted(column)
    );
    Err(table.problem(cause).advising(Setting::column(Role::Weight, &table.titles[column].text)))
}
