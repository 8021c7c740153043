//! The table of operations: the columns of its machines and times, and the rows that are no
//! operations.

use super::job_names::{codes, is_same_grouping};
use super::table::vocabulary::*;
use super::table::{Per, Row, Table, Title};
use super::{Reader, wide_layouts};
use crate::cells::Cell;
use crate::messages::{Problem, quoted};

const ROLES: &[Role] = {
    use Role::*;
    &[
        Job,
        Step,
        Machine,
        Duration,
        Release,
        Due,
        Weight,
        Product,
        Quantity,
        UnitTime,
        Setup,
        Family,
        Wait,
        After,
        Before,
        Rank,
        Rate,
        BaseQuantity,
        Alternative,
        AlternativeTime,
        Status,
    ]
};

/// The roles that say how long an operation takes, the main one first.
pub const WORK: [Role; 4] = [Role::Duration, Role::UnitTime, Role::Rate, Role::Setup];

/// Gives a table a row per operation, and its machines and times their columns.
pub fn prepare(reader: &mut Reader, table: Table) -> Result<Table, Problem> {
    let mut table = wide_layouts::pairs(reader, &table)?.unwrap_or(table);
    table.follow(&reader.options.columns, &[Role::Route]);
    choose(reader, &mut table)?;
    if let Some(route) = table.column(Role::Route) {
        let time = WORK.into_iter().find_map(|role| table.column(role));
        table = wide_layouts::routes(
            &table,
            route,
            time.ok_or_else(|| table.problem("the route has no times"))?,
        )?;
        choose(reader, &mut table)?;
    }
    let table = without_other_rows(reader, table);
    if table.len() == 0 {
        return Err(table.origin.claim(Problem::new("there are no operations below the header")));
    }
    if table.hidden_rows() > 0 {
        let count = table.hidden_rows();
        reader.warnings.push(format!("hidden rows count like others, and there are {count}: delete those that you do not want"));
    }
    Ok(table)
}

/// Whether a column is empty, or has a length of time somewhere.
pub fn has_lengths(table: &Table, column: usize) -> bool {
    let mut cells = table.filled(column).peekable();
    cells.peek().is_none()
        || cells.any(|cell| {
            cell.text.split('|').all(|part| Cell { text: part.trim(), ..cell }.is_length())
        })
}

fn choose(reader: &Reader, table: &mut Table) -> Result<(), Problem> {
    let dialect = reader.options.dialect;
    table.follow(&reader.options.columns, ROLES);
    choose_machines(reader, table)?;
    // A chosen source of the time is the only one.
    if !WORK[..3].iter().any(|&role| table.has(role)) {
        table.pick(UNIT_TIME, dialect, has_lengths)?;
        if !table.has(Role::UnitTime) {
            table.pick(RATE, dialect, has_lengths)?;
        }
        let is_per_piece = table.has(Role::UnitTime) || table.has(Role::Rate);
        let is_strong = |table: &Table, column: usize| {
            let title = &table.titles[column];
            !title.subject.is_empty() || title.unit.is_none() || !title.mentions("day week")
        };
        let is_direct = |table: &Table, at: usize| {
            table.titles[at].rank(DURATION).map(Title::tier_of) < Some(WEAK_DURATION_TIER)
        };
        let has_routes = table.has(Role::Route);
        let spent = spent_times(table);
        table.pick(DURATION, dialect, |table, at| {
            (has_routes || has_lengths(table, at))
                && !spent.contains(&at)
                && (!is_per_piece || is_strong(table, at) && is_direct(table, at))
        })?;
        if !is_per_piece {
            // Its first cell will say what is wrong with it.
            table.pick_leftmost(&[DURATION]);
        }
        if !WORK[..3].iter().any(|&role| table.has(role)) {
            table.pick_leftmost(&[UNIT_TIME, RATE]);
        }
    }
    refuse_bases(reader, table)?;
    table.pick(SETUP, dialect, has_lengths)?;
    if !table.has(Role::Wait) {
        for (_, column) in table.candidates(WAIT) {
            if has_lengths(table, column) {
                table.assign(Role::Wait, column);
            }
        }
    }
    Ok(())
}

/// The columns that are titled like the duration, but seem to hold the time spent so far: they are
/// mostly 0 beside one that never is. A bare title, such as `duration`, is believed unless all are.
fn spent_times(table: &Table) -> Vec<usize> {
    let ranked = table.candidates(DURATION);
    let worked = |column| table.filled(column).filter(|cell| !cell.is_zero()).count();
    let is_full = |&(_, at): &(u32, usize)| worked(at) == table.len() && has_lengths(table, at);
    let is_spent = |&(rank, at): &(u32, usize)| {
        worked(at) == 0 || Title::is_qualified(rank) && 2 * worked(at) <= table.len()
    };
    let has_other = ranked.iter().any(is_full);
    ranked.into_iter().filter(|one| has_other && is_spent(one)).map(|(_, at)| at).collect()
}

/// Refuses a plain `Run` beside a column whose cells, such as `Parts/Hr`, say what it means.
fn refuse_bases(reader: &Reader, table: &Table) -> Result<(), Problem> {
    let Some(time) = WORK[..3].iter().find_map(|&role| table.title(role)) else { return Ok(()) };
    let is_basis = |cell: &Cell| {
        let said = Title::new(0, cell.text);
        cell.text.len() < 20 && said.unit.is_some() && said.per != Per::Nothing
    };
    let basis = |at: usize| Some((at, table.filled(at).take(50).find(is_basis)?));
    let is_titled =
        |&at: &usize| table.titles[at].mentions("method basis format type unit uom measure");
    match table.unused().filter(|_| time.unit.is_none()).filter(is_titled).find_map(basis) {
        None => Ok(()),
        Some((column, cell)) => Err(table.problem(format!(
            "by {}, such as {}, the numbers in {} are rates or times per piece, which jssp does not \
             take row by row: give a column of whole times with {}, or {} if one title fits all rows",
            table.quoted(column),
            quoted(cell.text),
            quoted(&time.text),
            reader.options.dialect.say("column", "duration=TITLE"),
            reader.flag(Role::Ignore, table, column),
        ))),
    }
}

/// The bare `No.` after a `Type` whose cells, such as `Machine Center`, say what it numbers.
fn typed_machine(table: &Table) -> Option<usize> {
    let is_kind = |at: usize| {
        let mut cells = table.filled(at).take(50).peekable();
        table.titles[at].words == ["type"]
            && cells.peek().is_some()
            && cells.all(|cell| Title::new(0, cell.text).rank(MACHINE).is_some())
    };
    table.unused().find(|&at| at > 0 && table.titles[at].words == ["no"] && is_kind(at - 1))
}

fn choose_machines(reader: &Reader, table: &mut Table) -> Result<(), Problem> {
    if !table.has(Role::Route) {
        if let Some(column) = typed_machine(table).filter(|_| !table.has(Role::Machine)) {
            table.assign(Role::Machine, column);
        }
        // A machine's number and its name are one and the same.
        let ranked = table.candidates(MACHINE);
        if let [(best, first), (next, second), ..] = ranked[..]
            && best == next
            && !table.has(Role::Machine)
            && is_same_grouping(&codes(table, first), &codes(table, second))
        {
            table.assign(Role::Machine, first);
        }
        reader.pick(table, MACHINE)?;
    }
    let unnumbered =
        |title: &Title| Title::new(0, &title.text.replace(|c: char| c.is_ascii_digit(), ""));
    for wanted in [ALTERNATIVE, ALTERNATIVE_TIME] {
        let fits = |&at: &usize| {
            let title = &table.titles[at];
            // A bare `Alternative` may count the rows of one step.
            let is_counter = title.subject == ["alternative"]
                && table.filled(at).all(|cell| cell.is_number() || cell.text.len() == 1);
            (title.rank(wanted).is_some() || unnumbered(title).rank(wanted).is_some())
                && (wanted.0 == Role::AlternativeTime || !is_counter)
        };
        let columns: Vec<_> =
            table.unused().filter(fits).filter(|_| !table.has(wanted.0)).collect();
        columns.into_iter().for_each(|column| table.assign(wanted.0, column));
    }
    match (table.column(Role::Machine), table.column(Role::Alternative)) {
        (None, Some(list)) => table.assign(Role::Machine, list),
        (None, None) => table.pick_leftmost(&[ROUTE]),
        (Some(machine), _)
            if table
                .filled(machine)
                .any(|cell| cell.text.contains("->") || cell.text.contains('→')) =>
        {
            table.assign(Role::Route, machine);
        }
        _ => {}
    }
    Ok(())
}

pub fn is_total(text: &str) -> bool {
    let text = text.to_lowercase();
    let mut words = text.split(|c: char| !c.is_alphabetic());
    words.any(|word| ["total", "totals", "subtotal", "sum", "summe", "gesamt"].contains(&word))
}

/// Whether a row has neither a machine nor a time.
pub fn is_idle(row: Row) -> bool {
    let mut columns =
        WORK.into_iter().chain([Role::Machine]).flat_map(|role| row.table.columns(role));
    columns.all(|column| row.at(column).is_none())
}

/// Drops what a report prints around its rows: totals, rules, the header again, and a footer.
fn without_other_rows(reader: &mut Reader, table: Table) -> Table {
    let Some(machine) = table.column(Role::Machine) else { return table };
    let last = table.rows().rfind(|row| row.at(machine).is_some()).map_or(0, |row| row.index);
    let is_other = |row: Row| {
        let mut texts = row.cells().map(|(_, cell)| cell.text);
        let is_rule = |text: &str| text.chars().all(|c| "-=_*+ ".contains(c));
        match row.at(machine) {
            Some(cell) if cell.text == table.titles[machine].text => {
                texts.eq(table.titles.iter().map(|title| &*title.text))
            }
            Some(cell) if is_total(cell.text) => {
                texts.filter(|text| !Cell::text(text).is_length()).count() == 1
                    && row.cells().next().is_some_and(|first| first.1 == cell && machine > 0)
            }
            Some(cell) => is_rule(cell.text) && texts.all(is_rule),
            None => {
                let is_prose = |text: &str| text.split(' ').count() > 2 || text.contains(':');
                let is_page = |text: &str| text.to_lowercase().starts_with("page ");
                texts.clone().all(is_rule)
                    || texts.clone().any(is_total)
                        && texts.clone().filter(|text| !Cell::text(text).is_length()).count() <= 2
                    || is_idle(row)
                        && (row.index > last && texts.clone().any(is_prose) || texts.any(is_page))
            }
        }
    };
    let (others, kept): (Vec<_>, Vec<_>) = table.rows().partition(|&row| is_other(row));
    let Some(first) = others.first() else { return table };
    let text = quoted(first.cells().next().map_or("", |(_, cell)| cell.text));
    let more =
        if others.len() > 1 { format!(" and {} more", others.len() - 1) } else { String::new() };
    reader.notes.push(format!(
        "leaving out {} ({text}){more}, as totals, headers or footers",
        first.place()
    ));
    table.select(kept.iter().map(|row| row.index))
}
