//! Jobs that come after others, by the links between their routes and between their orders.

use std::collections::{HashMap, HashSet};

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::Reader;
use super::link_columns::{self, LinkColumn};
use super::orders::{Job, Orders};
use super::route_links::{self, Link};
use super::steps::Routes;
use super::table::Table;
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::{Lookup, loose_form};

/// For each job, those that it comes after.
pub fn read(
    reader: &mut Reader,
    table: &mut Table,
    routes: &Routes,
    mut orders: Option<&mut Orders>,
    jobs: &[Job],
) -> Result<Vec<Vec<usize>>, Problem> {
    let links = route_links::read(reader, table, routes)?;
    let order_columns = match &mut orders {
        Some(orders) => link_columns::choose(&mut orders.table),
        None => Vec::new(),
    };
    let index = JobIndex::new(jobs, routes, orders.map(|orders| &orders.table));
    let mut graph = Graph { after: vec![Vec::new(); jobs.len()], link_count: 0 };
    for Link { later, earlier } in links {
        if index.by_route[earlier].is_empty() && !index.by_route[later].is_empty() {
            let [later, earlier] = [later, earlier].map(|route| quoted(&routes.names.all()[route]));
            let warning = format!("{later} comes after {earlier}, for which there is no order");
            reader.warnings.push(warning);
        }
        for &job in &index.by_route[later] {
            for other in index.components(job, earlier) {
                graph.link(job, other)?;
            }
        }
    }
    link_orders(reader, routes, &index, &order_columns, &mut graph)?;
    Ok(graph.after)
}

/// Adds the links in the table of orders, which may name orders, jobs or products.
fn link_orders(
    reader: &Reader,
    routes: &Routes,
    index: &JobIndex,
    columns: &[LinkColumn],
    graph: &mut Graph,
) -> Result<(), Problem> {
    let Some(orders) = index.orders else { return Ok(()) };
    let products = Lookup::new(routes.names.all().iter().map(String::as_str));
    let is_known = |name: &str| index.named(name).is_some() || products.find(name).is_some();
    for (job, Job { order, .. }) in index.jobs.iter().enumerate() {
        let Some(order) = *order else { continue };
        let row = orders.row(order);
        for &column in columns {
            for name in column.names(row, is_known)? {
                let others = match (index.named(name), products.find(name)) {
                    (Some(named), _) => named.to_vec(),
                    (None, Some(route)) => index.components(job, route as usize),
                    (None, None) => Vec::new(),
                };
                if others.is_empty() {
                    return Err(column.unknown(reader, row, name));
                }
                for other in others {
                    if column.names_later {
                        graph.link(other, job)?;
                    } else {
                        graph.link(job, other)?;
                    }
                }
            }
        }
    }
    Ok(())
}

/// The links between jobs that have been found so far.
struct Graph {
    after: Vec<Vec<usize>>,
    link_count: usize,
}

impl Graph {
    fn link(&mut self, later: usize, earlier: usize) -> Result<(), Problem> {
        self.link_count += 1;
        if self.link_count > MAX_OPERATIONS {
            return Err(Problem::new(InvalidInstance::TooMany("links between jobs")));
        }
        self.after[later].push(earlier);
        Ok(())
    }
}

/// Finds jobs by their route, their name or their order's name.
struct JobIndex<'a> {
    jobs: &'a [Job],
    orders: Option<&'a Table>,
    by_route: Vec<Vec<usize>>,
    /// By the loose form of a job's name, and of its order's.
    by_name: HashMap<String, Vec<usize>>,
}

impl<'a> JobIndex<'a> {
    fn new(jobs: &'a [Job], routes: &Routes, orders: Option<&'a Table>) -> Self {
        let by_route = vec![Vec::new(); routes.steps.len()];
        let mut index = Self { jobs, orders, by_route, by_name: HashMap::new() };
        for (job, Job { route, name, .. }) in jobs.iter().enumerate() {
            index.by_route[*route].push(job);
            let mut names = HashSet::from([loose_form(name)]);
            names.extend(index.order_name(job).map(loose_form));
            for name in names {
                index.by_name.entry(name).or_default().push(job);
            }
        }
        index
    }

    fn order_name(&self, job: usize) -> Option<&'a str> {
        let orders = self.orders?;
        let row = orders.row(self.jobs[job].order?);
        Some(row.at(orders.column(Role::Job)?)?.text)
    }

    fn named(&self, name: &str) -> Option<&[usize]> {
        self.by_name.get(&loose_form(name)).map(Vec::as_slice)
    }

    /// The jobs of a route that `job` is linked to: those of its own order, or failing that all.
    fn components(&self, job: usize, route: usize) -> Vec<usize> {
        let same_order = self.order_name(job).and_then(|name| self.named(name)).unwrap_or_default();
        let own: Vec<_> =
            same_order.iter().copied().filter(|&other| self.jobs[other].route == route).collect();
        if own.is_empty() { self.by_route[route].clone() } else { own }
    }
}
