//! The order of a job's rows, and which of them are alternatives for one step.

use std::collections::{HashMap, HashSet};

use super::operations::WORK;
use super::table::vocabulary::{JOB, STEP, TIMID_STEP_TIER};
use super::table::{Row, Table, Title};
use super::{Reader, job_names};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::{Decimal, Names};

/// The jobs of a table of operations, or its products' routings.
pub struct Routes {
    pub names: Names,
    /// Each route's steps, in order.
    pub steps: Vec<Vec<Step>>,
    /// Each row's route.
    pub of_row: Vec<u32>,
}

pub struct Step {
    pub number: Option<Decimal>,
    /// More than one if it has alternatives.
    pub rows: Vec<usize>,
}

impl Routes {
    pub fn read(reader: &mut Reader, table: &mut Table) -> Result<Self, Problem> {
        let (mut names, mut of_row) = job_names::names(table)?;
        let numbers = choose(reader, table, &of_row)?;
        loop {
            let routes = Self::sorted(names, of_row, numbers.as_deref());
            let Some(column) = numbers.as_ref().and_then(|numbers| routes.splitter(table, numbers))
            else {
                routes.judge_repeats(reader, table)?;
                return Ok(routes);
            };
            for column in job_names::key(table).into_iter().chain([column]) {
                table.assign(Role::Job, column);
            }
            let title = table.quoted(column);
            let text = format!("steps repeat for each {title}, so that is part of a job's name");
            if table.titles[column].mentions("assembly subassembly asm") {
                let flag = reader.options.dialect.say("column", "after=TITLE");
                reader.warnings.push(format!(
                    "{text}; no assembly waits for its parts, unless a column lists them for {flag}"
                ));
            } else {
                reader.notes.push(text);
            }
            (names, of_row) = job_names::names(table)?;
        }
    }

    /// A route's rows, in the order of its steps.
    pub fn rows(&self, route: usize) -> impl Iterator<Item = usize> {
        self.steps[route].iter().flat_map(|step| step.rows.iter().copied())
    }

    fn sorted(names: Names, of_row: Vec<u32>, numbers: Option<&[Decimal]>) -> Self {
        let number = |row: usize| numbers.map(|numbers| numbers[row]);
        let mut rows: Vec<_> = (0..of_row.len()).collect();
        rows.sort_by_cached_key(|&row| (of_row[row], number(row).map(Decimal::rank)));
        let is_same_step = |&a: &usize, &b: &usize| numbers.is_some() && number(a) == number(b);
        let step = |rows: &[usize]| Step { number: number(rows[0]), rows: rows.to_vec() };
        let routes = rows.chunk_by(|&a, &b| of_row[a] == of_row[b]);
        let steps = routes.map(|rows| rows.chunk_by(is_same_step).map(step).collect()).collect();
        Self { names, steps, of_row }
    }

    fn repeats(&self) -> impl Iterator<Item = &Step> + Clone {
        self.steps.iter().flatten().filter(|step| step.rows.len() > 1)
    }

    /// Whether the rows of some step differ in a column.
    fn differ_in(&self, table: &Table, column: usize) -> bool {
        self.repeats().any(|step| {
            let mut cells = step.rows.iter().filter_map(|&row| table.row(row).at(column));
            cells.next().is_some_and(|first| cells.any(|cell| cell.text != first.text))
        })
    }

    /// The first two rows of one step that have the same machine, and so are no alternatives.
    fn twins(&self, table: &Table) -> Option<[usize; 2]> {
        let machine = table.column(Role::Machine)?;
        self.repeats().find_map(|step| {
            let mut seen = HashMap::new();
            let text = |row: usize| table.row(row).at(machine).map(|cell| cell.text);
            step.rows.iter().find_map(|&row| Some([seen.insert(text(row), row)?, row]))
        })
    }

    /// Whether a column's values each hold a route, and do not just count the rows.
    fn holds_routes(&self, table: &Table, column: usize, numbers: &[Decimal]) -> bool {
        let (parts, mut first) = (job_names::codes(table, column), HashMap::new());
        let mut rows = self.of_row.iter().zip(parts).zip(numbers);
        self.steps.iter().all(|steps| steps.len() == 1)
            || rows.any(|(job, number)| *first.entry(job).or_insert(number) != number)
    }

    /// A column that tells apart jobs which share a name, as the lines of one order do.
    fn splitter(&self, table: &Table, numbers: &[Decimal]) -> Option<usize> {
        self.repeats().next()?;
        let has_twins = self.twins(table).is_some();
        let is_part = |&column: &usize| {
            let title = &table.titles[column];
            title.rank(JOB).is_some()
                || title.mentions("suffix split assembly subassembly asm")
                || has_twins && title.mentions("line item position release")
        };
        let product = table.column(Role::Product).filter(|at| !job_names::key(table).contains(at));
        let mut columns = product.into_iter().chain(table.unused().filter(is_part));
        columns.find(|&at| self.differ_in(table, at) && self.holds_routes(table, at, numbers))
    }

    /// Refuses repeated steps that are no alternatives, and warns of those that may be none.
    fn judge_repeats(&self, reader: &mut Reader, table: &Table) -> Result<(), Problem> {
        let key = job_names::key(table);
        let with = |column: usize| {
            let columns = key.iter().copied().chain([column]);
            columns.map(|at| Setting::column(Role::Job, &table.titles[at].text)).collect::<Vec<_>>()
        };
        let say = |settings: &[Setting]| {
            let dialect = reader.options.dialect;
            settings.iter().map(|setting| dialect.spell(setting)).collect::<Vec<_>>().join(" ")
        };
        if let Some([first, second]) = self.twins(table).map(|rows| rows.map(|row| table.row(row)))
        {
            let job = quoted(&self.names.all()[self.of_row[first.index] as usize]);
            let step = first.text(Role::Step)?.unwrap_or("");
            let mut cause = format!(
                "job {job} has step {step} already, on {}, with the same machine",
                first.place()
            );
            if table.titles[key[0]].subject != ["job"] {
                cause += &format!(" (taking {} as the job)", table.quoted(key[0]));
            }
            let separates = |&at: &usize| {
                first.at(at) != second.at(at) && table.filled(at).count() == table.len()
            };
            let is_job_like =
                |&at: &usize| job_names::codes(table, at).windows(2).any(|pair| pair[0] == pair[1]);
            let settings =
                table.unused().filter(separates).find(is_job_like).map(with).unwrap_or_default();
            if !settings.is_empty() {
                cause += &format!("; if these are two jobs, give {}", say(&settings));
            }
            return Err(settings.into_iter().fold(second.problem(cause), Problem::advising));
        }
        if self.repeats().next().is_none() {
            return Ok(());
        }
        let mut pairs = self.repeats().flat_map(|step| step.rows.array_windows());
        let label = |row: usize| table.row(row).text(Role::Step).ok().flatten().unwrap_or("");
        let is_outline = |rows: &&[usize; 2]| {
            let [a, b] = rows.map(label);
            a != b && a.contains('.') && b.contains('.')
        };
        if let Some(&[first, second]) = pairs.find(is_outline) {
            let column = table.column(Role::Step).unwrap_or(0);
            let by_rows = Setting::column(Role::Ignore, &table.titles[column].text);
            let cause = format!(
                "the steps {} and {} are the same number; to go by the order of the rows, give {}",
                label(first),
                label(second),
                reader.options.dialect.spell(&by_rows)
            );
            return Err(table.row(second).problem(cause).advising(by_rows));
        }
        let tells = |&at: &usize| {
            let title = &table.titles[at];
            (title.rank(STEP).is_some() || title.mentions("line type description"))
                && !title.mentions("machine center resource")
        };
        let doubt = table.unused().filter(tells).find(|&at| {
            self.differ_in(table, at)
                && (table.titles[at].subject == ["line"] || !table.filled(at).all(Cell::is_number))
        });
        let warning = doubt.map(|column| {
            let (title, ignore) = (table.quoted(column), reader.flag(Role::Ignore, table, table.column(Role::Step).unwrap_or(column)));
            format!("the rows of one step are taken as alternatives, though they differ in {title}; to do each of them, in the order of the rows, give {ignore}")
        });
        reader.warnings.extend(warning);
        let count = self.repeats().count();
        reader.notes.push(format!(
            "a step's repeated rows are its alternative machines ({count} of the steps)"
        ));
        Ok(())
    }
}

/// Chooses the column of the steps, and gives each row's number if there is one.
fn choose(
    reader: &mut Reader,
    table: &mut Table,
    jobs: &[u32],
) -> Result<Option<Vec<Decimal>>, Problem> {
    let chosen = table.column(Role::Step).map(|column| vec![(0, column)]);
    let mut best: Option<(usize, Vec<Decimal>)> = None;
    for (rank, column) in chosen.unwrap_or_else(|| table.candidates(STEP)) {
        let is_timid = Title::tier_of(rank) >= TIMID_STEP_TIER;
        let numbers = match numbers(table, column, jobs) {
            Ok(Some(numbers)) => numbers,
            Err(problem) if !is_timid && best.is_none() => {
                let ignore = reader.flag(Role::Ignore, table, column);
                let problem =
                    problem.and(&format!("; to go by the order of the rows, give {ignore}"));
                return Err(
                    problem.advising(Setting::column(Role::Ignore, &table.titles[column].text))
                );
            }
            _ => continue,
        };
        let distinct = jobs.iter().zip(&numbers).collect::<HashSet<_>>().len();
        if is_timid && distinct < jobs.len() {
            continue;
        }
        // A number that never changes within a job, such as SAP's sequence, gives way to one that does.
        let changes = distinct > jobs.iter().max().map_or(0, |&last| last as usize + 1);
        if best.is_none() || changes {
            best = Some((column, numbers));
        }
        if changes || distinct == jobs.len() {
            break;
        }
    }
    table.unassign(Role::Step);
    let Some((column, numbers)) = best else {
        reader.notes.push("steps in the order of the rows".to_owned());
        return Ok(None);
    };
    table.assign(Role::Step, column);
    let restarts = |row: &Row| {
        let before = row.index.checked_sub(1).filter(|&before| jobs[before] == jobs[row.index]);
        row.continues()
            && before.is_some_and(|before| numbers[row.index].rank() < numbers[before].rank())
    };
    table.rows().find(restarts).map_or(Ok(()), |row| Err(row.missing(Role::Job)))?;
    Ok(Some(numbers))
}

/// The number of a step such as `20` or `OP20`.
pub fn step_number(label: &str) -> Option<Decimal> {
    label.parse().ok().or_else(|| Some(numbered(label, true).or_else(|| numbered(label, false))?.1))
}

/// A label's text before its first or its last number, and that number: `op` and 20 for `OP-20`.
fn numbered(label: &str, last: bool) -> Option<(String, Decimal)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let (start, end) = if last {
        (label.trim_end_matches(is_digit).len(), label.len())
    } else {
        let start = label.find(is_digit)?;
        (start, label.len() - label[start..].trim_start_matches(is_digit).len())
    };
    // `3D print` and `5-axis mill` are words, and `10 Saw` or `10 - Saw` is a number.
    let rest = &label[end..];
    let is_apart = rest.is_empty()
        || rest.starts_with([' ', ':', ')', '_'])
        || rest.starts_with(['-', '.'])
            && !rest[1..].starts_with(|c: char| c.is_lowercase() || is_digit(c));
    let before =
        label[..start].chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
    Some((before.collect(), label[start..end].parse().ok().filter(|_| is_apart)?))
}

/// Each row's number in a column; none if the column holds words.
pub fn numbers(
    table: &Table,
    column: usize,
    jobs: &[u32],
) -> Result<Option<Vec<Decimal>>, Problem> {
    let cells =
        table.rows().map(|row| row.usable(column, Role::Step)).collect::<Result<Vec<_>, _>>();
    if !table.filled(column).any(|cell| cell.text.contains(|c: char| c.is_ascii_digit())) {
        return Ok(None);
    }
    let cells = cells?;
    let labels = |last: bool| {
        let mut prefixes = HashMap::new();
        let number = |(cell, job): (&Option<Cell>, &u32)| {
            let (prefix, number) = numbered(cell.as_ref()?.text, last)?;
            // `J1-O2` has a beginning of its job's own.
            (*prefixes.entry(if last { *job } else { 0 }).or_insert(prefix.clone()) == prefix)
                .then_some(number)
        };
        cells.iter().zip(jobs).map(number).collect::<Vec<_>>()
    };
    if !cells.iter().flatten().any(|cell| cell.is_number()) {
        let [by_last, by_first] = [true, false].map(labels);
        let whole =
            |numbers: &[Option<Decimal>]| numbers.iter().copied().collect::<Option<Vec<_>>>();
        if let Some(numbers) = whole(&by_last).or(whole(&by_first)) {
            return Ok(Some(numbers));
        }
        // Where most are labels and out of order, the others cannot be placed among them.
        let labelled: Vec<_> = jobs
            .iter()
            .zip(&by_first)
            .filter_map(|(job, n)| Some((job, n.as_ref()?.rank())))
            .collect();
        if 2 * labelled.len() <= jobs.len()
            || labelled.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0].1 <= pair[1].1)
        {
            return Ok(None);
        }
    }
    let times = WORK.into_iter().chain([Role::Release]).flat_map(|role| table.columns(role));
    let marks = DecimalMarks::of(table, [column]).or(DecimalMarks::of(table, times));
    let by_first = if cells.iter().flatten().all(|cell| cell.is_number()) {
        Vec::new()
    } else {
        labels(false)
    };
    let number = |(row, cell): (Row, &Option<Cell>)| {
        let cell = cell.ok_or_else(|| row.missing(Role::Step))?;
        match (marks.number(cell), by_first.get(row.index)) {
            (Ok(number), _) => Ok(number.shown(9)),
            (_, Some(&Some(number))) => Ok(number),
            (Err(doubt), _) if cell.is_number() => Err(row.problem(doubt)),
            _ => Err(row.problem(format!("the step {} is not a number", quoted(cell.text)))),
        }
    };
    table.rows().zip(&cells).map(number).collect::<Result<_, _>>().map(Some)
}
