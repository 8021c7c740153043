//! Warnings about the columns that are not used, but could change the plan.

use super::steps::{self, Routes};
use super::table::vocabulary::*;
use super::table::{Per, Table, Tail, Title};
use super::{Reader, advice, job_names, progress};
use crate::cells::Cell;
use crate::messages::listed;
use crate::shop::Lookup;

/// Words of titles that are about something other than when work can be done.
pub const HARMLESS: &str = "cost price value revenue margin profit usd eur gbp currency description note notes \
    comment comments remark remarks text customer client drawing revision rev version phone zip kg lb \
    lbs mm cm length width height thickness diameter plant site warehouse company account invoice color \
    kunde cliente beschreibung bezeichnung kurztext descripción désignation werk preis precio prix";

const OUT_OF_SERVICE: [&str; 8] =
    ["down", "inactive", "broken", "blocked", "offline", "maintenance", "false", "no"];

const OPERATORS: &str = "operator operators worker workers employee employees crew staff skill skills technician personnel people manpower headcount";

/// Words of titles, each with the role that they hint at. The first match counts.
const HINTS: &[(Role, &str)] = &[
    (
        Role::After,
        "predecessor preceding precedence depend dependency prerequisite after previous component child",
    ),
    (Role::Before, "successor parent next feeds"),
    (Role::Setup, "setup changeover teardown cleanup cleaning preparation"),
    (
        Role::Wait,
        "wait queue move transport transfer travel transit lag delay lead cooling drying curing buffer",
    ),
    (Role::Due, "due deadline delivery promise ship finish end"),
    (Role::Release, "release start earliest arrival ready available begin"),
    (Role::Quantity, "quantity piece size demand amount count volume"),
];

fn is_numeric(table: &Table, column: usize) -> bool {
    2 * table.filled(column).filter(|cell| cell.is_length()).count() > table.filled(column).count()
}

fn has_dates(table: &Table, column: usize) -> bool {
    table.filled(column).take(100).any(Cell::is_date)
}

/// Whether a title is that of a code, such as `Drawing no` or `ID`.
fn is_code(title: &Title) -> bool {
    title.ending.is_some()
        || title.subject.is_empty() && title.tail == Tail::None
        || title.mentions("id no index row line unnamed")
}

/// The column that is the likeliest to be a quantity under a title that does not say so.
pub fn likely_quantity(table: &Table) -> Option<usize> {
    let is_count = |cell: Cell| cell.readings().is_ok_and(|[_, count]| count.as_whole().is_some());
    let counts = table
        .unused()
        .filter(|&at| table.filled(at).next().is_some() && table.filled(at).all(is_count));
    let role = |at: usize| hint(&table.titles[at]);
    let is_unknown = |&at: &usize| {
        let title = &table.titles[at];
        let is_other = [STEP, PRIORITY, WEIGHT, FAMILY, JOB, PRODUCT]
            .iter()
            .any(|&wanted| title.rank(wanted).is_some());
        role(at).is_none()
            && !is_code(title)
            && !is_other
            && !title.mentions(HARMLESS)
            && !title.mentions(OPERATORS)
    };
    let by_title = |&at: &usize| {
        role(at) == Some(Role::Quantity)
            || table.titles[at].mentions("batch lot") && !is_code(&table.titles[at])
    };
    counts.clone().find(by_title).or_else(|| counts.clone().find(is_unknown))
}

/// The role that a title hints at.
fn hint(title: &Title) -> Option<Role> {
    if title.mentions("quantity") && title.per == Per::Nothing && title.tail == Tail::None {
        return Some(Role::Quantity);
    }
    let hinted = HINTS.iter().find(|(_, words)| title.mentions(words)).map(|(role, _)| *role);
    match (hinted, title.per) {
        (None | Some(Role::Quantity), Per::Pieces(_)) => Some(Role::UnitTime),
        (None | Some(Role::Quantity), Per::Time) => Some(Role::Rate),
        (None, _) if title.rank(UNIT_TIME).is_some() => Some(Role::UnitTime),
        (None, _) if title.tail == Tail::Time || title.rank(DURATION).is_some() => {
            Some(Role::Duration)
        }
        (None, _) => advice::foreign_role(title)
            .map(|role| if role == Role::Count { Role::Quantity } else { role }),
        _ => hinted,
    }
}

/// Warns about the other columns of a table of operations, which has `routes`, or of orders.
pub fn of_jobs(reader: &mut Reader, table: &Table, jobs: &[&str], routes: Option<&Routes>) {
    let columns: Vec<_> =
        table.unused().filter(|&at| !table.filled(at).all(Cell::is_zero)).collect();
    let jobs = Lookup::new(jobs.iter().copied().filter(|_| !columns.is_empty()));
    let (mut dates, mut numbers) = (Vec::new(), Vec::new());
    for column in columns {
        let (title, shown) = (&table.titles[column], table.quoted(column));
        let flag = |role| reader.flag(role, table, column);
        let is_numeric = is_numeric(table, column);
        let has_dates = has_dates(table, column);
        let warning = if title.mentions(OPERATORS) && title.tail == Tail::None {
            format!("{shown} is ignored: operators are not planned")
        } else if progress::is_about(table, column) {
            let warning = progress::warning(reader, table, column, routes.is_some());
            reader.warnings.extend(warning);
            continue;
        } else if title.mentions("actual act real")
            || title.subject == ["rate"] && title.per == Per::Nothing
            || names_own_steps(table, column)
        {
            continue;
        } else if routes.is_some() && names_machines(table, column) {
            format!(
                "{shown} names machines, but is not used; if they are alternatives, give {}",
                flag(Role::Alternative)
            )
        } else if routes.is_some() && divides_machines(table, column) {
            format!(
                "{shown} tells apart what is taken as one machine; if those are the machines, give {}",
                flag(Role::Machine)
            )
        } else if title.rank(PRIORITY).is_some() {
            format!(
                "{shown} is not used, as 1 may be first or last: give {} if a larger number counts more, or {} if 1 is first, and an objective other than the makespan",
                flag(Role::Weight),
                flag(Role::Rank)
            )
        } else if title.mentions(HARMLESS) && title.tail == Tail::None && !has_dates {
            continue;
        } else if names_jobs(table, column, &jobs, is_numeric) {
            let role = if hint(title) == Some(Role::Before) { Role::Before } else { Role::After };
            let order = if role == Role::Before { "wait for this one" } else { "come first" };
            format!(
                "{shown} names other jobs, but is not used; if those {order}, give {}",
                flag(role)
            )
        } else if routes.is_some_and(|routes| reorders(table, column, routes, is_numeric)) {
            format!(
                "{shown} is not used, but would put the steps in another order; if it should, give {}",
                flag(Role::Step)
            )
        } else if routes.is_some_and(|routes| splits(table, column, routes)) {
            let key: Vec<_> = job_names::key(table)
                .into_iter()
                .map(|at| reader.flag(Role::Job, table, at))
                .collect();
            format!(
                "{shown} changes within a job; if each is a job of its own, give {} {}",
                key.join(" "),
                flag(Role::Job)
            )
        } else if title.mentions("alternative eligible") && !is_numeric {
            format!(
                "{shown} is not used; if it names other machines, give {}",
                flag(Role::Alternative)
            )
        } else if let Some(role) =
            hint(title).filter(|&role| fits(role, is_numeric && !is_code(title), has_dates))
        {
            let with = table
                .columns(role)
                .filter(|_| matches!(role, Role::Setup | Role::Wait))
                .map(|at| reader.flag(role, table, at) + " ");
            format!(
                "{shown} is not used; if it {}, give {}{}",
                match role {
                    Role::After => "names jobs that come first".to_owned(),
                    Role::Before => "names jobs that wait for this one".to_owned(),
                    Role::Due => "is the due date".to_owned(),
                    role => format!("is the {role}"),
                },
                with.collect::<String>(),
                flag(role)
            )
        } else {
            let is_step = title.rank(STEP).is_some()
                || title.rank(FAMILY).is_some()
                || title.rank(MACHINE).is_some();
            let is_name = title.rank(JOB).is_some() || title.rank(PRODUCT).is_some();
            dates.extend(has_dates.then_some(column));
            numbers
                .extend((is_numeric && !is_code(title) && !is_step && !is_name).then_some(column));
            continue;
        };
        reader.warnings.push(warning);
    }
    let titles = |columns: &[usize]| listed(columns.iter().map(|&at| &*table.titles[at].text));
    if let Some(all) = titles(&dates) {
        let [release, due] =
            [Role::Release, Role::Due].map(|role| reader.flag(role, table, dates[0]));
        reader.warnings.push(format!(
            "the dates in {all} are not used; give {release} or {due} if they should be"
        ));
    }
    if let Some(all) = titles(&numbers) {
        let flag =
            reader.options.dialect.say("column", format!("ROLE={}", table.titles[numbers[0]].text));
        reader.warnings.push(format!(
            "the numbers in {all} are not used; if they are times, quantities or steps, give {flag}"
        ));
    }
    if let (Some(routes), Some(product)) =
        (routes, table.column(Role::Product).filter(|at| !job_names::key(table).contains(at)))
        && !job_names::determines(&routes.of_row, &job_names::codes(table, product))
    {
        let key: Vec<_> = job_names::key(table)
            .into_iter()
            .chain([product])
            .map(|at| reader.flag(Role::Job, table, at))
            .collect();
        reader.warnings.push(format!(
            "{} changes within a job; if each is a job of its own, give {}",
            table.quoted(product),
            key.join(" ")
        ));
    }
}

/// Whether a column's content can have the role that its title hints at.
fn fits(role: Role, is_numeric: bool, has_dates: bool) -> bool {
    match role {
        Role::Release | Role::Due => is_numeric || has_dates,
        Role::After | Role::Before => !has_dates,
        Role::Setup
        | Role::Wait
        | Role::Quantity
        | Role::Duration
        | Role::UnitTime
        | Role::Rate => is_numeric,
        _ => false,
    }
}

/// Whether most of a column's cells name a job other than their own.
fn names_jobs(table: &Table, column: usize, jobs: &Lookup, is_numeric: bool) -> bool {
    let own = job_names::key(table);
    let names_other = |row: &super::table::Row| {
        let Some(cell) = row.at(column) else { return false };
        let is_own =
            |name: &str| own.iter().any(|&at| row.at(at).is_some_and(|own| own.text == name));
        cell.text
            .split([',', ';', '|'])
            .map(str::trim)
            .any(|name| !is_own(name) && jobs.find(name).is_some())
    };
    // Machines and steps may be lettered or numbered as jobs are, but have no blanks.
    let has_blanks = table.filled(column).count() < table.len();
    let is_hinted = matches!(hint(&table.titles[column]), Some(Role::After | Role::Before));
    (is_hinted || has_blanks && !is_numeric)
        && 2 * table.rows().filter(names_other).count() > table.filled(column).count()
}

/// Whether a column's cells are all machines of other rows than their own.
fn names_machines(table: &Table, column: usize) -> bool {
    let Some(machine) = table.column(Role::Machine) else { return false };
    let mut cells = table.rows().filter_map(|row| Some((row.at(column)?, row.at(machine)?)));
    let known = || Lookup::new(table.filled(machine).map(|cell| cell.text));
    cells.clone().all(|(cell, own)| cell != own && !cell.is_number())
        && cells.clone().next().is_some_and(|_| {
            let known = known();
            let is_other = |cell: Cell, own: Cell| {
                known.find(cell.text).is_some_and(|found| known.find(own.text) != Some(found))
            };
            cells.all(|(cell, own)| cell.is_nothing() || is_other(cell, own))
        })
}

/// Whether a column that is titled like a machine has several names for some one of the machines.
fn divides_machines(table: &Table, column: usize) -> bool {
    let is_titled = table.titles[column].rank(MACHINE).is_some();
    table.column(Role::Machine).filter(|_| is_titled).is_some_and(|machine| {
        !job_names::determines(&job_names::codes(table, machine), &job_names::codes(table, column))
    })
}

/// Whether a column such as `Next Operation` only repeats the numbers of the steps.
fn names_own_steps(table: &Table, column: usize) -> bool {
    let title = &table.titles[column];
    let is_titled = title.mentions("previous next") && title.mentions("operation step sequence");
    table.column(Role::Step).filter(|_| is_titled).is_some_and(|step| {
        let steps = Lookup::new(table.filled(step).map(|cell| cell.text));
        table.filled(column).all(|cell| cell.is_zero() || steps.find(cell.text).is_some())
    })
}

/// Whether a column numbers each job's rows in an order other than the one that is used.
fn reorders(table: &Table, column: usize, routes: &Routes, is_numeric: bool) -> bool {
    let title = &table.titles[column];
    let is_hinted = title.mentions("sequence step operation position order stage task")
        && title.tail == Tail::None
        || advice::foreign_role(title) == Some(Role::Step);
    let is_unknown = !table.has(Role::Step)
        && hint(title).is_none()
        && (!is_numeric || is_code(title) || starts_alike(table, column, routes));
    if !is_hinted && !is_unknown || title.rank(MACHINE).is_some() {
        return false;
    }
    let Ok(Some(numbers)) = steps::numbers(table, column, &routes.of_row) else { return false };
    let ranks = |steps: &Vec<steps::Step>| {
        steps.iter().map(|step| numbers[step.rows[0]].rank()).collect::<Vec<_>>()
    };
    routes.steps.iter().any(|steps| !ranks(steps).is_sorted())
        && (is_hinted || starts_alike(table, column, routes))
}

/// Whether each job has the same smallest value in a column, as it has of its steps.
fn starts_alike(table: &Table, column: usize, routes: &Routes) -> bool {
    let smallest = |steps: &Vec<steps::Step>| {
        let texts = steps.iter().filter_map(|step| table.row(step.rows[0]).at(column));
        texts.map(|cell| (cell.text.len(), cell.text)).min()
    };
    routes.steps.iter().all(|steps| smallest(steps) == smallest(&routes.steps[0]))
}

/// Whether a column that is titled like an order changes within a job.
fn splits(table: &Table, column: usize, routes: &Routes) -> bool {
    let title = &table.titles[column];
    let codes = || job_names::codes(table, column);
    (title.rank(JOB).is_some() || advice::foreign_role(title) == Some(Role::Job))
        && !job_names::determines(&routes.of_row, &codes())
        && codes().windows(2).any(|pair| pair[0] == pair[1])
}

/// Warnings about the other columns of a table of machines, changeovers, shifts or stops.
pub fn beside(table: &Table) -> Option<String> {
    let is_out = |cell: Cell| OUT_OF_SERVICE.contains(&&*cell.text.to_lowercase());
    let is_status = |&at: &usize| table.titles[at].mentions("status state active");
    if let Some(column) = table.unused().filter(is_status).find(|&at| table.filled(at).any(is_out))
    {
        let (title, origin) = (table.quoted(column), &table.origin);
        return Some(format!(
            "{title} of {origin} is not used, so every row counts: delete those that should not"
        ));
    }
    let could_matter = |&at: &usize| {
        let title = &table.titles[at];
        let is_share = table.filled(at).any(|cell| cell.text.ends_with('%'));
        let is_plain = is_code(title) && title.unit.is_none()
            || title.mentions(HARMLESS)
            || title.subject == ["shift"];
        !is_plain
            && !table.filled(at).all(Cell::is_zero)
            && (is_numeric(table, at) || is_share || has_dates(table, at))
    };
    let titles = listed(table.unused().filter(could_matter).map(|at| &*table.titles[at].text))?;
    Some(format!("the numbers or dates in {titles} of {} are not used", table.origin))
}
