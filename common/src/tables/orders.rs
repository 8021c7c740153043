//! Orders, joined to the routings of their products, or to the jobs of the same names.

use std::collections::HashMap;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::steps::Routes;
use super::table::Table;
use super::table::vocabulary::{JOB, PRODUCT};
use super::{Reader, job_names};
use crate::messages::{Problem, listed, quoted};
use crate::options::Role;
use crate::shop::{Lookup, Names};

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

impl Orders {
    /// Finds the columns on which two tables join. A sheet that does not fit is left out, unless
    /// it `is_given`.
    pub fn join(
        reader: &mut Reader,
        mut table: Table,
        operations: &mut Table,
        is_given: bool,
    ) -> Result<Option<Self>, Problem> {
        use Role::{After, Before, Due, Family, Job, Product, Quantity, Rank, Release, Weight};
        table.follow(
            &reader.options.columns,
            &[Job, Product, Quantity, Release, Due, Weight, Rank, After, Before, Family],
        );
        let columns =
            |table: &Table, wanted: super::table::Wanted| match reader.is_chosen(table, wanted.0) {
                true => table.columns(wanted.0).collect::<Vec<_>>(),
                false => table
                    .column(wanted.0)
                    .into_iter()
                    .chain(table.candidates(wanted).into_iter().map(|c| c.1))
                    .take(4)
                    .collect(),
            };
        let best = |theirs: &[usize], ours: &[usize]| {
            let pairs = theirs.iter().flat_map(|&their| ours.iter().map(move |&our| (their, our)));
            let scored = pairs.map(|(their, our)| {
                (std::cmp::Reverse(matches(&table, their, operations, our)), their, our)
            });
            scored
                .filter(|scored| scored.0.0 > 0)
                .min_by_key(|scored| scored.0)
                .map(|(_, their, our)| (their, our))
        };
        let (jobs, products) = (columns(&table, JOB), columns(&table, PRODUCT));
        let own_job = Vec::from_iter(operations.column(Job));
        let own_products = columns(operations, PRODUCT);
        let by_job = best(&jobs, &own_job);
        let by_product = best(&products, &own_job)
            .or_else(|| best(&products, &own_products).filter(|_| own_job.is_empty() || is_given));
        let by_name = || best(&jobs, &job_names::key(operations));
        let (key, makes_jobs) = match (by_job, by_product) {
            (Some((key, _)), _) => (key, false),
            (None, Some((key, own))) => {
                operations.unassign(Job);
                operations.unassign(Product);
                operations.assign(Product, own);
                (key, true)
            }
            (None, None) => match by_name() {
                Some((key, _)) => (key, false),
                None => {
                    return Self::unrelated(
                        reader,
                        &table,
                        operations,
                        is_given || own_job.is_empty() && !products.is_empty(),
                    );
                }
            },
        };
        let role = if makes_jobs { Product } else { Job };
        table.unassign(role);
        table.assign(role, key);
        if makes_jobs && !table.has(Job) {
            // Of a sales order and a works order, the one that tells the rows apart.
            let distinct = |column| job_names::codes(&table, column).into_iter().max();
            let job = table
                .candidates(JOB)
                .into_iter()
                .min_by_key(|&(rank, at)| (rank / 20, std::cmp::Reverse(distinct(at))));
            job.into_iter().for_each(|(_, column)| table.assign(Job, column));
        }
        table.pick_leftmost(&[PRODUCT]);
        let is_total = |row: &super::table::Row| {
            row.at(key).is_none()
                && row.cells().any(|(_, cell)| super::operations::is_total(cell.text))
        };
        let table = table.select(table.rows().filter(|row| !is_total(row)).map(|row| row.index));
        Ok(Some(Self { table, key, makes_jobs }))
    }

    fn unrelated(
        reader: &mut Reader,
        table: &Table,
        operations: &Table,
        is_needed: bool,
    ) -> Result<Option<Self>, Problem> {
        let names = job_names::key(operations)
            .first()
            .and_then(|&at| listed(operations.filled(at).map(|cell| cell.text).take(1)));
        let theirs =
            table.column(Role::Product).or(table.candidates(PRODUCT).first().map(|found| found.1));
        let example = theirs.and_then(|at| listed(table.filled(at).map(|cell| cell.text).take(1)));
        let flag = reader.options.dialect.say("column", "product=TITLE");
        let cause = match (table.len(), example) {
            (0, _) => "there are no orders below the header".to_owned(),
            (_, Some(example)) => format!(
                "no order's product has a routing: the first is {example}, and the routings begin with {}. {flag} names the columns to join",
                names.unwrap_or_default()
            ),
            _ => format!(
                "no order names a job or a product of the operations. {flag} names the columns to join"
            ),
        };
        if is_needed {
            return Err(table.problem(cause));
        }
        reader.warnings.push(format!("{} is not used: {cause}", table.origin));
        Ok(None)
    }

    pub fn jobs(&self, reader: &mut Reader, routes: &Routes) -> Result<Vec<Job>, Problem> {
        let lookup = Lookup::new(routes.names.all().iter().map(String::as_str));
        if self.makes_jobs {
            self.one_for_each(reader, routes, &lookup)
        } else {
            self.added(reader, routes, &lookup)
        }
    }

    fn one_for_each(
        &self,
        reader: &mut Reader,
        routes: &Routes,
        lookup: &Lookup,
    ) -> Result<Vec<Job>, Problem> {
        let (orders, of_row) = job_names::names(&self.table)?;
        let mut lines = vec![0; orders.all().len()];
        of_row.iter().for_each(|&order| lines[order as usize] += 1);
        let (mut jobs, mut taken, mut repeats, mut operations) =
            (Vec::new(), Names::default(), HashMap::new(), 0);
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
            let (mut name, repeat) = (stem.clone(), repeats.entry(stem.clone()).or_insert(1));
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
        jobs.iter().for_each(|job| is_ordered[job.route] = true);
        let idle = routes.names.all().iter().zip(is_ordered).filter(|(_, is_ordered)| !is_ordered);
        reader.notes.extend(
            listed(idle.map(|(name, _)| &**name)).map(|names| format!("no order is for {names}")),
        );
        Ok(jobs)
    }

    fn added(
        &self,
        reader: &mut Reader,
        routes: &Routes,
        lookup: &Lookup,
    ) -> Result<Vec<Job>, Problem> {
        let (mut jobs, mut strangers) = (Job::of_routes(routes), Vec::new());
        for row in self.table.rows() {
            let name = row.name_at(self.key, Role::Job)?;
            // A job that is named by several columns has the order's name and then its line's.
            let lines = row.cells().map(|(_, cell)| format!("{name}/{}", cell.text));
            let Some(job) =
                lookup.find(name).or_else(|| lines.filter_map(|name| lookup.find(&name)).next())
            else {
                strangers.push(name);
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
        let unordered = listed(jobs.iter().filter(|job| job.order.is_none()).map(|job| &*job.name));
        reader.warnings.extend(
            listed(strangers.into_iter())
                .map(|names| format!("not planning {names} of {origin}, for lack of operations")),
        );
        reader
            .warnings
            .extend(unordered.map(|names| format!("planning {names}, though not in {origin}")));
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
