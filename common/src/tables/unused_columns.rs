//! Warnings about the columns that are not used, but could change the plan.

use super::column_hints::{
    divides_machines, hint, is_code, names_jobs, names_machines, names_own_steps, reorders, splits,
};
use super::steps::Routes;
use super::table::vocabulary::*;
use super::table::{Measure, Per, Table, Title};
use super::{Reader, job_names, progress};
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

fn is_numeric(table: &Table, column: usize) -> bool {
    2 * table.filled(column).filter(|cell| cell.is_length()).count() > table.filled(column).count()
}

fn has_dates(table: &Table, column: usize) -> bool {
    table.filled(column).take(100).any(Cell::is_date)
}

/// The column that is the likeliest to be a quantity under a title that does not say so.
pub fn likely_quantity(table: &Table) -> Option<usize> {
    let is_count = |cell: Cell| cell.readings().is_ok_and(|[_, count]| count.as_whole().is_some());
    let holds_counts = |&at: &usize| table.has_values(at) && table.filled(at).all(is_count);
    let counts: Vec<_> = table.unused().filter(holds_counts).collect();
    let hints_at_quantity = |&at: &usize| {
        let title = &table.titles[at];
        hint(title) == Some(Role::Quantity) || (title.mentions("batch lot") && !is_code(title))
    };
    let has_unknown_title = |&at: &usize| {
        let title = &table.titles[at];
        hint(title).is_none()
            && !is_code(title)
            && !title.fits_any(&[STEP, PRIORITY, WEIGHT, FAMILY, JOB, PRODUCT])
            && !title.mentions(HARMLESS)
            && !title.mentions(OPERATORS)
    };
    let counts = || counts.iter().copied();
    counts().find(hints_at_quantity).or_else(|| counts().find(has_unknown_title))
}

/// Warns about the other columns of a table of operations, which has `routes`, or of orders.
pub fn of_jobs(reader: &mut Reader, table: &Table, jobs: &[&str], routes: Option<&Routes>) {
    let columns: Vec<_> =
        table.unused().filter(|&at| !table.filled(at).all(Cell::is_zero)).collect();
    // Indexing the jobs takes time, which is wasted if there is no column to look at.
    let jobs = if columns.is_empty() { &[] } else { jobs };
    let jobs = Lookup::new(jobs.iter().copied());
    let mut with_dates = Vec::new();
    let mut with_numbers = Vec::new();
    for column in columns {
        let unused = UnusedColumn::new(reader, table, column, routes);
        match unused.judge(&jobs) {
            Verdict::Harmless => {}
            Verdict::Warning(warning) => reader.warnings.push(warning),
            Verdict::Unknown => {
                if unused.has_dates {
                    with_dates.push(column);
                }
                let holds_labels = is_code(unused.title)
                    || unused.title.fits_any(&[STEP, FAMILY, MACHINE, JOB, PRODUCT]);
                if unused.is_numeric && !holds_labels {
                    with_numbers.push(column);
                }
            }
        }
    }
    let titles = |columns: &[usize]| listed(columns.iter().map(|&at| &*table.titles[at].text));
    if let Some(all) = titles(&with_dates) {
        let release = reader.flag(Role::Release, table, with_dates[0]);
        let due = reader.flag(Role::Due, table, with_dates[0]);
        reader.warnings.push(format!(
            "the dates in {all} are not used; give {release} or {due} if they should be"
        ));
    }
    if let Some(all) = titles(&with_numbers) {
        let first = &table.titles[with_numbers[0]].text;
        let flag = reader.options.dialect.say("column", format!("ROLE={first}"));
        reader.warnings.push(format!(
            "the numbers in {all} are not used; if they are times, quantities or steps, give {flag}"
        ));
    }
    if let Some(routes) = routes
        && let Some(product) = table.column(Role::Product)
        && !job_names::key(table).contains(&product)
        && !job_names::determines(&routes.of_row, &job_names::codes(table, product))
    {
        let warning = changes_within_job(reader, table, product);
        reader.warnings.push(warning);
    }
}

/// The warning about a column that may have to be part of each job's name.
fn changes_within_job(reader: &Reader, table: &Table, column: usize) -> String {
    let mut key = job_names::key(table);
    key.push(column);
    let flags: Vec<_> = key.into_iter().map(|at| reader.flag(Role::Job, table, at)).collect();
    format!(
        "{} changes within a job; if each is a job of its own, give {}",
        table.quoted(column),
        flags.join(" ")
    )
}

/// What to tell the user about a column that is not used.
enum Verdict {
    Harmless,
    Warning(String),
    /// Nothing hints at its meaning. All such columns share one warning.
    Unknown,
}

/// A column without a role, in a table of operations or of orders.
struct UnusedColumn<'a> {
    reader: &'a Reader<'a>,
    table: &'a Table,
    column: usize,
    title: &'a Title,
    /// None in a table of orders.
    routes: Option<&'a Routes>,
    is_numeric: bool,
    has_dates: bool,
}

impl<'a> UnusedColumn<'a> {
    fn new(
        reader: &'a Reader<'a>,
        table: &'a Table,
        column: usize,
        routes: Option<&'a Routes>,
    ) -> Self {
        Self {
            reader,
            table,
            column,
            title: &table.titles[column],
            routes,
            is_numeric: is_numeric(table, column),
            has_dates: has_dates(table, column),
        }
    }

    /// Tries each thing that the column could mean. The first that fits counts.
    fn judge(&self, jobs: &Lookup) -> Verdict {
        let Self { reader, table, column, title, .. } = *self;
        if title.mentions(OPERATORS) && title.measure == Measure::None {
            return Verdict::Warning(self.says("is ignored: operators are not planned"));
        }
        if progress::is_about(table, column) {
            let warning = progress::warning(reader, table, column, self.routes.is_some());
            return warning.map_or(Verdict::Harmless, Verdict::Warning);
        }
        let is_of_the_past = title.mentions("actual act real");
        let is_price = title.subject == ["rate"] && title.per == Per::Nothing;
        if is_of_the_past || is_price || names_own_steps(table, column) {
            return Verdict::Harmless;
        }
        if let Some(warning) = self.as_machines().or_else(|| self.as_priority()) {
            return Verdict::Warning(warning);
        }
        if title.mentions(HARMLESS) && title.measure == Measure::None && !self.has_dates {
            return Verdict::Harmless;
        }
        self.as_precedence(jobs)
            .or_else(|| self.as_steps_or_jobs())
            .or_else(|| self.as_alternatives())
            .or_else(|| self.as_hinted_role())
            .map_or(Verdict::Unknown, Verdict::Warning)
    }

    /// A sentence whose subject is the column's title.
    fn says(&self, rest: &str) -> String {
        format!("{} {rest}", self.table.quoted(self.column))
    }

    fn flag(&self, role: Role) -> String {
        self.reader.flag(role, self.table, self.column)
    }

    /// A warning that ends in the option which gives the column a role.
    fn suggest(&self, doubt: &str, role: Role) -> String {
        self.says(&format!("{doubt}, give {}", self.flag(role)))
    }

    fn as_machines(&self) -> Option<String> {
        self.routes?;
        if names_machines(self.table, self.column) {
            let doubt = "names machines, but is not used; if they are alternatives";
            return Some(self.suggest(doubt, Role::Alternative));
        }
        let doubt = "tells apart what is taken as one machine; if those are the machines";
        divides_machines(self.table, self.column).then(|| self.suggest(doubt, Role::Machine))
    }

    fn as_priority(&self) -> Option<String> {
        if !self.title.fits(PRIORITY) {
            return None;
        }
        let weight = self.flag(Role::Weight);
        let rank = self.flag(Role::Rank);
        Some(self.says(&format!(
            "is not used, as 1 may be first or last: give {weight} if a larger number counts \
             more, or {rank} if 1 is first, and an objective other than the makespan"
        )))
    }

    fn as_precedence(&self, jobs: &Lookup) -> Option<String> {
        if !names_jobs(self.table, self.column, jobs, self.is_numeric) {
            return None;
        }
        let (role, order) = match hint(self.title) {
            Some(Role::Before) => (Role::Before, "wait for this one"),
            _ => (Role::After, "come first"),
        };
        Some(self.suggest(&format!("names other jobs, but is not used; if those {order}"), role))
    }

    fn as_steps_or_jobs(&self) -> Option<String> {
        let routes = self.routes?;
        if reorders(self.table, self.column, routes, self.is_numeric) {
            let doubt = "is not used, but would put the steps in another order; if it should";
            return Some(self.suggest(doubt, Role::Step));
        }
        splits(self.table, self.column, routes)
            .then(|| changes_within_job(self.reader, self.table, self.column))
    }

    fn as_alternatives(&self) -> Option<String> {
        let fits = self.title.mentions("alternative eligible") && !self.is_numeric;
        fits.then(|| self.suggest("is not used; if it names other machines", Role::Alternative))
    }

    fn as_hinted_role(&self) -> Option<String> {
        let role = hint(self.title)?;
        if !fits(role, self.is_numeric && !is_code(self.title), self.has_dates) {
            return None;
        }
        let meaning = match role {
            Role::After => "names jobs that come first".to_owned(),
            Role::Before => "names jobs that wait for this one".to_owned(),
            Role::Due => "is the due date".to_owned(),
            role => format!("is the {role}"),
        };
        // Setups and waits add up, so the columns that are in use must be named again.
        let mut flags = Vec::new();
        if matches!(role, Role::Setup | Role::Wait) {
            flags.extend(self.table.columns(role).map(|at| self.reader.flag(role, self.table, at)));
        }
        flags.push(self.flag(role));
        Some(self.says(&format!("is not used; if it {meaning}, give {}", flags.join(" "))))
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

/// Warnings about the other columns of a table of machines, changeovers, shifts or stops.
pub fn beside(table: &Table) -> Option<String> {
    let is_out = |cell: Cell| OUT_OF_SERVICE.contains(&&*cell.text.to_lowercase());
    let is_status = |&at: &usize| table.titles[at].mentions("status state active");
    if let Some(column) = table.unused().filter(is_status).find(|&at| table.filled(at).any(is_out))
    {
        let title = table.quoted(column);
        let origin = &table.origin;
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
