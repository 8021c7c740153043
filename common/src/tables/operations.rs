//! The table of operations: the columns of its machines and times.

use super::job_names::{codes, is_same_grouping};
use super::table::vocabulary::*;
use super::table::{Per, Table, Title};
use super::{Reader, report_rows, wide_layouts};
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

/// The roles of which a table of operations needs one.
const MAIN_TIMES: [Role; 3] = [Role::Duration, Role::UnitTime, Role::Rate];

/// Gives a table a row per operation, and its machines and times their columns.
pub fn prepare(reader: &mut Reader, table: Table) -> Result<Table, Problem> {
    let mut table = wide_layouts::pairs(reader, &table)?.unwrap_or(table);
    table.follow(&reader.options.columns, &[Role::Route]);
    choose(reader, &mut table)?;
    if let Some(route) = table.column(Role::Route) {
        let time = WORK.into_iter().find_map(|role| table.column(role));
        let time = time.ok_or_else(|| table.problem("the route has no times"))?;
        table = wide_layouts::routes(&table, route, time)?;
        choose(reader, &mut table)?;
    }
    let table = report_rows::remove(reader, table);
    if table.len() == 0 {
        return Err(table.origin.claim(Problem::new("there are no operations below the header")));
    }
    if table.hidden_rows() > 0 {
        let count = table.hidden_rows();
        reader.warnings.push(format!(
            "hidden rows count like others, and there are {count}: \
             delete those that you do not want"
        ));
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

fn has_main_time(table: &Table) -> bool {
    MAIN_TIMES.into_iter().any(|role| table.has(role))
}

/// Chooses the duration, and the time per piece or the rate.
fn choose_main_times(reader: &Reader, table: &mut Table) -> Result<(), Problem> {
    let dialect = reader.options.dialect;
    table.pick(UNIT_TIME, dialect, has_lengths)?;
    if !table.has(Role::UnitTime) {
        table.pick(RATE, dialect, has_lengths)?;
    }
    let is_per_piece = table.has(Role::UnitTime) || table.has(Role::Rate);
    // Beside a time per piece, a bare `Days` or `Labor hours` is not the duration.
    let is_plainly_duration = |title: &Title| {
        let is_lead_time =
            title.subject.is_empty() && title.unit.is_some() && title.mentions("day week");
        !is_lead_time && title.rank(DURATION).map(Title::tier_of) < Some(WEAK_DURATION_TIER)
    };
    let has_routes = table.has(Role::Route);
    let spent = spent_times(table);
    table.pick(DURATION, dialect, |table, at| {
        (has_routes || has_lengths(table, at))
            && !spent.contains(&at)
            && (!is_per_piece || is_plainly_duration(&table.titles[at]))
    })?;
    // Failing that, a column is taken by its title alone, and reading it will say what is wrong.
    if !is_per_piece {
        table.pick_leftmost(&[DURATION]);
    }
    if !has_main_time(table) {
        table.pick_leftmost(&[UNIT_TIME, RATE]);
    }
    Ok(())
}

fn choose(reader: &Reader, table: &mut Table) -> Result<(), Problem> {
    let dialect = reader.options.dialect;
    table.follow(&reader.options.columns, ROLES);
    choose_machines(reader, table)?;
    // If the user has named a main time, no other is looked for.
    if !has_main_time(table) {
        choose_main_times(reader, table)?;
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
        worked(at) == 0 || (Title::is_qualified(rank) && 2 * worked(at) <= table.len())
    };
    let has_other = ranked.iter().any(is_full);
    ranked.into_iter().filter(|one| has_other && is_spent(one)).map(|(_, at)| at).collect()
}

/// Refuses a plain `Run` beside a column whose cells, such as `Parts/Hr`, say what it means.
fn refuse_bases(reader: &Reader, table: &Table) -> Result<(), Problem> {
    let Some(time) = MAIN_TIMES.iter().find_map(|&role| table.title(role)) else { return Ok(()) };
    let is_basis = |cell: &Cell| {
        let said = Title::new(0, cell.text);
        cell.text.len() < 20 && said.unit.is_some() && said.per != Per::Nothing
    };
    let basis = |at: usize| Some((at, table.filled(at).take(50).find(is_basis)?));
    let is_titled =
        |&at: &usize| table.titles[at].mentions("method basis format type unit uom measure");
    if time.unit.is_some() {
        return Ok(());
    }
    let Some((column, cell)) = table.unused().filter(is_titled).find_map(basis) else {
        return Ok(());
    };
    Err(table.problem(format!(
        "by {}, such as {}, the numbers in {} are rates or times per piece, which jssp does not \
         take row by row: give a column of whole times with {}, or {} if one title fits all rows",
        table.quoted(column),
        quoted(cell.text),
        quoted(&time.text),
        reader.options.dialect.say("column", "duration=TITLE"),
        reader.flag(Role::Ignore, table, column),
    )))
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
    let is_titled =
        |title: &Title, wanted| title.fits(wanted) || title.without_digits().fits(wanted);
    table.pick_all(Role::Alternative, |table, at| {
        // A bare `Alternative` may count the rows of one step.
        let is_counter = table.titles[at].subject == ["alternative"]
            && table.filled(at).all(|cell| cell.is_number() || cell.text.len() == 1);
        is_titled(&table.titles[at], ALTERNATIVE) && !is_counter
    });
    table.pick_all(Role::AlternativeTime, |table, at| {
        is_titled(&table.titles[at], ALTERNATIVE_TIME)
    });
    let has_arrow = |cell: Cell| cell.text.contains("->") || cell.text.contains('→');
    match (table.column(Role::Machine), table.column(Role::Alternative)) {
        (None, Some(list)) => table.assign(Role::Machine, list),
        (None, None) => table.pick_leftmost(&[ROUTE]),
        (Some(machine), _) if table.filled(machine).any(has_arrow) => {
            table.assign(Role::Route, machine)
        }
        (Some(_), _) => {}
    }
    Ok(())
}
