//! The order of a job's rows, and which of them are alternatives for one step.

use std::collections::HashMap;

use super::table::Table;
use super::table::vocabulary::{JOB, STEP};
use super::{Reader, job_names, step_numbers};
use crate::cells::Cell;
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
    /// Groups the rows into routes. While some column tells apart routes that share a name, it
    /// becomes part of the name, and the rows are grouped again.
    pub fn read(reader: &mut Reader, table: &mut Table) -> Result<Self, Problem> {
        let (mut names, mut of_row) = job_names::names(table)?;
        let numbers = step_numbers::choose(reader, table, &of_row)?;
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

    /// The steps that have more than one row.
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
        for step in self.repeats() {
            let mut row_of_machine = HashMap::new();
            for &row in &step.rows {
                let name = table.row(row).at(machine).map(|cell| cell.text);
                if let Some(earlier) = row_of_machine.insert(name, row) {
                    return Some([earlier, row]);
                }
            }
        }
        None
    }

    /// Whether a column's values each hold a route, and do not just count the rows.
    fn holds_routes(&self, table: &Table, column: usize, numbers: &[Decimal]) -> bool {
        if self.steps.iter().all(|steps| steps.len() == 1) {
            return true;
        }
        // Some value must occur with two different steps of one job.
        let mut first_steps = HashMap::new();
        for (row, value) in job_names::codes(table, column).into_iter().enumerate() {
            let first = *first_steps.entry((self.of_row[row], value)).or_insert(numbers[row]);
            if first != numbers[row] {
                return true;
            }
        }
        false
    }

    /// A column that tells apart jobs which share a name, as the lines of one order do.
    fn splitter(&self, table: &Table, numbers: &[Decimal]) -> Option<usize> {
        self.repeats().next()?;
        let has_twins = self.twins(table).is_some();
        let is_part = |&column: &usize| {
            let title = &table.titles[column];
            title.rank(JOB).is_some()
                || title.mentions("suffix split assembly subassembly asm")
                || (has_twins && title.mentions("line item position release"))
        };
        let product = table.column(Role::Product).filter(|at| !job_names::key(table).contains(at));
        let mut columns = product.into_iter().chain(table.unused().filter(is_part));
        columns.find(|&at| self.differ_in(table, at) && self.holds_routes(table, at, numbers))
    }

    /// Refuses repeated steps that are no alternatives, and warns of those that may be none.
    fn judge_repeats(&self, reader: &mut Reader, table: &Table) -> Result<(), Problem> {
        if let Some(rows) = self.twins(table) {
            return self.refuse_twins(reader, table, rows);
        }
        let count = self.repeats().count();
        if count == 0 {
            return Ok(());
        }
        self.refuse_outline_numbers(reader, table)?;
        if let Some(column) = self.column_of_different_work(table) {
            let title = table.quoted(column);
            let steps = table.column(Role::Step).unwrap_or(column);
            let ignore = reader.flag(Role::Ignore, table, steps);
            reader.warnings.push(format!(
                "the rows of one step are taken as alternatives, though they differ in {title}; \
                 to do each of them, in the order of the rows, give {ignore}"
            ));
        }
        reader.notes.push(format!(
            "a step's repeated rows are its alternative machines ({count} of the steps)"
        ));
        Ok(())
    }

    /// Refuses two rows with the same job, step and machine, and looks for a column that would make
    /// two jobs of them.
    fn refuse_twins(
        &self,
        reader: &Reader,
        table: &Table,
        rows: [usize; 2],
    ) -> Result<(), Problem> {
        let [first, second] = rows.map(|row| table.row(row));
        let key = job_names::key(table);
        let job = quoted(&self.names.all()[self.of_row[first.index] as usize]);
        let step = first.text(Role::Step)?.unwrap_or("");
        let place = first.place();
        let mut cause =
            format!("job {job} has step {step} already, on {place}, with the same machine");
        if table.titles[key[0]].subject != ["job"] {
            cause += &format!(" (taking {} as the job)", table.quoted(key[0]));
        }
        let separates =
            |&at: &usize| first.at(at) != second.at(at) && table.filled(at).count() == table.len();
        let spans_rows =
            |&at: &usize| job_names::codes(table, at).windows(2).any(|pair| pair[0] == pair[1]);
        let mut settings = Vec::new();
        if let Some(column) = table.unused().filter(separates).find(spans_rows) {
            for at in key.into_iter().chain([column]) {
                settings.push(Setting::column(Role::Job, &table.titles[at].text));
            }
            let flags: Vec<_> =
                settings.iter().map(|one| reader.options.dialect.spell(one)).collect();
            cause += &format!("; if these are two jobs, give {}", flags.join(" "));
        }
        Err(settings.into_iter().fold(second.problem(cause), Problem::advising))
    }

    /// Refuses steps such as `1.1` and `1.10`, which differ in an outline but not as numbers.
    fn refuse_outline_numbers(&self, reader: &Reader, table: &Table) -> Result<(), Problem> {
        let label = |row: usize| table.row(row).text(Role::Step).ok().flatten().unwrap_or("");
        for &[first, second] in self.repeats().flat_map(|step| step.rows.array_windows()) {
            let [one, other] = [first, second].map(label);
            if one != other && one.contains('.') && other.contains('.') {
                let column = table.column(Role::Step).unwrap_or(0);
                let by_rows = Setting::column(Role::Ignore, &table.titles[column].text);
                let cause = format!(
                    "the steps {one} and {other} are the same number; \
                     to go by the order of the rows, give {}",
                    reader.options.dialect.spell(&by_rows)
                );
                return Err(table.row(second).problem(cause).advising(by_rows));
            }
        }
        Ok(())
    }

    /// A column, such as `Description`, which suggests that one step's rows are different work.
    fn column_of_different_work(&self, table: &Table) -> Option<usize> {
        table.unused().find(|&at| {
            let title = &table.titles[at];
            let describes_work = (title.fits(STEP) || title.mentions("line type description"))
                && !title.mentions("machine center resource");
            describes_work
                && self.differ_in(table, at)
                && (title.subject == ["line"] || !table.filled(at).all(Cell::is_number))
        })
    }
}
