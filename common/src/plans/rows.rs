//! A plan as tables in memory, with the extra columns of its shop's own tables.

use std::collections::HashSet;

use jssp_core::{JobId, OperationId, Schedule, Time};

use crate::shop::{ExtraColumn, ExtraColumns, Field, Rows, Shop};

/// A table that is filled one column at a time.
struct PlanTable<'a> {
    shop: &'a Shop,
    table: Rows<'a>,
    /// The titles that a further column cannot have, in lower case.
    taken_titles: HashSet<String>,
}

impl<'a> PlanTable<'a> {
    fn new(shop: &'a Shop, row_count: usize) -> Self {
        let table = Rows::new(Vec::new(), vec![Vec::new(); row_count]);
        Self { shop, table, taken_titles: HashSet::new() }
    }

    /// Adds a column. If its title is taken, it gets one such as `Start (2)`.
    fn add(&mut self, title: &str, field_of_row: impl Fn(usize) -> Field<'a>) {
        let mut free_title = title.to_owned();
        let mut copy = 1;
        while !self.taken_titles.insert(free_title.to_lowercase()) {
            copy += 1;
            free_title = format!("{title} ({copy})");
        }
        self.table.titles.push(free_title);
        for (index, row) in self.table.rows.iter_mut().enumerate() {
            row.push(field_of_row(index));
        }
    }

    /// Adds a column of times, in the shop's own unit.
    fn add_times(&mut self, title: &str, time_of_row: impl Fn(usize) -> Option<Time>) {
        let shop = self.shop;
        self.add(title, |row| time_of_row(row).map_or(Field::Blank, |time| shop.time(time).into()));
    }

    /// Adds a column of times as dates, if the shop has a start.
    fn add_dates(&mut self, title: &str, time_of_row: impl Fn(usize) -> Option<Time>) {
        let shop = self.shop;
        if shop.start().is_some() {
            self.add(title, |row| {
                let moment = time_of_row(row).and_then(|time| shop.moment(time));
                moment.map_or(Field::Blank, Field::Moment)
            });
        }
    }

    /// Adds a column that names the shop's unit of time, if it has one.
    fn add_unit(&mut self) {
        if let Some(unit) = self.shop.unit() {
            self.add("unit", |_| Field::Text(unit.into()));
        }
    }

    /// Adds an extra column. `source_row` gives the row of that column for each row of the plan.
    fn add_extra(&mut self, column: &'a ExtraColumn, source_row: impl Fn(usize) -> Option<usize>) {
        self.add(&column.title, |row| column.field(source_row(row)));
    }
}

impl Shop {
    /// A schedule with a row per operation, job after job: `job`, `operation`, `machine`, `start`
    /// and `end`; `step`, `start_at`, `end_at` and `unit` if the shop has such; then the other
    /// columns of the operation's row and of its order's.
    pub fn operation_rows(&self, schedule: &Schedule) -> Rows<'_> {
        let placements = schedule.placements(self.instance());
        let start = |row: usize| Some(placements[row].start);
        let end = |row: usize| Some(placements[row].end);

        let mut plan = PlanTable::new(self, placements.len());
        plan.add("job", |row| self.job(placements[row].job).into());
        plan.add("operation", |row| Field::Number(placements[row].operation as f64));
        plan.add("machine", |row| self.machine(placements[row].machine).into());
        plan.add_times("start", start);
        plan.add_times("end", end);
        if !self.steps.is_empty() {
            plan.add("step", |row| self.steps[row].into());
        }
        plan.add_dates("start_at", start);
        plan.add_dates("end_at", end);
        plan.add_unit();

        // When the plan is read back, an extra column must not pass for one of these.
        plan.taken_titles.extend(["step", "start_at", "end_at"].map(str::to_owned));
        let Some(extra) = &self.extra_columns else { return plan.table };
        for column in &extra.of_operations {
            plan.add_extra(column, |row| {
                extra.operation_row(OperationId(row as u32), placements[row].machine)
            });
        }
        for column in extra.of_orders.iter().flatten() {
            if !column.is_repeated {
                plan.add_extra(column, |row| extra.order_row(placements[row].job));
            }
        }
        plan.table
    }

    /// A schedule with a row per job: `job`, `start`, `completion`, `due`, `lateness` (negative if
    /// it is early), `tardiness` and `weight`; those moments as dates if the shop has a start; then
    /// the columns of the job's order, or those that are the same in all its rows.
    pub fn job_rows(&self, schedule: &Schedule) -> Rows<'_> {
        let instance = self.instance();
        let job = |row: usize| JobId(row as u32);
        let start = |row| Some(schedule.starts()[instance.span(job(row)).start]);
        let completion = |row| Some(schedule.completion(instance, job(row)));
        let due = |row| instance.due(job(row));
        let lateness = |row| Some(completion(row)? - due(row)?);
        let tardiness = |row| Some(lateness(row)?.max(0));

        let mut plan = PlanTable::new(self, instance.job_count());
        plan.add("job", |row| self.job(job(row)).into());
        plan.add_times("start", start);
        plan.add_times("completion", completion);
        plan.add_times("due", due);
        plan.add_times("lateness", lateness);
        plan.add_times("tardiness", tardiness);
        plan.add("weight", |row| self.weight(job(row)).into());
        plan.add_dates("start_at", start);
        plan.add_dates("completion_at", completion);
        plan.add_dates("due_at", due);
        plan.add_unit();

        let Some(extra) = &self.extra_columns else { return plan.table };
        if let Some(of_orders) = &extra.of_orders {
            for column in of_orders {
                plan.add_extra(column, |row| extra.order_row(job(row)));
            }
        } else {
            for column in &extra.of_operations {
                if let Some(rows) = self.row_of_each_job(schedule, extra, column) {
                    plan.add_extra(column, |row| rows[row]);
                }
            }
        }
        plan.table
    }

    /// For each job, a row in which an extra column of the operations is not blank. There is no
    /// result if the operations of some job have different values in the column.
    fn row_of_each_job(
        &self,
        schedule: &Schedule,
        extra: &ExtraColumns,
        column: &ExtraColumn,
    ) -> Option<Vec<Option<usize>>> {
        let mut rows = Vec::new();
        for job in self.instance().jobs() {
            let mut first_row = None;
            for operation in self.instance().operations_of(job) {
                let machine = schedule.machines()[operation.index()];
                let Some(row) = extra.operation_row(operation, machine) else { continue };
                let Some(value) = column.value_index(row) else { continue };
                if column.value_index(*first_row.get_or_insert(row)) != Some(value) {
                    return None;
                }
            }
            rows.push(first_row);
        }
        Some(rows)
    }
}
