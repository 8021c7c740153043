//! A schedule as tables in memory, with the other columns of its shop's own rows.

use std::collections::HashSet;

use super::table::{Cell, Kind, Role, Row, Table, dates};
use super::{Decimal, Field, Label, Rows, Shop};
use crate::{JobId, OperationId, Schedule, Time};

impl<'a> From<Label<'a>> for Field<'a> {
    fn from(label: Label<'a>) -> Self {
        match label {
            Label::Number(number) => Self::Number(number.into()),
            Label::Name(name) => Self::Text(name.into()),
        }
    }
}

impl From<Decimal> for Field<'_> {
    fn from(number: Decimal) -> Self {
        number.to_string().parse().map_or(Self::Blank, Self::Number)
    }
}

/// A cell as it came. Text becomes a number only if it is written just as that number is, so `007`
/// and `1.10` stay text.
fn field(cell: Option<Cell>) -> Field {
    let Some(Cell { text, kind }) = cell else { return Field::Blank };
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
    let stamp = (kind == Kind::Date).then(|| dates::parse(text)?.sure()).flatten();
    match (kind, number, stamp.and_then(|stamp| Some((stamp.first_moment()?, stamp.time)))) {
        (Kind::Uncalculated, ..) => Field::Blank,
        (Kind::Number, Some(number), _) => Field::Number(number),
        (Kind::Text, Some(number), _) if text.len() <= 11 && number.to_string() == text => {
            Field::Number(number)
        }
        (.., Some((moment, Some(_)))) => Field::Moment(moment),
        (.., Some((moment, None))) => Field::Date(moment),
        _ => Field::Text(text.into()),
    }
}

/// A title, and each row's time if it has one.
type TimeColumn<'a> = (&'a str, &'a dyn Fn(usize) -> Option<Time>);

/// A table whose first columns are jssp's own.
struct Builder<'a> {
    table: Rows<'a>,
    taken: HashSet<String>,
}

impl<'a> Builder<'a> {
    fn new(rows: usize) -> Self {
        Self { table: Rows::new(Vec::new(), vec![Vec::new(); rows]), taken: HashSet::new() }
    }

    /// Adds a column, whose title becomes such as `Start (2)` if it is there already.
    fn add(&mut self, title: &str, mut field: impl FnMut(usize) -> Field<'a>) {
        let titles =
            [title.to_owned()].into_iter().chain((2..).map(|copy| format!("{title} ({copy})")));
        let mut free = titles.filter(|title| self.taken.insert(title.to_lowercase()));
        self.table.titles.extend(free.next());
        self.table.rows.iter_mut().enumerate().for_each(|(index, row)| row.push(field(index)));
    }

    /// Adds these columns of a shop's table. Names stay text.
    fn carry(
        &mut self,
        table: &'a Table,
        columns: impl Iterator<Item = usize>,
        row: impl Fn(usize) -> Option<Row<'a>>,
    ) {
        for column in columns {
            let names = [Role::Job, Role::Product, Role::Machine, Role::Family, Role::After];
            let is_name = names.into_iter().any(|role| table.columns(role).any(|at| at == column));
            self.add(&table.titles[column].text, |index| {
                match row(index).and_then(|row| row.at(column)) {
                    Some(Cell { text, kind: Kind::Text }) if is_name => Field::Text(text.into()),
                    cell => field(cell),
                }
            });
        }
    }
}

/// The columns of a table that say more than the plan's own `job`, `machine` and `step` do.
fn others<'a>(table: &'a Table, shop: &Shop) -> impl Iterator<Item = usize> + use<'a> {
    let only = |role| table.column(role).filter(|_| table.columns(role).count() == 1);
    let step = table.column(Role::Step).filter(|&column| table.filled(column).all(Cell::is_number));
    let machine = only(Role::Machine).filter(|_| !shop.instance().has_alternatives());
    let is_job = !table.has(Role::Job)
        && shop.carried.as_ref().is_some_and(|carried| carried.orders.is_none());
    let own = [only(Role::Job), machine, step, table.column(Role::Product).filter(|_| is_job)];
    (0..table.titles.len()).filter(move |&column| !own.contains(&Some(column)))
}

impl Shop {
    fn add_times<'a>(&self, builder: &mut Builder<'a>, columns: &[TimeColumn], as_dates: bool) {
        for (title, time) in columns.iter().filter(|_| !as_dates || self.start().is_some()) {
            match as_dates {
                true => builder.add(&format!("{title}_at"), |row| {
                    time(row).and_then(|time| self.moment(time)).map_or(Field::Blank, Field::Moment)
                }),
                false => builder.add(title, |row| {
                    time(row).map_or(Field::Blank, |time| self.time(time).into())
                }),
            }
        }
    }

    /// A schedule with a row per operation, job after job: `job`, `operation`, `machine`, `start`
    /// and `end`; `step`, `start_at`, `end_at` and `unit` if the shop has such; then the other
    /// columns of the operation's row and of its order's.
    pub fn operation_rows(&self, schedule: &Schedule) -> Rows<'_> {
        let placed = schedule.placements(self.instance());
        let mut builder = Builder::new(placed.len());
        builder.add("job", |row| self.job(placed[row].job).into());
        builder.add("operation", |row| Field::Number(placed[row].operation as f64));
        builder.add("machine", |row| self.machine(placed[row].machine).into());
        let (start, end) =
            (|row: usize| Some(placed[row].start), |row: usize| Some(placed[row].end));
        self.add_times(&mut builder, &[("start", &start), ("end", &end)], false);
        if !self.steps.is_empty() {
            builder.add("step", |row| self.steps[row].into());
        }
        self.add_times(&mut builder, &[("start", &start), ("end", &end)], true);
        if let Some(unit) = self.timing.unit {
            builder.add("unit", |_| Field::Text(unit.name().into()));
        }
        // A shop's own `step` or `start_at` must not pass for the plan's.
        builder.taken.extend(["step", "start_at", "end_at"].map(str::to_owned));
        if let Some(carried) = &self.carried {
            let row = |row: usize| carried.row(OperationId(row as u32), placed[row].machine);
            builder.carry(&carried.operations, others(&carried.operations, self), row);
            if let Some(orders) = &carried.orders {
                let is_new = |&column: &usize| {
                    Some(column) != orders.column(Role::Product)
                        || !carried.operations.has(Role::Product)
                };
                builder.carry(orders, others(orders, self).filter(is_new), |row| {
                    carried.order(placed[row].job)
                });
            }
        }
        builder.table
    }

    /// A schedule with a row per job: `job`, `start`, `completion`, `due`, `lateness` (negative if
    /// it is early), `tardiness` and `weight`; those moments as dates if the shop has a start; then
    /// the columns of the job's order, or those that are the same in all its rows.
    pub fn job_rows(&self, schedule: &Schedule) -> Rows<'_> {
        let instance = self.instance();
        let job = |row: usize| JobId(row as u32);
        let mut builder = Builder::new(instance.job_count());
        builder.add("job", |row| self.job(job(row)).into());
        let start = |row| Some(schedule.starts()[instance.span(job(row)).start]);
        let completion = |row| Some(schedule.completion(instance, job(row)));
        let due = |row| instance.due(job(row));
        let lateness = |row| Some(completion(row)? - due(row)?);
        let tardiness = |row| Some(lateness(row)?.max(0));
        let moments: [TimeColumn; 3] =
            [("start", &start), ("completion", &completion), ("due", &due)];
        self.add_times(&mut builder, &moments, false);
        self.add_times(&mut builder, &[("lateness", &lateness), ("tardiness", &tardiness)], false);
        builder.add("weight", |row| self.weight(job(row)).into());
        self.add_times(&mut builder, &moments, true);
        if let Some(unit) = self.timing.unit {
            builder.add("unit", |_| Field::Text(unit.name().into()));
        }
        let Some(carried) = &self.carried else { return builder.table };
        if let Some(orders) = &carried.orders {
            builder.carry(orders, others(orders, self), |row| carried.order(job(row)));
            return builder.table;
        }
        let rows = |job| {
            instance
                .operations_of(job)
                .filter_map(|id| carried.row(id, schedule.machines()[id.index()]))
        };
        let is_of_job = |&column: &usize| {
            let is_same = |job| {
                let mut cells = rows(job).filter_map(|row| row.at(column));
                cells.next().is_none_or(|first| cells.all(|cell| cell == first))
            };
            instance.jobs().all(is_same)
        };
        for column in others(&carried.operations, self).filter(is_of_job) {
            builder.carry(&carried.operations, [column].into_iter(), |row| {
                rows(job(row)).find(|row| row.at(column).is_some())
            });
        }
        builder.table
    }
}
