//! A shop's tables of operations and of orders, read as far as each job's route and each row's
//! work.

use super::durations::Tasks;
use super::job_data::{self, Facts};
use super::orders::{Job, Orders};
use super::quantities::{Quantities, choose_quantities};
use super::sheet_kinds::TableKind;
use super::sheets::ExtraTables;
use super::steps::Routes;
use super::table::{Row, Table};
use super::{Reader, job_names, operations, progress, time_unit, unused_columns};
use crate::messages::Problem;
use crate::options::Role;
use crate::shop::MachineGroups;

/// All that has been read of a shop's operations and orders.
pub struct Parts {
    /// The table of operations.
    pub table: Table,
    pub orders: Option<Orders>,
    pub routes: Routes,
    pub jobs: Vec<Job>,
    pub tasks: Tasks,
    pub quantities: Quantities,
    pub order_quantities: Option<Quantities>,
}

/// The one table of orders that joins the operations, if there is one.
fn join_orders(
    reader: &mut Reader,
    operations: &mut Table,
    sides: &ExtraTables,
) -> Result<Option<Orders>, Problem> {
    let is_given = sides.is_given(TableKind::Orders);
    let mut joined = Vec::new();
    for orders in sides.of(TableKind::Orders) {
        joined.extend(Orders::join(reader, orders.clone(), operations, is_given)?);
    }
    if let [first, second, ..] = &joined[..] {
        return Err(Problem::new(format!(
            "both {} and {} could be the orders: hide one",
            first.table.origin, second.table.origin
        )));
    }
    Ok(joined.pop())
}

impl Parts {
    pub fn read(
        reader: &mut Reader,
        table: Table,
        sides: &ExtraTables,
        groups: &MachineGroups,
    ) -> Result<Self, Problem> {
        let mut table = operations::prepare(reader, table)?;
        job_names::choose(reader, &mut table)?;
        let mut orders = join_orders(reader, &mut table, sides)?;
        let table = job_names::fill_down(reader, table);
        let mut table = progress::without_finished(reader, table)?;
        job_data::choose_release(reader, &mut table)?;
        let routes = Routes::read(reader, &mut table)?;
        let jobs = match &orders {
            Some(orders) => orders.jobs(reader, &routes)?,
            None => Job::of_routes(&routes),
        };
        let (quantities, order_quantities) =
            choose_quantities(reader, &mut table, orders.as_mut())?;
        time_unit::decide(reader, &table)?;
        let tasks = Tasks::read(reader, &mut table, groups, orders.is_some())?;
        Ok(Self { table, orders, routes, jobs, tasks, quantities, order_quantities })
    }

    /// Each job's release, due date and weight: those of its order, or else those of its route.
    pub fn facts(&mut self, reader: &mut Reader) -> Result<Vec<Facts>, Problem> {
        let routes = 0..self.routes.steps.len();
        let rows: Vec<Vec<_>> = routes.map(|route| self.routes.rows(route).collect()).collect();
        let of_routes = job_data::read(reader, &mut self.table, &rows)?;
        let mut of_orders = Vec::new();
        if let Some(Orders { table, .. }) = &mut self.orders {
            job_data::choose_release(reader, table)?;
            let one_row_each: Vec<_> = (0..table.len()).map(|row| vec![row]).collect();
            of_orders = job_data::read(reader, table, &one_row_each)?;
        }
        let of_job = |job: &Job| match job.order {
            Some(row) => of_orders[row].or(of_routes[job.route]),
            None => of_routes[job.route],
        };
        Ok(self.jobs.iter().map(of_job).collect())
    }

    /// A job's row in the table of orders.
    pub fn order(&self, job: &Job) -> Option<Row<'_>> {
        Some(self.orders.as_ref()?.table.row(job.order?))
    }

    /// The row of a job's first step.
    pub fn first_row(&self, job: &Job) -> Row<'_> {
        self.table.row(self.routes.steps[job.route][0].rows[0])
    }

    /// Puts how the columns were read at the top of the notes, and the `earlier` notes at the end.
    /// Warns about the columns that are not used.
    pub fn describe(&self, reader: &mut Reader, earlier: Vec<String>) {
        let mut reading = self.table.reading();
        let orders_make_jobs = self.orders.as_ref().is_some_and(|orders| orders.makes_jobs);
        if !self.table.has(Role::Job) && !orders_make_jobs {
            reading = reading.replace("product = ", "job = ");
        }
        reader.notes.splice(0..0, [self.table.description.clone(), reading]);
        reader.notes.extend(self.table.not_using());
        reader.warnings.extend(job_names::commented_out(&self.routes.names));
        let names: Vec<_> = self.jobs.iter().map(|job| &*job.name).collect();
        unused_columns::of_jobs(reader, &self.table, &names, Some(&self.routes));
        if let Some(Orders { table, .. }) = &self.orders {
            reader.note_reading("orders", table);
            let first_of_orders = reader.warnings.len();
            unused_columns::of_jobs(reader, table, &names, None);
            for warning in &mut reader.warnings[first_of_orders..] {
                *warning = format!("in {}, {warning}", table.origin);
            }
        }
        reader.notes.extend(earlier);
    }
}
