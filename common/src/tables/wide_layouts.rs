//! Layouts without a row per operation, which are rewritten as one that has.

use super::long_table::{LongTable, has_number, time_title};
use super::table::vocabulary::*;
use super::table::{Sheet, Table, Title, has};
use super::{Reader, machine_matrix};
use crate::cells::Cell;
use crate::messages::{Problem, quoted};

/// Marks between the steps of a route in one cell, the surest first.
const ROUTE_MARKS: [&str; 8] = ["->", "→", ">", ",", ";", "|", "-", " "];

/// The first wide table of these sheets, and the sheets that it is made of.
pub fn find<'s>(
    reader: &Reader,
    sheets: &[&'s Sheet],
) -> Result<Option<(Table, Vec<&'s Sheet>)>, Problem> {
    let mut tables = Vec::new();
    for &sheet in sheets {
        let Some(Ok(table)) = sheet.likeliest().map(|header_row| sheet.table(header_row)) else {
            continue;
        };
        if table.len() > 0 {
            tables.push((sheet, table.with_corner()));
        }
    }
    // A matrix says what it holds in its sheet's name or in its corner.
    let says = |(sheet, table): &(&Sheet, Table), words| {
        let name = Title::new(0, sheet.origin.sheet.as_deref().unwrap_or(""));
        name.mentions(words) || table.titles[0].mentions(words)
    };
    let is_times = |pair: &&(&Sheet, Table)| says(pair, "time duration process minute hour");
    let is_machines =
        |pair: &&(&Sheet, Table)| !is_times(pair) && says(pair, "machine sequence route routing");
    if let Some((machines_sheet, machines)) = tables.iter().find(is_machines)
        && let Some((times_sheet, times)) = tables.iter().find(is_times)
        && machines.titles.len() == times.titles.len()
        && machines.titles[1..].iter().all(has_number)
    {
        return Ok(Some((two_matrices(machines, times)?, vec![machines_sheet, times_sheet])));
    }
    for (sheet, table) in &tables {
        if let Some(long) = pairs(reader, table)? {
            return Ok(Some((long, vec![sheet])));
        }
        if let Some(long) = machine_matrix::read(reader, table)? {
            return Ok(Some((long, vec![sheet])));
        }
    }
    Ok(None)
}

/// A sheet with each job's machines in order, and one with its times in the same order.
fn two_matrices(machines: &Table, times: &Table) -> Result<Table, Problem> {
    let columns: Vec<_> = (1..times.titles.len()).collect();
    // Under `M1`, `M2` a time is that of a machine, and not that of the first or second step.
    let by_machine = times.titles[1..].iter().all(|title| title.mentions("m machine"))
        && !machines.titles[1..].iter().all(|title| title.mentions("m machine"));
    if times.len() != machines.len() {
        return Err(times.problem(format!("this has other jobs than {}", machines.origin)));
    }
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    let column_of = |machine: Cell| {
        columns.iter().copied().find(|&at| digits(machine.text) == digits(&times.titles[at].text))
    };
    let mut long = LongTable::new(times, &columns);
    for (route, row) in machines.rows().zip(times.rows()) {
        if route.at(0).map(|cell| cell.text) != row.at(0).map(|cell| cell.text) {
            return Err(row.problem(format!("{} has another job in this place", machines.origin)));
        }
        for &column in &columns {
            let machine = route.filled(column);
            let time_column = if by_machine { machine.and_then(column_of) } else { Some(column) };
            let time = time_column.and_then(|column| row.filled(column));
            if machine.is_some() || time.is_some_and(|time| time.text != "0") {
                long.push(row, &[machine, time])?;
            }
        }
    }
    let layout = format!("with the machines of {}", machines.origin);
    Ok(long.finish(&["machine", &time_title(&times.titles[0])], &layout))
}

/// What a numbered title is about: `machine` for `Op 2 machine` and for `M2`.
fn unnumbered(title: &Title) -> Title {
    let mut words = Vec::new();
    for word in &title.words {
        match word.as_str() {
            "operation" | "step" | "stage" | "task" | "option" => {}
            word if word.starts_with(|c: char| c.is_ascii_digit()) => {}
            "m" if title.unit.is_none() => words.push("machine"),
            "t" | "p" => words.push("time"),
            word => words.push(word),
        }
    }
    Title::new(0, &words.join(" "))
}

/// The columns of a series of machines, and those of their times.
fn paired_columns(table: &Table) -> Option<(Vec<usize>, Vec<usize>)> {
    let titles = &table.titles;
    let titled = |wanted: &[Wanted]| -> Vec<usize> {
        (0..titles.len()).filter(|&at| unnumbered(&titles[at]).fits_any(wanted)).collect()
    };
    let machines = titled(&[MACHINE]);
    let (machines, times) = if machines.len() < 2 {
        unknown_series(table)?
    } else {
        (machines, titled(&[DURATION, UNIT_TIME]))
    };
    // After the first, each title has a number or repeats the first.
    let is_series = |columns: &[usize]| {
        let first = &titles[columns[0]];
        columns[1..].iter().all(|&at| has_number(&titles[at]) || titles[at].text == first.text)
    };
    let are_pairs = machines.len() >= 2 && machines.len() == times.len();
    (are_pairs && is_series(&machines) && is_series(&times)).then_some((machines, times))
}

/// `Machine 1, Time 1, Machine 2, Time 2`: a job's steps, or beside a step its alternatives.
pub fn pairs(reader: &Reader, table: &Table) -> Result<Option<Table>, Problem> {
    let Some((machines, times)) = paired_columns(table) else { return Ok(None) };
    let titles = &table.titles;
    let first = &titles[times[0]];
    let differs = |&&at: &&usize| titles[at].unit != first.unit || titles[at].per != first.per;
    if let Some(&other) = times.iter().find(differs) {
        let [first, other] = [times[0], other].map(|column| table.quoted(column));
        return Err(table.problem(format!("{first} and {other} differ in their units")));
    }
    let mut long = LongTable::new(table, &[&machines[..], &times].concat());
    for row in table.rows() {
        for (&machine, &time) in machines.iter().zip(&times) {
            let cells = [row.at(machine), row.at(time)];
            if cells.iter().flatten().any(|cell| !cell.is_nothing() && cell.text != "0") {
                long.push(row, &cells)?;
            }
        }
    }
    let meaning =
        if has(titles, STEP, &reader.options.columns) { "alternatives" } else { "a job's steps" };
    let layout = format!("with pairs of a machine and a time as {meaning}");
    Ok(Some(long.finish(&["machine", &time_title(first)], &layout)))
}

/// The columns of `AG 1, Zeit 1, AG 2, Zeit 2`, whatever the words: names and times by turns.
fn unknown_series(table: &Table) -> Option<(Vec<usize>, Vec<usize>)> {
    let numbered: Vec<_> =
        (0..table.titles.len()).filter(|&at| has_number(&table.titles[at])).collect();
    let (pairs, []) = numbered.as_chunks() else { return None };
    let stem = |at: usize| table.titles[at].text.replace(|c: char| c.is_ascii_digit(), "");
    let is_pair = |&[name, time]: &[usize; 2]| {
        [stem(name), stem(time)] == pairs[0].map(stem)
            && time == name + 1
            && !table.filled(name).any(|cell| cell.is_length() || cell.is_date())
            && table.filled(time).all(Cell::is_length)
    };
    let is_wide = !has(&table.titles, MACHINE, &[]) && pairs.iter().all(is_pair);
    is_wide.then(|| pairs.iter().map(|&[name, time]| (name, time)).collect())
}

/// A job's machines in one cell, as `Saw > Mill`, and their times in another, as `5, 12`.
pub fn routes(table: &Table, route: usize, time: usize) -> Result<Table, Problem> {
    let mark = ROUTE_MARKS
        .into_iter()
        .find(|mark| table.filled(route).any(|cell| cell.text.contains(mark)));
    let mut long = LongTable::new(table, &[route, time]);
    for row in table.rows() {
        let text = |column, role| {
            row.name_at(column, role).map(|text| text.trim_matches(['[', ']', '(', ')']))
        };
        let (machines, times) = (text(route, Role::Machine)?, text(time, Role::Duration)?);
        let machines: Vec<_> = machines.split(mark.unwrap_or(",")).map(Cell::text).collect();
        let split = |mark| times.split(mark).map(Cell::text).collect::<Vec<_>>();
        let Some(times) =
            ROUTE_MARKS.into_iter().map(split).find(|times| times.len() == machines.len())
        else {
            let cause = format!(
                "the route has {} machines, but {} has not as many times",
                machines.len(),
                quoted(times)
            );
            return Err(row.problem(cause));
        };
        for (machine, time) in machines.into_iter().zip(times) {
            long.push(row, &[Some(machine), Some(time)])?;
        }
    }
    let layout = format!("with each job's route in {}", table.quoted(route));
    Ok(long.finish(&["machine", &table.titles[time].text], &layout))
}
