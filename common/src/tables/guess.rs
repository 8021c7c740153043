//! Guesses the roles of columns whose titles are unknown, for `advice` to recommend.

use std::collections::HashSet;

use super::Reader;
use super::foreign_titles::foreign_role;
use super::job_names::{codes, count_distinct, is_heading_column};
use super::table::{Sheet, Table, Title, Wanted};
use super::unused_columns::HARMLESS;
use crate::cells::Cell;
use crate::options::Role;

/// A sheet's likeliest table, with roles by the user's word, by English titles and by guessing.
pub struct Guess {
    pub table: Table,
    /// The roles that are only guessed, each with its column.
    pub guessed: Vec<(Role, usize)>,
}

impl Guess {
    pub fn new(reader: &Reader, sheet: &Sheet, wanted: &[Wanted]) -> Option<Self> {
        let header_row = sheet.likeliest()?;
        let mut table = sheet.table(header_row).unwrap_or_else(|_| sheet.titles_only(header_row));
        let roles: Vec<_> = wanted.iter().map(|wanted| wanted.0).collect();
        table.follow(&reader.options.columns, &roles);
        table.pick_leftmost(wanted);
        let mut guess = Self { table, guessed: Vec::new() };
        for column in guess.table.unused().collect::<Vec<_>>() {
            let role = match foreign_role(&guess.table.titles[column]) {
                Some(Role::Count) if !roles.contains(&Role::Count) => Some(Role::Quantity),
                Some(Role::Quantity) if roles.contains(&Role::Count) => Some(Role::Count),
                Some(Role::Setup) if roles.contains(&Role::From) => Some(Role::Duration),
                role => role,
            };
            let is_time =
                |role| matches!(role, Role::Duration | Role::UnitTime | Role::Setup | Role::Wait);
            if let Some(role) = role.filter(|role| roles.contains(role))
                && (!is_time(role) || guess.table.filled(column).take(1).all(Cell::is_length))
            {
                guess.give(role, Some(column));
            }
        }
        // Beside a base quantity, a time is that for so many pieces.
        if guess.table.has(Role::BaseQuantity)
            && !guess.table.has(Role::UnitTime)
            && let Some((role, _)) =
                guess.guessed.iter_mut().find(|(role, _)| *role == Role::Duration)
        {
            *role = Role::UnitTime;
        }
        Some(guess)
    }

    /// Guesses a column for a role that has none yet.
    pub fn give(&mut self, role: Role, column: Option<usize>) {
        if let Some(column) = column.filter(|_| !self.table.has(role)) {
            self.table.assign(role, column);
            self.guessed.push((role, column));
        }
    }

    /// What a table of operations still lacks.
    pub fn lacks(&self) -> Vec<Role> {
        let needs: [&[Role]; 3] = [
            &[Role::Job, Role::Product],
            &[Role::Machine],
            &[Role::Duration, Role::UnitTime, Role::Rate],
        ];
        let lacking = needs.into_iter().filter(|any| !any.iter().any(|&role| self.table.has(role)));
        lacking.map(|any| any[0]).collect()
    }

    /// The unused columns that could matter, and are filled in at least four rows of five.
    fn full_columns(&self) -> Vec<usize> {
        let table = &self.table;
        table
            .unused()
            .filter(|&at| !table.titles[at].mentions(HARMLESS))
            .filter(|&at| 10 * table.filled(at).count() >= 8 * table.len().max(1))
            .collect()
    }

    /// A column of names whose title has a word for a machine; or the one after a column whose
    /// cells all have one, and so say what kind of number follows.
    fn machine_by_words(&self) -> Option<usize> {
        const WORDS: &str = "machine center resource station line cell equipment";
        let table = &self.table;
        let columns = self.full_columns();
        let is_named = |&at: &usize| {
            table.titles[at].mentions(WORDS) && !table.filled(at).all(Cell::is_length)
        };
        let is_kind = |&at: &usize| {
            table.titles[at].mentions("type")
                && table.filled(at).take(20).all(|cell| Title::new(0, cell.text).mentions(WORDS))
        };
        let after_kind = || columns.iter().copied().skip_while(|at| !is_kind(at)).nth(1);
        columns.iter().copied().find(is_named).or_else(after_kind)
    }

    /// Guesses the rest from the cells: the job comes first, and its steps count up.
    pub fn by_content(&mut self) {
        if self.lacks().contains(&Role::Job) && is_heading_column(&self.table) {
            self.give(Role::Job, Some(0));
        }
        self.give(Role::Machine, self.machine_by_words());
        if self.lacks().contains(&Role::Job) {
            self.give(Role::Job, self.job_by_content());
        }
        let Some(job) = self.table.column(Role::Job).or(self.table.column(Role::Product)) else {
            return;
        };
        let jobs = codes(&self.table, job);
        let columns = self.full_columns();
        // The steps are optional, so they get a column only if there is one to spare.
        if columns.len() > self.lacks().len() {
            self.give(Role::Step, columns.into_iter().find(|&at| self.counts_up(at, &jobs)));
        }
        self.guess_machine_and_time(&jobs);
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.table.filled(column).all(Cell::is_length)
    }

    fn distinct(&self, column: usize) -> usize {
        count_distinct(&codes(&self.table, column))
    }

    /// The first column, unless that only numbers the rows and a later one has repeats.
    fn job_by_content(&self) -> Option<usize> {
        let columns = self.full_columns();
        let first = *columns.first()?;
        let numbers_rows = self.is_numeric(first) && self.distinct(first) == self.table.len();
        if !numbers_rows {
            return Some(first);
        }
        let with_repeats = columns.into_iter().find(|&at| self.distinct(at) < self.table.len());
        Some(with_repeats.unwrap_or(first))
    }

    /// Whether a column rises within each job, from the same first number.
    fn counts_up(&self, column: usize, jobs: &[u32]) -> bool {
        let numbers = self.table.rows().map(|row| Some(row.at(column)?.readings().ok()?[0]));
        let rows: Vec<_> = jobs.iter().zip(numbers).collect();
        let mut routes: Vec<Vec<_>> = Vec::new();
        for route in rows.chunk_by(|(job, _), (next_job, _)| job == next_job) {
            routes.push(route.iter().map(|&(_, number)| number).collect());
        }
        routes.iter().any(|route| route.len() > 1)
            && routes
                .iter()
                .all(|route| route[0] == routes[0][0] && route.is_sorted_by(|a, b| a < b))
    }

    /// The machine is text that varies within jobs and has few values, and the time is a number.
    fn guess_machine_and_time(&mut self, jobs: &[u32]) {
        let (numeric, text): (Vec<_>, Vec<_>) =
            self.full_columns().into_iter().partition(|&column| self.is_numeric(column));
        let varies_within_jobs = |&column: &usize| {
            let pairs: HashSet<_> = jobs.iter().zip(codes(&self.table, column)).collect();
            pairs.len() > count_distinct(jobs)
        };
        let varying = text.iter().copied().filter(varies_within_jobs);
        let mut machine = varying.min_by_key(|&at| self.distinct(at)).or(text.first().copied());
        let has_number_to_spare = numeric.len() > 1 || !self.lacks().contains(&Role::Duration);
        if machine.is_none() && has_number_to_spare {
            machine = numeric.first().copied();
        }
        let mut times = numeric;
        if !self.table.has(Role::Machine) {
            times.retain(|&at| Some(at) != machine);
        }
        let with_unit = times.iter().copied().find(|&at| self.table.titles[at].unit.is_some());
        let time = with_unit
            .or_else(|| times.iter().copied().find(varies_within_jobs))
            .or(times.first().copied());
        self.give(Role::Machine, machine);
        if self.lacks().contains(&Role::Duration) {
            self.give(Role::Duration, time);
        }
    }
}
