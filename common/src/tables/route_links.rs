//! The links between routes that a table of operations gives. A predecessor may be a job or a step,
//! and a step adds nothing if it is an earlier one of the same job.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Reader;
use super::link_columns::{self, LinkColumn};
use super::steps::Routes;
use super::table::vocabulary::STEP;
use super::table::{Row, Table};
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::{Lookup, loose_form};

/// One route that waits for another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub later: usize,
    pub earlier: usize,
}

pub fn read(
    reader: &mut Reader,
    table: &mut Table,
    routes: &Routes,
) -> Result<BTreeSet<Link>, Problem> {
    let columns = link_columns::choose(table);
    if columns.is_empty() {
        return Ok(BTreeSet::new());
    }
    let mut reading = Reading {
        reader,
        table,
        routes,
        jobs: Lookup::new(routes.names.all().iter().map(String::as_str)),
        labels: Labels::new(table, routes),
        links: BTreeSet::new(),
        first_inexact: None,
    };
    for column in columns {
        reading.add_column(column)?;
    }
    let Reading { links, first_inexact, .. } = reading;
    if let Some(row) = first_inexact {
        reader.warnings.push(format!(
            "{}: a job's steps run one after another, and its first waits until the jobs before \
             it are complete, which is stricter than this row asks",
            table.row(row).place()
        ));
    }
    Ok(links)
}

/// The rows that a step's label, such as its number or its machine, stands for.
struct Labels {
    /// The first row of a route that has a label.
    in_route: HashMap<(u32, String), usize>,
    /// The first row with a label, for the columns in which no two routes share one.
    in_table: HashMap<String, usize>,
    /// Each row's place in its route.
    position: Vec<usize>,
}

impl Labels {
    fn new(table: &Table, routes: &Routes) -> Self {
        let mut position = vec![0; table.len()];
        for (place, step) in routes.steps.iter().flat_map(|steps| steps.iter().enumerate()) {
            for &row in &step.rows {
                position[row] = place;
            }
        }
        let holds_labels = |&at: &usize| {
            let title = &table.titles[at];
            title.fits(STEP)
                || title.mentions("operation task activity")
                || title.subject == ["id"]
                || title.subject == ["no"]
        };
        let mut labels = Self { in_route: HashMap::new(), in_table: HashMap::new(), position };
        let mut columns = Vec::from_iter(table.column(Role::Step));
        columns.extend(table.unused().filter(holds_labels));
        columns.extend(table.column(Role::Machine));
        for column in columns {
            labels.add_column(table, routes, column);
        }
        labels
    }

    fn add_column(&mut self, table: &Table, routes: &Routes, column: usize) {
        let mut first_rows = HashMap::new();
        let mut routes_share_labels = false;
        for row in table.rows() {
            let Some(cell) = row.at(column) else { continue };
            let label = loose_form(cell.text);
            let route = routes.of_row[row.index];
            self.in_route.entry((route, label.clone())).or_insert(row.index);
            let first = *first_rows.entry(label).or_insert(row.index);
            if routes.of_row[first] != route {
                routes_share_labels = true;
            }
        }
        if !routes_share_labels && Some(column) != table.column(Role::Machine) {
            for (label, row) in first_rows {
                self.in_table.entry(label).or_insert(row);
            }
        }
    }
}

/// What a name in a column of links stands for.
enum Target {
    /// A step of the same job, in the order that the job has anyway.
    OwnStep,
    /// The row of another job's step.
    Step(usize),
    Route(usize),
    Nothing,
}

struct Reading<'a> {
    reader: &'a Reader<'a>,
    table: &'a Table,
    routes: &'a Routes,
    jobs: Lookup,
    labels: Labels,
    links: BTreeSet<Link>,
    /// The first row that asks for less than a link between whole jobs enforces.
    first_inexact: Option<usize>,
}

impl Reading<'_> {
    fn route(&self, row: usize) -> usize {
        self.routes.of_row[row] as usize
    }

    fn step_in_route(&self, row: Row, name: &str) -> Option<usize> {
        self.labels.in_route.get(&(self.routes.of_row[row.index], loose_form(name))).copied()
    }

    fn step_in_table(&self, name: &str) -> Option<usize> {
        self.labels.in_table.get(&loose_form(name)).copied()
    }

    /// How many steps lie between a row and the step of its own route that it names, if the two are
    /// in the order that the column asks for.
    fn gap(&self, column: LinkColumn, row: Row, name: &str) -> Option<usize> {
        let here = self.labels.position[row.index];
        let there = self.labels.position[self.step_in_route(row, name)?];
        if column.names_later { there.checked_sub(here + 1) } else { here.checked_sub(there + 1) }
    }

    fn add_column(&mut self, column: LinkColumn) -> Result<(), Problem> {
        let table = self.table;
        let mut entries = Vec::new();
        // The rows that name the step next to their own.
        let mut chained_rows = HashSet::new();
        for row in table.rows() {
            let is_known = |name: &str| {
                self.jobs.find(name).is_some()
                    || self.step_in_route(row, name).is_some()
                    || self.step_in_table(name).is_some()
            };
            for name in column.names(row, is_known)? {
                entries.push((row, name));
                if self.gap(column, row, name) == Some(0) {
                    chained_rows.insert(row.index);
                }
            }
        }
        let prefers_steps = !chained_rows.is_empty();
        let mut seen = HashSet::new();
        for (row, name) in entries {
            let here = self.route(row.index);
            let other = match self.target(column, row, name, prefers_steps)? {
                Target::Nothing => continue,
                Target::OwnStep => {
                    self.mark_inexact_if(!chained_rows.contains(&row.index), row);
                    continue;
                }
                Target::Step(step) => {
                    let route = self.route(step);
                    let last = self.routes.steps[route].len() - 1;
                    let edge = if column.names_later { 0 } else { last };
                    self.mark_inexact_if(self.labels.position[step] != edge, row);
                    route
                }
                Target::Route(route) => route,
            };
            if column.names_later {
                self.links.insert(Link { later: other, earlier: here });
                continue;
            }
            self.links.insert(Link { later: here, earlier: other });
            // A later step that names a new predecessor does not ask the whole job to wait for it.
            if seen.insert((here, other)) && self.labels.position[row.index] > 0 {
                let first = table.row(self.routes.steps[here][0].rows[0]);
                self.mark_inexact_if(first.at(column.column) != row.at(column.column), row);
            }
        }
        Ok(())
    }

    fn mark_inexact_if(&mut self, is_inexact: bool, row: Row) {
        if is_inexact {
            self.first_inexact.get_or_insert(row.index);
        }
    }

    /// A name such as `2` may be both a job and a step. It is the job unless the column
    /// `prefers_steps`.
    fn target(
        &self,
        column: LinkColumn,
        row: Row,
        name: &str,
        prefers_steps: bool,
    ) -> Result<Target, Problem> {
        let here = self.route(row.index);
        let job = self.jobs.find(name).map(|job| job as usize);
        let other_job = job.filter(|&job| job != here);
        if prefers_steps || other_job.is_none() {
            if self.gap(column, row, name).is_some() {
                return Ok(Target::OwnStep);
            }
            if let Some(step) = self.step_in_table(name)
                && self.route(step) != here
            {
                return Ok(Target::Step(step));
            }
        }
        if let Some(other) = other_job {
            return Ok(Target::Route(other));
        }
        // Steps that count from 0 make 0 the label of a row, where it means none.
        if name == "0" {
            return Ok(Target::Nothing);
        }
        if self.step_in_route(row, name).is_some() {
            let title = self.table.quoted(column.column);
            let flag = self.reader.options.dialect.say("column", "step=TITLE");
            return Err(row.problem(format!(
                "{title} names {}, against the order of the job's steps: sort its rows, or give {flag}",
                quoted(name)
            )));
        }
        // A job that names itself is refused when the shop is built.
        job.map(Target::Route).ok_or_else(|| column.unknown(self.reader, row, name))
    }
}
