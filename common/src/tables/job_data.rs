//! What a table says of whole jobs: releases, due dates and weights.

use jssp_core::Objective;

use super::Reader;
use super::operations::WORK;
use super::table::vocabulary::{DUE, PRIORITY, RELEASE, WEIGHT};
use super::table::{Lengths, Moments, Row, Table};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::Amount;

/// No due date or weight is this large, and one that was could not be added up.
const LARGEST: i64 = 1_000_000_000_000;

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
    let dues = unless_spare(reader, table, &[Role::Due], objective.needs_due_dates(), dues)?;
    let weights = weights(reader, table, jobs);
    let weights = unless_spare(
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
fn unless_spare(
    reader: &mut Reader,
    table: &mut Table,
    roles: &[Role],
    is_needed: bool,
    values: Result<Values, Problem>,
) -> Result<Values, Problem> {
    match values {
        Err(problem) if !is_needed => {
            let columns: Vec<_> = roles.iter().flat_map(|&role| table.columns(role)).collect();
            let what =
                columns.first().map_or(format!("the {} column", roles[0]), |&at| table.quoted(at));
            let (objective, cause) = (reader.options.objective, problem.into_cause());
            reader
                .warnings
                .push(format!("{what} is not used, which the {objective} does not need: {cause}"));
            table.ignore(roles);
            Ok(Vec::new())
        }
        values => values,
    }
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
    let is_midnight = |cell: Cell| {
        let ends = [" 00:00:00", " 00:00", " 0:00", " 00:00:00.000", " 12:00:00 AM", " 12:00 AM"];
        ends.iter().any(|end| cell.text.ends_with(end))
    };
    if role == Role::Due && moments.has_dates && table.filled(column).all(is_midnight) {
        reader.warnings.push(format!("each date in {title} has the time 00:00, so a job is due when that day begins; without a time it would be due when the day ends"));
    }
    if !moments.has_dates
        && reader.timing.unit.is_none()
        && let Some(unit) = lengths.unit
    {
        let flag = reader.options.dialect.say("unit", "UNIT");
        reader.warnings.push(format!("the durations name no unit, and are taken to be in {unit} like {title}; if they are not, give {flag}"));
    }
    lengths.units.into_iter().for_each(|units| table.assign(Role::TimeUnit, units));
    Ok(times)
}

fn releases(
    reader: &mut Reader,
    table: &mut Table,
    jobs: &[Vec<usize>],
) -> Result<Values, Problem> {
    let times = moments(reader, table, Role::Release)?;
    let Some(column) = table.column(Role::Release) else { return Ok(Vec::new()) };
    let release = |rows: &Vec<usize>| {
        // It may stand in the job's top row, whichever step that is.
        let top = rows.iter().copied().min().unwrap_or(rows[0]);
        let release = times[rows[0]].or(times[top]);
        let differs = |&&row: &&usize| {
            times[row].is_some_and(|time| time != Amount::ZERO && Some(time) != release)
        };
        let Some(&row) = rows.iter().find(differs) else { return Ok(release) };
        let (row, first) = (table.row(row), table.row(rows[0]));
        let text = |row: Row<'_>| row.at(column).map_or("0", |cell| cell.text).to_owned();
        let job = quoted(
            super::job_names::key(table)
                .first()
                .and_then(|&at| row.at(at))
                .map_or("", |cell| cell.text),
        );
        Err(row.problem(format!(
            "job {job} has the release {} here, but {} at its first step, on {}: a job has one release. To leave the column out, give {}",
            text(row),
            text(first),
            first.place(),
            reader.flag(Role::Ignore, table, column)
        )))
    };
    jobs.iter().map(release).collect()
}

fn dues(reader: &mut Reader, table: &mut Table, jobs: &[Vec<usize>]) -> Result<Values, Problem> {
    table.pick(DUE, reader.options.dialect, has_digits)?;
    let times = moments(reader, table, Role::Due)?;
    let Some(column) = table.column(Role::Due) else { return Ok(Vec::new()) };
    let given = |rows: &Vec<usize>| rows.iter().filter_map(|&row| times[row]).collect::<Vec<_>>();
    if jobs.iter().any(|rows| {
        given(rows)
            .windows(2)
            .any(|pair| pair[0] != pair[1] && pair[0].min(pair[1]) != Amount::ZERO)
    }) {
        let title = table.quoted(column);
        reader.warnings.push(format!("{title} differs between the steps of a job, which is taken to be due at the latest of them"));
    }
    Ok(jobs.iter().map(|rows| given(rows).into_iter().max()).collect())
}

fn weight_of_word(word: &str) -> Option<Amount> {
    let levels = ["low", "normal medium standard", "high", "urgent rush critical hot"];
    let level =
        levels.iter().position(|words| words.split(' ').any(|w| w.eq_ignore_ascii_case(word)))?;
    Some(Amount::whole(level as i64 + 1))
}

fn weights(reader: &mut Reader, table: &mut Table, jobs: &[Vec<usize>]) -> Result<Values, Problem> {
    let dialect = reader.options.dialect;
    if !table.has(Role::Rank) {
        table.pick(WEIGHT, dialect, has_digits)?;
    }
    let Some(column) = table.column(Role::Weight).or(table.column(Role::Rank)) else {
        let varies = |&(_, at): &(u32, usize)| {
            table.rows().any(|row| row.at(at).is_some() && row.at(at) != table.row(0).at(at))
        };
        let priority = table.candidates(PRIORITY).into_iter().find(varies);
        return match priority.filter(|_| reader.options.objective != Objective::Makespan) {
            None => Ok(Vec::new()),
            Some((_, column)) => {
                let [weight, rank, ignore] = [Role::Weight, Role::Rank, Role::Ignore]
                    .map(|role| reader.flag(role, table, column));
                let cause = format!(
                    "{} is ambiguous, as 1 may be first or last: give {weight} if a larger number counts more, {rank} if 1 is first, or {ignore}",
                    table.quoted(column)
                );
                Err(table
                    .problem(cause)
                    .advising(Setting::column(Role::Weight, &table.titles[column].text)))
            }
        };
    };
    let marks = DecimalMarks::of(table, [column]);
    let read = |row: Row| {
        let Some(cell) = row.usable(column, Role::Weight)?.filter(|cell| !cell.is_nothing()) else {
            return Ok(None);
        };
        match weight_of_word(cell.text).map_or_else(|| marks.number(cell), Ok) {
            Ok(weight) if (Amount::ZERO..Amount::whole(LARGEST)).contains(&weight) => {
                Ok(Some(weight))
            }
            Ok(_) => Err(row.problem(format!("the weight {} is negative or too large", cell.text))),
            Err(cause) => Err(row.problem(format!("the weight {cause}"))),
        }
    };
    let mut all = table.rows().map(read).collect::<Result<Values, _>>()?;
    let title = table.quoted(column);
    if table.filled(column).any(|cell| weight_of_word(cell.text).is_some()) {
        reader.notes.push(format!("in {title}, low weighs 1, normal 2, high 3 and urgent 4"));
    } else if let Some(last) =
        all.iter().flatten().max().copied().filter(|_| !table.has(Role::Weight))
    {
        all.iter_mut().flatten().for_each(|rank| *rank = last + Amount::ONE - *rank);
        reader.notes.push(format!(
            "in {title}, {} weighs 1, and each place before it 1 more",
            last.shown(6)
        ));
    }
    let weight = |rows: &Vec<usize>| {
        let mut given = rows.iter().filter_map(|&row| Some((table.row(row), all[row]?)));
        let Some((first, weight)) = given.next() else { return Ok(None) };
        match given.find(|&(_, other)| other != weight && other != Amount::ZERO) {
            Some((row, _)) => Err(row.problem(format!(
                "{title} differs from {}, but a job has one weight",
                first.place()
            ))),
            None => Ok(Some(weight)),
        }
    };
    jobs.iter().map(weight).collect()
}
