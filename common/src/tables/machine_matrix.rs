//! A matrix of times with a column per machine: a flow shop, or beside a step the times on its
//! alternatives. Under titles such as `J1` and `J2`, the machines are the rows instead.

use super::foreign_titles::foreign_role;
use super::long_table::{LongTable, has_number, time_title};
use super::table::vocabulary::*;
use super::table::{Measure, Table, Title, has};
use super::unused_columns::HARMLESS;
use super::{Reader, job_names, report_rows};
use crate::cells::Cell;
use crate::messages::{Problem, Setting, quoted};

/// The beginnings of the words that shops call their machines by.
const MACHINE_WORDS: &str = "machine mach wc station stage saw cut mill drill lathe turn grind weld paint \
    press bend laser punch assembl pack inspect polish cnc oven heat coat wash deburr sew print mix \
    fill cast form finish test bor hon stamp sand plat";

/// The columns that say something of a whole job or step, and so are no machine's.
const FACTS: &[Wanted] =
    &[JOB, PRODUCT, STEP, QUANTITY, RELEASE, DUE, WEIGHT, PRIORITY, AFTER, FAMILY];

/// The most titles that a refusal lists.
const TITLES_SHOWN: usize = 40;

/// The table with a row per operation that a matrix stands for; none if the table is no matrix.
pub fn read(reader: &Reader, table: &Table) -> Result<Option<Table>, Problem> {
    let mut table = table.clone();
    table.follow(&reader.options.columns, &[Role::Duration]);
    let chosen: Vec<_> = table.columns(Role::Duration).collect();
    let is_chosen = chosen.len() > 1;
    let columns = if is_chosen { chosen } else { columns_of_times(&table) };
    if columns.len() < 2 {
        return Ok(None);
    }
    let titles: Vec<_> = columns.iter().map(|&at| &table.titles[at]).collect();
    let is_transposed = are_numbered(&titles, &["j", "job", "order"]);
    let has_steps = has(&table.titles, STEP, &reader.options.columns);
    if !is_chosen {
        let repeats_jobs = !has_steps && !job_names::is_unique(&job_names::codes(&table, 0));
        if repeats_jobs
            || table.titles[1..].iter().any(|title| is_of_long_table(title, is_transposed))
            || are_numbered(&titles, &["o", "operation", "step"])
        {
            return Ok(None);
        }
        let half_are_machines =
            2 * titles.iter().filter(|title| names_machine(title)).count() >= titles.len();
        if !is_transposed && !are_numbered(&titles, &["m"]) && !half_are_machines {
            return Err(ask_for_machines(reader, &table, &titles));
        }
    }
    let time = common_time_title(&table, &titles)?;
    let long = unfold(&table, &columns, is_transposed)?;
    if is_transposed {
        let layout = "read as a flow shop: each job visits the machines in the order of the rows";
        return Ok(Some(long.finish(&["job", "machine", &time], layout)));
    }
    let layout = if has_steps {
        "with a column for each machine that can do a step"
    } else {
        "read as a flow shop: each job visits the machines in the order of the columns"
    };
    Ok(Some(long.finish(&["machine", &time], layout)))
}

/// The columns after the first that hold only times, and whose titles say nothing else.
fn columns_of_times(table: &Table) -> Vec<usize> {
    let holds_times = |&at: &usize| table.has_values(at) && table.filled(at).all(Cell::is_length);
    let is_fact = |title: &Title| {
        title.mentions("total sum") || title.mentions(HARMLESS) || title.fits_any(FACTS)
    };
    table.unused().skip(1).filter(holds_times).filter(|&at| !is_fact(&table.titles[at])).collect()
}

/// Whether each title has a number and begins with one of these words, as `M1` and `M2` do.
fn are_numbered(titles: &[&Title], words: &[&str]) -> bool {
    titles.iter().all(|title| has_number(title) && words.contains(&title.words[0].as_str()))
}

fn names_machine(title: &Title) -> bool {
    let is_machine = |word: &String| MACHINE_WORDS.split(' ').any(|start| word.starts_with(start));
    title.words.iter().any(is_machine)
}

/// Whether a title, such as `Run time`, belongs to a table that has a row per operation already.
fn is_of_long_table(title: &Title, is_transposed: bool) -> bool {
    let is_plain_time = title.fits_any(&[DURATION, UNIT_TIME, SETUP])
        && title.subject.len() <= 1
        && !names_machine(title);
    let lists_machines = !is_transposed && title.fits(MACHINE);
    let has_foreign_role =
        foreign_role(title).is_some_and(|role| role != Role::Job) && !has_number(title);
    is_plain_time || lists_machines || has_foreign_role
}

/// The refusal of a matrix whose titles do not look like machines.
fn ask_for_machines(reader: &Reader, table: &Table, titles: &[&Title]) -> Problem {
    let settings: Vec<_> =
        titles.iter().map(|title| Setting::column(Role::Duration, &title.text)).collect();
    let all: Vec<_> =
        table.titles.iter().take(TITLES_SHOWN).map(|title| quoted(&title.text)).collect();
    let cause = format!(
        "the header has no column `machine`; its titles are {}. If each row is a job that visits \
         the machines in the order of the columns, name each of those, as with {}",
        all.join(", "),
        reader.options.dialect.spell(&settings[0])
    );
    settings.into_iter().fold(table.problem(cause), Problem::advising)
}

/// The title of the new column of times, with the unit that the machines' titles name.
fn common_time_title(table: &Table, titles: &[&Title]) -> Result<String, Problem> {
    let with_unit =
        titles.iter().find(|title| title.unit.is_some() && title.measure == Measure::Time);
    let Some(first) = with_unit else { return Ok("duration".to_owned()) };
    if titles.iter().any(|title| title.unit.is_some() && title.unit != first.unit) {
        return Err(table.problem("the machines' columns differ in their units: use one"));
    }
    Ok(time_title(first))
}

/// Writes a row for each cell of the `columns` that has a time other than zero.
fn unfold<'a>(
    table: &'a Table,
    columns: &[usize],
    is_transposed: bool,
) -> Result<LongTable<'a>, Problem> {
    let every_column: Vec<_> = (0..table.titles.len()).collect();
    let mut long = LongTable::new(table, if is_transposed { &every_column } else { columns });
    let is_zero = |cell: &Cell| cell.text.chars().all(|c| "0.,".contains(c));
    for row in table.rows() {
        if row.at(0).is_some_and(|cell| report_rows::is_total(cell.text)) {
            continue;
        }
        for &column in columns {
            let Some(time) = row.filled(column).filter(|cell| !is_zero(cell)) else { continue };
            let before_brackets = table.titles[column].text.split(['(', '[']).next().unwrap_or("");
            let name = Cell::text(before_brackets.trim());
            if is_transposed {
                long.push(row, &[Some(name), row.at(0), Some(time)])?;
            } else {
                long.push(row, &[Some(name), Some(time)])?;
            }
        }
    }
    Ok(long)
}
