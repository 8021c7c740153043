//! The options to try when a table's titles are unknown. Guesses are only ever recommended.

use std::collections::HashSet;

use super::foreign_titles::foreign_role;
use super::job_names::{codes, is_heading_column};
use super::sheets::{Side, is_schedule};
use super::table::vocabulary::*;
use super::table::{Book, Sheet, Table, Title};
use super::unused_columns::HARMLESS;
use super::{Reader, progress};
use crate::cells::Cell;
use crate::messages::{Problem, Setting, quoted};
use crate::options::Column;

fn titles_found(titles: &[Title]) -> String {
    const SHOWN: usize = 40;
    let shown: Vec<_> = titles.iter().take(SHOWN).map(|title| quoted(&title.text)).collect();
    shown.join(", ") + if titles.len() > SHOWN { ", …" } else { "" }
}

/// The refusal of a chosen column that none of these headers has.
pub fn stray<'a>(column: &Column, headers: impl Iterator<Item = &'a [Title]>) -> Problem {
    let (title, role) = (quoted(&column.title), column.role);
    let found: Vec<_> = headers.map(titles_found).collect();
    Problem::new(match found.is_empty() {
        true => format!("there is no column {title} to be the {role}: this shop is not a table"),
        false => format!(
            "there is no column {title} to be the {role}; the titles are {}",
            found.join("; ")
        ),
    })
}

/// A sheet's likeliest table, with roles by the user's word, by English titles and by guessing.
struct Guess {
    table: Table,
    /// The guessed ones.
    guessed: Vec<(Role, usize)>,
}

impl Guess {
    fn new(reader: &Reader, sheet: &Sheet, wanted: &[Wanted]) -> Option<Self> {
        let head = sheet.likeliest()?;
        let mut table = sheet.table(head).unwrap_or_else(|_| sheet.titles_only(head));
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
        if guess.table.has(Role::BaseQuantity) && !guess.table.has(Role::UnitTime) {
            let mut roles = guess.guessed.iter_mut().map(|(role, _)| role);
            roles
                .find(|role| **role == Role::Duration)
                .into_iter()
                .for_each(|role| *role = Role::UnitTime);
        }
        Some(guess)
    }

    fn give(&mut self, role: Role, column: Option<usize>) {
        if let Some(column) = column.filter(|_| !self.table.has(role)) {
            self.table.assign(role, column);
            self.guessed.push((role, column));
        }
    }

    /// What a table of operations still lacks.
    fn lacks(&self) -> Vec<Role> {
        let needs: [&[Role]; 3] = [
            &[Role::Job, Role::Product],
            &[Role::Machine],
            &[Role::Duration, Role::UnitTime, Role::Rate],
        ];
        let lacking = needs.into_iter().filter(|any| !any.iter().any(|&role| self.table.has(role)));
        lacking.map(|any| any[0]).collect()
    }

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
        let (table, columns) = (&self.table, self.full_columns());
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
    fn by_content(&mut self) {
        let is_numeric = |table: &Table, column| table.filled(column).all(Cell::is_length);
        let distinct = |table: &Table, column| {
            codes(table, column).into_iter().max().map_or(0, |last| last as usize + 1)
        };
        if self.lacks().contains(&Role::Job) && is_heading_column(&self.table) {
            self.give(Role::Job, Some(0));
        }
        self.give(Role::Machine, self.machine_by_words());
        if self.lacks().contains(&Role::Job) {
            let columns = self.full_columns();
            let repeats = columns.iter().find(|&&at| distinct(&self.table, at) < self.table.len());
            let is_counter = |&at: &usize| {
                is_numeric(&self.table, at) && distinct(&self.table, at) == self.table.len()
            };
            let first = columns.first().filter(|at| !is_counter(at));
            self.give(Role::Job, first.or(repeats).or(columns.first()).copied());
        }
        let Some(job) = self.table.column(Role::Job).or(self.table.column(Role::Product)) else {
            return;
        };
        let jobs = codes(&self.table, job);
        let counts_up = |&column: &usize| {
            let numbers = self.table.rows().map(|row| Some(row.at(column)?.readings().ok()?[0]));
            let rows: Vec<_> = jobs.iter().zip(numbers).collect();
            let routes = || rows.chunk_by(|a, b| a.0 == b.0);
            routes().any(|route| route.len() > 1)
                && routes()
                    .all(|route| route[0].1 == rows[0].1 && route.is_sorted_by(|a, b| a.1 < b.1))
        };
        let columns = self.full_columns();
        if columns.len() > self.lacks().len() {
            self.give(Role::Step, columns.into_iter().find(counts_up));
        }
        let (numeric, text): (Vec<_>, Vec<_>) =
            self.full_columns().into_iter().partition(|&column| is_numeric(&self.table, column));
        let varies = |&column: &usize| {
            let pairs: HashSet<_> = jobs.iter().zip(codes(&self.table, column)).collect();
            pairs.len() > distinct(&self.table, job)
        };
        let fewest =
            text.iter().copied().filter(varies).min_by_key(|&at| distinct(&self.table, at));
        let spare = numeric
            .first()
            .filter(|_| numeric.len() > 1 || !self.lacks().contains(&Role::Duration));
        let machine = fewest.or(text.first().copied()).or(spare.copied());
        let times = numeric
            .iter()
            .copied()
            .filter(|&at| self.table.has(Role::Machine) || Some(at) != machine);
        let time = times.clone().find(|&at| self.table.titles[at].unit.is_some());
        let time = time.or(times.clone().find(varies)).or(times.clone().next());
        self.give(Role::Machine, machine);
        if self.lacks().contains(&Role::Duration) {
            self.give(Role::Duration, time);
        }
    }

    /// The refusal, which recommends the guesses if they are `complete`.
    fn refusal(&self, reader: &Reader, cause: &str, complete: bool) -> Problem {
        let titles = titles_found(&self.table.titles);
        let flag = reader.options.dialect.say("column", "ROLE=TITLE");
        let mut text = format!("{cause}. The titles are {titles}: say which is which with {flag}");
        let mut settings = Vec::new();
        if complete && !self.guessed.is_empty() {
            let guesses = self
                .guessed
                .iter()
                .map(|&(role, at)| format!("{role} = {}", self.table.quoted(at)));
            text +=
                &format!(". A guess, for you to check: {}", guesses.collect::<Vec<_>>().join(", "));
            settings.extend(
                self.guessed
                    .iter()
                    .map(|&(role, at)| Setting::column(role, &self.table.titles[at].text)),
            );
        }
        settings.into_iter().fold(self.table.problem(text), Problem::advising)
    }
}

const OF_OPERATIONS: &[Wanted] = &[
    JOB,
    PRODUCT,
    MACHINE,
    DURATION,
    UNIT_TIME,
    RATE,
    STEP,
    QUANTITY,
    SETUP,
    WAIT,
    RELEASE,
    DUE,
    AFTER,
    ALTERNATIVE,
    BASE_QUANTITY,
];

/// Why a file has no table of operations, and what to try.
pub fn for_operations(reader: &Reader, sheets: &[&Sheet]) -> Problem {
    let heads = || sheets.iter().flat_map(|sheet| &sheet.heads);
    let is_stray = |column: &&Column| !heads().any(|head| column.is_in(&head.titles));
    let guesses = sheets.iter().filter_map(|sheet| Guess::new(reader, sheet, OF_OPERATIONS));
    let best =
        guesses.min_by_key(|guess| (guess.lacks().len(), std::cmp::Reverse(guess.table.len())));
    let is_header =
        |guess: &Guess| guess.table.titles.iter().all(|title| !Cell::text(&title.text).is_number());
    let Some(mut guess) = best.filter(is_header) else {
        return Problem::new(
            "found no header with the columns job, machine, duration: put their titles in the first row",
        );
    };
    let is_needed =
        |column: &&Column| matches!(column.role, Role::Job | Role::Machine | Role::Duration);
    if let Some(column) = reader.options.columns.iter().filter(is_needed).find(is_stray)
        && reader.options.sources().next().is_none()
    {
        return stray(column, [&guess.table.titles[..]].into_iter());
    }
    let is_needed =
        |role: &Role| matches!(role, Role::Job | Role::Machine | Role::Duration | Role::UnitTime);
    let guessed = guess.guessed.iter().map(|(role, _)| *role).filter(is_needed);
    let missing: Vec<_> = guessed.chain(guess.lacks()).map(|role| format!("`{role}`")).collect();
    let missing = if missing.is_empty() { "`job`".to_owned() } else { missing.join(" or ") };
    guess.by_content();
    let status = guess.table.unused().find(|&at| progress::marks_any(&guess.table, at));
    guess.give(Role::Status, status);
    let cause = format!("the header has no column {missing}; it needs job, machine, duration");
    guess.refusal(reader, &cause, guess.lacks().is_empty())
}

/// A side table's required roles, and its others.
fn of_side(side: Side) -> (&'static [Wanted], &'static [Wanted]) {
    match side {
        Side::Orders => (&[PRODUCT, QUANTITY], &[JOB, DUE, RELEASE, AFTER]),
        Side::Machines => (&[MACHINE, COUNT], &[]),
        Side::Changeovers => (&[FROM, TO, CHANGEOVER_TIME], &[MACHINE]),
        Side::Calendar => (&[DAYS, START, END], &[MACHINE, DATE]),
        Side::Stops => (&[MACHINE, START, END], &[]),
    }
}

fn side_refusal(reader: &Reader, sheet: &Sheet, side: Side, by_position: bool) -> Option<Problem> {
    let (required, others) = of_side(side);
    let mut guess = Guess::new(reader, sheet, &[required, others].concat())?;
    for wanted in required.iter().filter(|_| by_position) {
        let next = guess.table.unused().next();
        guess.give(wanted.0, next);
    }
    let complete = required.iter().all(|wanted| guess.table.has(wanted.0));
    let cause = format!("as the {}, a table needs the columns {}", side.name(), side.needs());
    (by_position || complete && !guess.guessed.is_empty())
        .then(|| guess.refusal(reader, &cause, complete))
}

/// Why a file that was given as a side table is none.
pub fn for_side(reader: &Reader, book: &Book, side: Side) -> Problem {
    let refusal = book.sheets.iter().find_map(|sheet| side_refusal(reader, sheet, side, true));
    refusal.unwrap_or_else(|| {
        let cause = Problem::new(format!("found no header with the columns {}", side.needs()));
        book.sheets[0].origin.claim(cause)
    })
}

/// Says that a sheet is not used. It is refused if it is plainly the `side` that its name says, or
/// has the foreign titles of one that `is_missing`.
pub fn leave_out(
    reader: &mut Reader,
    sheet: &Sheet,
    side: Option<Side>,
    is_missing: impl Fn(Side) -> bool,
) -> Result<(), Problem> {
    let sides = side.map_or(vec![Side::Calendar, Side::Orders], |side| vec![side]);
    let mut sides = sides.into_iter().filter(|&one| side.is_some() || is_missing(one));
    if let Some(refusal) = sides.find_map(|side| side_refusal(reader, sheet, side, false)) {
        return Err(refusal);
    }
    let is_value = |title: &Title| {
        title.text.starts_with(|c: char| c.is_ascii_digit()) && title.text.len() < 20
            || Cell::text(&title.text).is_date()
    };
    let has_values = sheet.heads.iter().any(|head| head.titles.iter().any(is_value));
    let titles = sheet.likeliest().map(|head| &head.titles[..]).unwrap_or_default();
    if !has_values || is_schedule(titles) {
        reader.notes.push(format!("not using {}", sheet.origin));
        return Ok(());
    }
    let (titles, flag) = (titles_found(titles), reader.options.dialect.say("column", "ROLE=TITLE"));
    let needs = match side {
        Some(side) => format!("as the {} it would need {}", side.name(), side.needs()),
        None => "it may hold orders, machines, changeovers or a calendar".to_owned(),
    };
    let origin = &sheet.origin;
    reader.warnings.push(format!(
        "{origin} is not used, though {needs}. Its titles are {titles}; {flag} gives them roles"
    ));
    Ok(())
}
