//! The options to try when a table's titles are unknown. Guesses are only ever recommended.

use super::guess::Guess;
use super::sheet_kinds::{TableKind, is_schedule};
use super::table::vocabulary::*;
use super::table::{Book, Sheet, Title};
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
    let found: Vec<_> = headers.map(titles_found).collect();
    let cause = format!("there is no column {} to be the {}", quoted(&column.title), column.role);
    if found.is_empty() {
        return Problem::new(format!("{cause}: this shop is not a table"));
    }
    Problem::new(format!("{cause}; the titles are {}", found.join("; ")))
}

/// The refusal of a table, which recommends the guesses if they are `complete`.
fn refusal(reader: &Reader, guess: &Guess, cause: &str, complete: bool) -> Problem {
    let table = &guess.table;
    let titles = titles_found(&table.titles);
    let flag = reader.options.dialect.say("column", "ROLE=TITLE");
    let text = format!("{cause}. The titles are {titles}: say which is which with {flag}");
    if !complete || guess.guessed.is_empty() {
        return table.problem(text);
    }
    let guesses: Vec<_> =
        guess.guessed.iter().map(|&(role, at)| format!("{role} = {}", table.quoted(at))).collect();
    let mut problem =
        table.problem(format!("{text}. A guess, for you to check: {}", guesses.join(", ")));
    for &(role, column) in &guess.guessed {
        problem = problem.advising(Setting::column(role, &table.titles[column].text));
    }
    problem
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
    let header_rows = || sheets.iter().flat_map(|sheet| &sheet.header_rows);
    let is_stray =
        |column: &&Column| !header_rows().any(|header_row| column.is_in(&header_row.titles));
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
    refusal(reader, &guess, &cause, guess.lacks().is_empty())
}

/// A side table's required roles, and its others.
fn of_side(side: TableKind) -> (&'static [Wanted], &'static [Wanted]) {
    match side {
        TableKind::Orders => (&[PRODUCT, QUANTITY], &[JOB, DUE, RELEASE, AFTER]),
        TableKind::Machines => (&[MACHINE, COUNT], &[]),
        TableKind::Changeovers => (&[FROM, TO, CHANGEOVER_TIME], &[MACHINE]),
        TableKind::Calendar => (&[DAYS, START, END], &[MACHINE, DATE]),
        TableKind::Stops => (&[MACHINE, START, END], &[]),
    }
}

/// The refusal of a sheet as a side table, if all its required columns can be guessed. With
/// `by_position` those that remain are guessed from left to right, and it is refused in any case.
fn side_refusal(
    reader: &Reader,
    sheet: &Sheet,
    side: TableKind,
    by_position: bool,
) -> Option<Problem> {
    let (required, others) = of_side(side);
    let mut guess = Guess::new(reader, sheet, &[required, others].concat())?;
    if by_position {
        for wanted in required {
            let next = guess.table.unused().next();
            guess.give(wanted.0, next);
        }
    }
    let complete = required.iter().all(|wanted| guess.table.has(wanted.0));
    let cause = format!("as the {}, a table needs the columns {}", side.name(), side.needs());
    (by_position || (complete && !guess.guessed.is_empty()))
        .then(|| refusal(reader, &guess, &cause, complete))
}

/// Why a file that was given as a side table is none.
pub fn for_side(reader: &Reader, book: &Book, side: TableKind) -> Problem {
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
    side: Option<TableKind>,
    is_missing: impl Fn(TableKind) -> bool,
) -> Result<(), Problem> {
    let suspects = match side {
        Some(side) => vec![side],
        None => [TableKind::Calendar, TableKind::Orders]
            .into_iter()
            .filter(|&side| is_missing(side))
            .collect(),
    };
    if let Some(refusal) =
        suspects.into_iter().find_map(|side| side_refusal(reader, sheet, side, false))
    {
        return Err(refusal);
    }
    let is_value = |title: &Title| {
        title.text.starts_with(|c: char| c.is_ascii_digit()) && title.text.len() < 20
            || Cell::text(&title.text).is_date()
    };
    let has_values =
        sheet.header_rows.iter().any(|header_row| header_row.titles.iter().any(is_value));
    let titles = sheet.likeliest().map(|header_row| &header_row.titles[..]).unwrap_or_default();
    if !has_values || is_schedule(titles) {
        reader.notes.push(format!("not using {}", sheet.origin));
        return Ok(());
    }
    let titles = titles_found(titles);
    let flag = reader.options.dialect.say("column", "ROLE=TITLE");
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
