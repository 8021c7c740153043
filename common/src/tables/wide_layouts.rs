//! Layouts without a row per operation, which are rewritten as one that has.

use jssp_core::InvalidInstance;

use super::table::vocabulary::*;
use super::table::{Per, Row, Sheet, Table, Tail, Title, has};
use super::{Reader, advice};
use crate::cells::{Cell, Grid};
use crate::messages::{Problem, Setting, quoted};

/// The beginnings of the words that shops call their machines by.
const MACHINE_WORDS: &str = "machine mach wc station stage saw cut mill drill lathe turn grind weld paint \
    press bend laser punch assembl pack inspect polish cnc oven heat coat wash deburr sew print mix \
    fill cast form finish test bor hon stamp sand plat";

/// DecimalMarks between the steps of a route in one cell, the surest first.
const ROUTE_MARKS: [&str; 8] = ["->", "→", ">", ",", ";", "|", "-", " "];

/// A table with a row per operation, while it is being written.
struct Long<'a> {
    from: &'a Table,
    /// The columns that each new row takes from its old one.
    kept: Vec<usize>,
    grid: Grid,
}

impl<'a> Long<'a> {
    fn new(from: &'a Table, used: &[usize]) -> Self {
        let kept = (0..from.titles.len()).filter(|column| !used.contains(column)).collect();
        Self { from, kept, grid: Grid::default() }
    }

    fn push(&mut self, row: Row, new: &[Option<Cell>]) -> Result<(), Problem> {
        let cells = self.kept.iter().map(|&column| row.at(column)).chain(new.iter().copied());
        for (position, cell) in cells.enumerate() {
            cell.into_iter().for_each(|cell| self.grid.push(position, cell));
        }
        self.grid.end_row(row.place());
        if self.grid.is_full() { Err(row.problem(InvalidInstance::TooLarge)) } else { Ok(()) }
    }

    /// The first column is called `job`, unless some title says which is the job.
    fn finish(self, new: &[&str], layout: &str) -> Table {
        let titles = &self.from.titles;
        let mut all: Vec<_> = self.kept.iter().map(|&column| &*titles[column].text).collect();
        if !has(titles, JOB, &[]) && !has(titles, PRODUCT, &[]) && !all.is_empty() {
            all[0] = "job";
        }
        all.extend(new);
        let mut table = self.from.reshaped(&all, self.grid);
        table.description = format!("{}, {layout}", table.description);
        table
    }
}

fn has_number(title: &Title) -> bool {
    title.words.iter().any(|word| word.starts_with(|c: char| c.is_ascii_digit()))
}

/// The title of a column of times, with the unit that `like` names.
fn time_title(like: &Title) -> String {
    let unit = like.unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
    format!("{}{unit}", if like.per == Per::Pieces(1) { "time per piece" } else { "duration" })
}

/// The first wide table of these sheets, and the sheets that it is made of.
pub fn find<'s>(
    reader: &mut Reader,
    sheets: &[&'s Sheet],
) -> Result<Option<(Table, Vec<&'s Sheet>)>, Problem> {
    let table =
        |sheet: &'s Sheet| Some((sheet, sheet.table(sheet.likeliest()?).ok()?.with_corner()));
    let tables: Vec<_> =
        sheets.iter().copied().filter_map(table).filter(|(_, t)| t.len() > 0).collect();
    let says = |(sheet, table): &(&Sheet, Table), words| {
        let name = Title::new(0, sheet.origin.sheet.as_deref().unwrap_or(""));
        name.mentions(words) || table.titles[0].mentions(words)
    };
    let is_times = |pair: &&(&Sheet, Table)| says(pair, "time duration process minute hour");
    let machines =
        tables.iter().find(|pair| !is_times(pair) && says(pair, "machine sequence route routing"));
    if let Some((machines, times)) = machines.zip(tables.iter().find(is_times))
        && machines.1.titles.len() == times.1.titles.len()
        && machines.1.titles[1..].iter().all(has_number)
    {
        return Ok(Some((two_matrices(&machines.1, &times.1)?, vec![machines.0, times.0])));
    }
    for (sheet, table) in &tables {
        if let Some(long) =
            pairs(reader, table)?.map_or_else(|| matrix(reader, table), |long| Ok(Some(long)))?
        {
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
    let mut long = Long::new(times, &columns);
    for (route, row) in machines.rows().zip(times.rows()) {
        if route.at(0).map(|cell| cell.text) != row.at(0).map(|cell| cell.text) {
            return Err(row.problem(format!("{} has another job in this place", machines.origin)));
        }
        for &column in &columns {
            let machine = route.at(column).filter(|cell| !cell.is_nothing());
            let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
            let own = |&at: &usize| {
                machine.is_some_and(|m| digits(m.text) == digits(&times.titles[at].text))
            };
            let time = if by_machine { columns.iter().copied().find(own) } else { Some(column) };
            let time = time.and_then(|column| row.at(column)).filter(|cell| !cell.is_nothing());
            if machine.is_some() || time.is_some_and(|time| time.text != "0") {
                long.push(row, &[machine, time])?;
            }
        }
    }
    let layout = format!("with the machines of {}", machines.origin);
    Ok(long.finish(&["machine", &time_title(&times.titles[0])], &layout))
}

/// `Machine 1, Time 1, Machine 2, Time 2`: a job's steps, or beside a step its alternatives.
pub fn pairs(reader: &mut Reader, table: &Table) -> Result<Option<Table>, Problem> {
    let unnumbered = |title: &Title| {
        let is_kept = |word: &&String| {
            !word.starts_with(|c: char| c.is_ascii_digit())
                && !["operation", "step", "stage", "task", "option"].contains(&&***word)
        };
        let words = title.words.iter().filter(is_kept).map(|word| match &**word {
            "m" if title.unit.is_none() => "machine",
            "t" | "p" => "time",
            word => word,
        });
        Title::new(0, &words.collect::<Vec<_>>().join(" "))
    };
    let titles = &table.titles;
    let is_like = |at: usize, wanted| unnumbered(&titles[at]).rank(wanted).is_some();
    let machines: Vec<_> = (0..titles.len()).filter(|&at| is_like(at, MACHINE)).collect();
    let times: Vec<_> =
        (0..titles.len()).filter(|&at| is_like(at, DURATION) || is_like(at, UNIT_TIME)).collect();
    let (machines, times) = match machines.len() {
        ..2 => unknown_series(table).unwrap_or_default(),
        _ => (machines, times),
    };
    let is_series = |columns: &[usize]| {
        columns[1..]
            .iter()
            .all(|&at| has_number(&titles[at]) || titles[at].text == titles[columns[0]].text)
    };
    if machines.len() < 2
        || machines.len() != times.len()
        || !is_series(&machines)
        || !is_series(&times)
    {
        return Ok(None);
    }
    if let Some(&odd) = times.iter().find(|&&at| {
        (titles[at].unit, titles[at].per) != (titles[times[0]].unit, titles[times[0]].per)
    }) {
        return Err(table.problem(format!(
            "{} and {} differ in their units",
            table.quoted(times[0]),
            table.quoted(odd)
        )));
    }
    let mut long = Long::new(table, &[&machines[..], &times].concat());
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
    Ok(Some(long.finish(&["machine", &time_title(&titles[times[0]])], &layout)))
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

/// A column per machine: a flow shop, or beside a step the times on its alternatives.
fn matrix(reader: &mut Reader, table: &Table) -> Result<Option<Table>, Problem> {
    let mut table = table.clone();
    table.follow(&reader.options.columns, &[Role::Duration]);
    let chosen: Vec<_> = table.columns(Role::Duration).collect();
    let is_numeric =
        |&at: &usize| table.filled(at).all(Cell::is_length) && table.filled(at).next().is_some();
    let facts = [JOB, PRODUCT, STEP, QUANTITY, RELEASE, DUE, WEIGHT, PRIORITY, AFTER, FAMILY];
    let is_fact = |title: &Title| {
        title.mentions("total sum")
            || title.mentions(super::unused_columns::HARMLESS)
            || facts.iter().any(|&w| title.rank(w).is_some())
    };
    let found = table.unused().skip(1).filter(is_numeric).filter(|&at| !is_fact(&table.titles[at]));
    let columns: Vec<_> = if chosen.len() > 1 { chosen.clone() } else { found.collect() };
    let titles: Vec<_> = columns.iter().map(|&at| &table.titles[at]).collect();
    let all_begin = |words: &str| {
        titles
            .iter()
            .all(|title| has_number(title) && words.split(' ').any(|word| title.words[0] == word))
    };
    let is_machine = |title: &&&Title| {
        let begins = |word: &String| MACHINE_WORDS.split(' ').any(|start| word.starts_with(start));
        title.words.iter().any(begins)
    };
    let is_transposed = all_begin("j job order");
    let has_steps = has(&table.titles, STEP, &reader.options.columns);
    let jobs = super::job_names::codes(&table, 0);
    let is_long = |title: &Title| {
        [DURATION, UNIT_TIME, SETUP].iter().any(|&wanted| title.rank(wanted).is_some())
            && title.subject.len() <= 1
            && !is_machine(&&title)
            || !is_transposed && title.rank(MACHINE).is_some()
            || advice::foreign_role(title).is_some_and(|role| role != Role::Job)
                && !has_number(title)
    };
    let repeats_jobs = !has_steps && jobs.iter().zip(0..).any(|(&code, row)| code != row);
    if columns.len() < 2
        || chosen.len() < 2
            && (repeats_jobs
                || table.titles[1..].iter().any(is_long)
                || all_begin("o operation step"))
    {
        return Ok(None);
    }
    if chosen.len() < 2
        && !is_transposed
        && !all_begin("m")
        && 2 * titles.iter().filter(is_machine).count() < titles.len()
    {
        let settings: Vec<_> =
            titles.iter().map(|title| Setting::column(Role::Duration, &title.text)).collect();
        let all: Vec<_> = table.titles.iter().take(40).map(|title| quoted(&title.text)).collect();
        let cause = format!(
            "the header has no column `machine`; its titles are {}. If each row is a job that visits \
             the machines in the order of the columns, name each of those, as with {}",
            all.join(", "),
            reader.options.dialect.spell(&settings[0])
        );
        return Err(settings.into_iter().fold(table.problem(cause), Problem::advising));
    }
    let name =
        |title: &'_ Title| title.text.split(['(', '[']).next().unwrap_or("").trim().to_owned();
    let names: Vec<_> = titles.iter().map(|title| name(title)).collect();
    let like =
        titles.iter().copied().find(|title| title.unit.is_some() && title.tail == Tail::Time);
    if let Some(like) = like
        && titles.iter().any(|title| title.unit.is_some_and(|unit| Some(unit) != like.unit))
    {
        return Err(table.problem("the machines' columns differ in their units: use one"));
    }
    let time = time_title(like.unwrap_or(&Title::new(0, "")));
    let everything: Vec<_> = (0..table.titles.len()).collect();
    let mut long = Long::new(&table, if is_transposed { &everything } else { &columns });
    let is_total = |row: &Row| row.at(0).is_some_and(|cell| super::operations::is_total(cell.text));
    for row in table.rows().filter(|row| !is_total(row)) {
        for (&column, name) in columns.iter().zip(&names) {
            let time = row
                .at(column)
                .filter(|cell| !cell.is_nothing() && !cell.text.chars().all(|c| "0.,".contains(c)));
            match (time, is_transposed) {
                (None, _) => {}
                (_, true) => long.push(row, &[Some(Cell::text(name)), row.at(0), time])?,
                (_, false) => long.push(row, &[Some(Cell::text(name)), time])?,
            }
        }
    }
    let layout = match (has_steps, is_transposed) {
        (_, true) => "read as a flow shop: each job visits the machines in the order of the rows",
        (true, _) => "with a column for each machine that can do a step",
        _ => "read as a flow shop: each job visits the machines in the order of the columns",
    };
    Ok(Some(long.finish(&["job", "machine", &time][usize::from(!is_transposed)..], layout)))
}

/// A job's machines in one cell, and their times in another.
pub fn routes(table: &Table, route: usize, time: usize) -> Result<Table, Problem> {
    let mark = ROUTE_MARKS
        .into_iter()
        .find(|mark| table.filled(route).any(|cell| cell.text.contains(mark)));
    let mut long = Long::new(table, &[route, time]);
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
