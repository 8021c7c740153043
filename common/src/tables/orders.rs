//! Orders, joined to the routings of their products, or to the jobs of the same names.

use std::cmp::Reverse;
use std::collections::HashMap;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::report_rows::is_total;
use super::steps::Routes;
use super::table::vocabulary::{JOB, PRODUCT};
use super::table::{Row, Table, Wanted};
use super::{Reader, job_names};
use crate::messages::{Problem, listed, quoted};
use crate::options::Role;
use crate::shop::{Lookup, Names};

/// The roles that the user may give the columns of a table of orders.
const ROLES: &[Role] = {
    use Role::*;
    &[Job, Product, Quantity, Release, Due, Weight, Rank, After, Before, Family]
};

/// Only this many columns of each table are tried for a join.
const MAX_KEY_COLUMNS: usize = 4;

/// Titles of a job whose ranks fall in one band of this width, which is two tiers, count as equal.
const RANK_BAND: u32 = 20;

/// One job of the shop.
pub struct Job {
    pub name: String,
    pub route: usize,
    /// Its row in the table of orders.
    pub order: Option<usize>,
}

/// A table of orders, and its column that names a route.
pub struct Orders {
    pub table: Table,
    key: usize,
    /// Each order is a job that follows its product's routing. Otherwise it adds to a job.
    pub makes_jobs: bool,
}

/// How many of the `orders` name, in a column, something in a column of the `operations`.
fn matches(orders: &Table, column: usize, operations: &Table, own: usize) -> usize {
    let names = Lookup::new(operations.filled(own).map(|cell| cell.text));
    orders.filled(column).filter(|cell| names.find(cell.text).is_some()).count()
}

/// A column of the orders, and the column of the operations whose names it has.
#[derive(Clone, Copy)]
struct Join {
    in_orders: usize,
    in_operations: usize,
}

/// The columns that may hold a table's jobs or products, the likeliest first.
fn key_columns(reader: &Reader, table: &Table, wanted: Wanted) -> Vec<usize> {
    if reader.is_chosen(table, wanted.0) {
        return table.columns(wanted.0).collect();
    }
    let mut columns = Vec::from_iter(table.column(wanted.0));
    columns.extend(table.candidates(wanted).into_iter().map(|(_, column)| column));
    columns.truncate(MAX_KEY_COLUMNS);
    columns
}

/// The first pair of these columns on which the most orders match, if any order does.
fn best_join(
    orders: &Table,
    order_columns: &[usize],
    operations: &Table,
    operation_columns: &[usize],
) -> Option<Join> {
    let mut best = None;
    let mut most = 0;
    for &in_orders in order_columns {
        for &in_operations in operation_columns {
            let count = matches(orders, in_orders, operations, in_operations);
            if count > most {
                most = count;
                best = Some(Join { in_orders, in_operations });
            }
        }
    }
    best
}

/// Chooses the column that names each order. Of a sales order and a works order, it is the one that
/// tells more rows apart.
fn choose_order_names(table: &mut Table) {
    let distinct = |column| job_names::count_distinct(&job_names::codes(table, column));
    let candidates = table.candidates(JOB).into_iter();
    let best = candidates.min_by_key(|&(rank, at)| (rank / RANK_BAND, Reverse(distinct(at))));
    if let Some((_, column)) = best {
        table.assign(Role::Job, column);
    }
}

/// Why a table of orders joins the operations on no column.
fn why_unrelated(reader: &Reader, orders: &Table, operations: &Table) -> String {
    if orders.len() == 0 {
        return "there are no orders below the header".to_owned();
    }
    let first_name = |table: &Table, column: Option<usize>| {
        listed(table.filled(column?).map(|cell| cell.text).take(1))
    };
    let products = orders.column(Role::Product).or(orders.best_candidate(PRODUCT));
    let routings = job_names::key(operations).first().copied();
    let cause = match first_name(orders, products) {
        Some(product) => format!(
            "no order's product has a routing: the first is {product}, and the routings begin with {}",
            first_name(operations, routings).unwrap_or_default()
        ),
        None => "no order names a job or a product of the operations".to_owned(),
    };
    let flag = reader.options.dialect.say("column", "product=TITLE");
    format!("{cause}. {flag} names the columns to join")
}

impl Orders {
    /// Finds the columns on which two tables join. A sheet that does not fit is left out, unless
    /// it `is_given`.
    pub fn join(
        reader: &mut Reader,
        mut table: Table,
        operations: &mut Table,
        is_given: bool,
    ) -> Result<Option<Self>, Problem> {
        table.follow(&reader.options.columns, ROLES);
        let jobs = key_columns(reader, &table, JOB);
        let products = key_columns(reader, &table, PRODUCT);
        let own_job = operations.column(Role::Job);
        if let Some(join) = best_join(&table, &jobs, operations, own_job.as_slice()) {
            return Ok(Some(Self::new(table, join.in_orders, Role::Job)));
        }
        let mut by_product = best_join(&table, &products, operations, own_job.as_slice());
        if by_product.is_none() && (own_job.is_none() || is_given) {
            let own_products = key_columns(reader, operations, PRODUCT);
            by_product = best_join(&table, &products, operations, &own_products);
        }
        if let Some(join) = by_product {
            // The operations are routings, whatever their title says.
            operations.unassign(Role::Job);
            operations.unassign(Role::Product);
            operations.assign(Role::Product, join.in_operations);
            return Ok(Some(Self::new(table, join.in_orders, Role::Product)));
        }
        if let Some(join) = best_join(&table, &jobs, operations, &job_names::key(operations)) {
            return Ok(Some(Self::new(table, join.in_orders, Role::Job)));
        }
        let cause = why_unrelated(reader, &table, operations);
        let is_needed = is_given || (own_job.is_none() && !products.is_empty());
        if is_needed {
            return Err(table.problem(cause));
        }
        reader.warnings.push(format!("{} is not used: {cause}", table.origin));
        Ok(None)
    }

    /// Orders whose column `key` has the `role` of the job or of the product.
    fn new(mut table: Table, key: usize, role: Role) -> Self {
        let makes_jobs = role == Role::Product;
        table.unassign(role);
        table.assign(role, key);
        if makes_jobs && !table.has(Role::Job) {
            choose_order_names(&mut table);
        }
        table.pick_leftmost(&[PRODUCT]);
        let is_footer =
            |row: &Row| row.at(key).is_none() && row.cells().any(|(_, cell)| is_total(cell.text));
        let table = table.select(table.rows().filter(|row| !is_footer(row)).map(|row| row.index));
        Self { table, key, makes_jobs }
    }

    pub fn jobs(&self, reader: &mut Reader, routes: &Routes) -> Result<Vec<Job>, Problem> {
        let lookup = Lookup::new(routes.names.all().iter().map(String::as_str));
        if self.makes_jobs {
            self.job_for_each_order(reader, routes, &lookup)
        } else {
            self.added(reader, routes, &lookup)
        }
    }

    /// Makes a job of each order. The lines of one order are named `order/product`, and a name that
    /// is taken gets a number, as in `order/product #2`.
    fn job_for_each_order(
        &self,
        reader: &mut Reader,
        routes: &Routes,
        lookup: &Lookup,
    ) -> Result<Vec<Job>, Problem> {
        let (orders, of_row) = job_names::names(&self.table)?;
        let mut lines = vec![0; orders.all().len()];
        for &order in &of_row {
            lines[order as usize] += 1;
        }
        let mut jobs = Vec::new();
        let mut taken = Names::default();
        let mut repeats = HashMap::new();
        let mut operations = 0;
        for (row, order) in self.table.rows().zip(of_row) {
            let product = row.name_at(self.key, Role::Product)?;
            let unknown = || row.problem(format!("the product {} has no routing", quoted(product)));
            let route = lookup.find(product).ok_or_else(unknown)? as usize;
            operations += routes.steps[route].len();
            if operations > MAX_OPERATIONS {
                return Err(row.problem(InvalidInstance::TooLarge));
            }
            let mut stem = orders.all()[order as usize].clone();
            if lines[order as usize] > 1 && self.table.has(Role::Job) {
                stem = format!("{stem}/{product}");
            }
            let mut name = stem.clone();
            let repeat = repeats.entry(stem.clone()).or_insert(1);
            while taken.find(&name).is_some() {
                *repeat += 1;
                name = format!("{stem} #{repeat}");
            }
            taken.intern(&name);
            jobs.push(Job { name, route, order: Some(row.index) });
        }
        if let Some(job) = jobs.iter().find(|job| orders.find(&job.name).is_none()) {
            reader.notes.push(format!(
                "each row of an order is a job of its own, such as {}",
                quoted(&job.name)
            ));
        }
        let mut is_ordered = vec![false; routes.steps.len()];
        for job in &jobs {
            is_ordered[job.route] = true;
        }
        let idle = routes.names.all().iter().zip(is_ordered).filter(|(_, is_ordered)| !is_ordered);
        if let Some(names) = listed(idle.map(|(name, _)| name.as_str())) {
            reader.notes.push(format!("no order is for {names}"));
        }
        Ok(jobs)
    }

    /// Makes a job of each route, and finds the order that adds to it.
    fn added(
        &self,
        reader: &mut Reader,
        routes: &Routes,
        lookup: &Lookup,
    ) -> Result<Vec<Job>, Problem> {
        let mut jobs = Job::of_routes(routes);
        let mut unknown = Vec::new();
        for row in self.table.rows() {
            let name = row.name_at(self.key, Role::Job)?;
            // A job that is named by several columns has the order's name and then its line's.
            let lines = row.cells().map(|(_, cell)| format!("{name}/{}", cell.text));
            let Some(job) =
                lookup.find(name).or_else(|| lines.filter_map(|name| lookup.find(&name)).next())
            else {
                unknown.push(name);
                continue;
            };
            if let Some(earlier) = jobs[job as usize].order.replace(row.index) {
                let earlier = self.table.row(earlier).place();
                return Err(
                    row.problem(format!("the job {} is on {earlier} already", quoted(name)))
                );
            }
        }
        let origin = &self.table.origin;
        if let Some(names) = listed(unknown.into_iter()) {
            reader
                .warnings
                .push(format!("not planning {names} of {origin}, for lack of operations"));
        }
        let unordered = jobs.iter().filter(|job| job.order.is_none());
        if let Some(names) = listed(unordered.map(|job| job.name.as_str())) {
            reader.warnings.push(format!("planning {names}, though not in {origin}"));
        }
        Ok(jobs)
    }
}

impl Job {
    /// A job for each route.
    pub fn of_routes(routes: &Routes) -> Vec<Self> {
        let job = |(route, name): (usize, &String)| Self { name: name.clone(), route, order: None };
        routes.names.all().iter().enumerate().map(job).collect()
    }
}
