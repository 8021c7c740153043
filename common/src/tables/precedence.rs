//! Jobs that come after others. A predecessor may also be a step, which adds nothing if it is an
//! earlier one of the same job.

use std::collections::{HashMap, HashSet};

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::Reader;
use super::orders::{Job, Orders};
use super::steps::Routes;
use super::table::vocabulary::{AFTER, BEFORE, STEP};
use super::table::{Row, Table};
use crate::cells::Cell;
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::{Lookup, loose_form};

/// A later job or route, and an earlier one.
type Link = (usize, usize);

/// The names in a cell: its whole text if that `is_known`, and otherwise the parts of a list.
fn names<'a>(cell: Cell<'a>, is_known: impl Fn(&str) -> bool) -> Vec<&'a str> {
    let mut parts = vec![cell.text];
    for marks in [&[",", ";", "|", "\n"][..], &["+", "&", " and "], &["/", " "]] {
        let split = |part: &'a str| {
            let pieces = marks.iter().fold(vec![part], |all, mark| {
                all.into_iter().flat_map(|p| p.split(mark)).collect()
            });
            let bare = |piece: &'a str| {
                if is_known(piece.trim()) {
                    piece.trim()
                } else {
                    piece.trim_matches(|c: char| c.is_whitespace() || "[]{}()'\"".contains(c))
                }
            };
            let pieces: Vec<_> =
                pieces.into_iter().map(bare).filter(|piece| !piece.is_empty()).collect();
            let is_list = marks[0] == "," || pieces.iter().all(|piece| is_known(piece));
            if !is_known(part) && is_list { pieces } else { vec![part] }
        };
        parts = parts.into_iter().flat_map(split).collect();
    }
    let is_none = |part: &str| {
        Cell::text(part).is_nothing()
            || ["0", "-1", "start", "end"].contains(&&*part.to_lowercase())
    };
    parts.retain(|part| is_known(part) || !is_none(part));
    parts
}

/// The columns of links, each with whether it names later jobs.
fn choose(table: &mut Table) -> Vec<(usize, bool)> {
    for wanted in [AFTER, BEFORE] {
        let numbered = |at: usize| {
            super::table::Title::new(
                0,
                &table.titles[at].text.replace(|c: char| c.is_ascii_digit(), ""),
            )
        };
        let fits = |&at: &usize| {
            numbered(at).rank(wanted).is_some() && !table.filled(at).any(Cell::is_date)
        };
        let columns: Vec<_> =
            table.unused().filter(fits).filter(|_| !table.has(wanted.0)).collect();
        columns.into_iter().for_each(|column| table.assign(wanted.0, column));
    }
    let of = |role| table.columns(role).map(move |column| (column, role == Role::Before));
    of(Role::After).chain(of(Role::Before)).collect()
}

fn unknown(reader: &Reader, row: Row, column: usize, name: &str) -> Problem {
    let (title, ignore) = (row.table.quoted(column), reader.flag(Role::Ignore, row.table, column));
    row.problem(format!(
        "{title} names {}, which is not a job: delete it if that is done, or give {ignore}",
        quoted(name)
    ))
}

/// The rows that a step's label stands for.
struct Labels {
    /// Within a route.
    own: HashMap<(u32, String), usize>,
    /// Within the table; none if several rows have it.
    anywhere: HashMap<String, Option<usize>>,
    /// Each row's place in its route.
    position: Vec<usize>,
}

impl Labels {
    fn new(table: &Table, routes: &Routes) -> Self {
        let labels = |&at: &usize| {
            let title = &table.titles[at];
            title.rank(STEP).is_some()
                || title.mentions("operation task activity")
                || title.subject == ["id"]
                || title.subject == ["no"]
        };
        let columns = table.column(Role::Step).into_iter().chain(table.unused().filter(labels));
        let mut all =
            Self { own: HashMap::new(), anywhere: HashMap::new(), position: vec![0; table.len()] };
        for (position, step) in routes.steps.iter().flat_map(|steps| steps.iter().enumerate()) {
            step.rows.iter().for_each(|&row| all.position[row] = position);
        }
        for column in columns.chain(table.column(Role::Machine)) {
            let mut anywhere = HashMap::new();
            for row in table.rows() {
                let Some(label) = row.at(column).map(|cell| loose_form(cell.text)) else {
                    continue;
                };
                let route = routes.of_row[row.index];
                all.own.entry((route, label.clone())).or_insert(row.index);
                let first = anywhere.entry(label).or_insert(Some(row.index));
                *first = first.filter(|&first| routes.of_row[first] == route);
            }
            if anywhere.values().all(Option::is_some) && Some(column) != table.column(Role::Machine)
            {
                anywhere
                    .into_iter()
                    .for_each(|(label, row)| _ = all.anywhere.entry(label).or_insert(row));
            }
        }
        all
    }
}

/// The links between routes that a table of operations gives.
fn of_operations(
    reader: &mut Reader,
    table: &mut Table,
    routes: &Routes,
) -> Result<Vec<Link>, Problem> {
    let columns = choose(table);
    if columns.is_empty() {
        return Ok(Vec::new());
    }
    let (jobs, labels) =
        (Lookup::new(routes.names.all().iter().map(String::as_str)), Labels::new(table, routes));
    let (mut links, mut is_inexact) = (Vec::new(), None);
    for (column, names_later) in columns {
        let route = |row: usize| routes.of_row[row] as usize;
        let own = |row: Row, name: &str| {
            labels.own.get(&(routes.of_row[row.index], loose_form(name))).copied()
        };
        let anywhere = |name: &str| labels.anywhere.get(&loose_form(name)).copied().flatten();
        // How many steps lie between two rows of a route, if they are in the order that is asked for.
        let gap = |row: Row, other: usize| {
            let [here, there] = [row.index, other].map(|row| labels.position[row]);
            if names_later { there.checked_sub(here + 1) } else { here.checked_sub(there + 1) }
        };
        let mut entries = Vec::new();
        for row in table.rows() {
            let is_known = |name: &str| {
                jobs.find(name).is_some() || own(row, name).or(anywhere(name)).is_some()
            };
            let cell = row.usable(column, Role::After)?;
            entries.extend(
                cell.into_iter().flat_map(|cell| names(cell, is_known)).map(|name| (row, name)),
            );
        }
        let is_neighbour = |&(row, name): &(Row, &str)| {
            own(row, name).and_then(|other| gap(row, other)) == Some(0)
        };
        let prefers_steps = entries.iter().any(is_neighbour);
        let neighbours: HashSet<_> =
            entries.iter().filter(|entry| is_neighbour(entry)).map(|entry| entry.0.index).collect();
        let mut named = HashSet::new();
        for &(row, name) in &entries {
            let here = route(row.index);
            let job = jobs.find(name).map(|job| job as usize).filter(|&job| job != here);
            let step = anywhere(name).filter(|&other| route(other) != here);
            let is_own = own(row, name).is_some_and(|other| gap(row, other).is_some());
            let other = match (job, step) {
                _ if is_own && (prefers_steps || job.is_none()) => {
                    is_inexact = is_inexact.or((!neighbours.contains(&row.index)).then_some(row));
                    continue;
                }
                (_, Some(step)) if prefers_steps || job.is_none() => {
                    let edge = if names_later { 0 } else { routes.steps[route(step)].len() - 1 };
                    is_inexact = is_inexact.or((labels.position[step] != edge).then_some(row));
                    route(step)
                }
                (Some(job), _) => job,
                // Steps that count from 0 make 0 the label of a row, where it means none.
                _ if name == "0" => continue,
                _ if own(row, name).is_some() => {
                    let (title, flag) =
                        (table.quoted(column), reader.options.dialect.say("column", "step=TITLE"));
                    return Err(row.problem(format!("{title} names {}, against the order of the job's steps: sort its rows, or give {flag}", quoted(name))));
                }
                _ if jobs.find(name).is_some() => here,
                _ => return Err(unknown(reader, row, column, name)),
            };
            let link = if names_later { (other, here) } else { (here, other) };
            if !names_later
                && named.insert(link)
                && labels.position[row.index] > 0
                && !entries.is_empty()
            {
                let first = routes.steps[here][0].rows[0];
                is_inexact =
                    is_inexact.or((table.row(first).at(column) != row.at(column)).then_some(row));
            }
            links.push(link);
        }
    }
    if let Some(row) = is_inexact {
        reader.warnings.push(format!(
            "{}: a job's steps run one after another, and its first waits until the jobs before it are complete, which is stricter than this row asks",
            row.place()
        ));
    }
    Ok(links)
}

/// For each job, those that it comes after.
pub fn read(
    reader: &mut Reader,
    table: &mut Table,
    routes: &Routes,
    orders: Option<&mut Orders>,
    jobs: &[Job],
) -> Result<Vec<Vec<usize>>, Problem> {
    let of_routes = of_operations(reader, table, routes)?;
    let columns = orders.map(|orders| (choose(&mut orders.table), &orders.table));
    let order_name = |job: usize| {
        let table = columns.as_ref()?.1;
        Some(table.row(jobs[job].order?).at(table.column(Role::Job)?)?.text)
    };
    let (mut by_route, mut by_order) =
        (vec![Vec::new(); routes.steps.len()], HashMap::<_, Vec<usize>>::new());
    for (job, Job { route, name, .. }) in jobs.iter().enumerate() {
        by_route[*route].push(job);
        for name in
            order_name(job).into_iter().chain([&**name]).map(loose_form).collect::<HashSet<_>>()
        {
            by_order.entry(name).or_default().push(job);
        }
    }
    // A product's components are those of its own order, if that has any.
    let of_product = |job: usize, route: usize| {
        let siblings = order_name(job).and_then(|name| by_order.get(&loose_form(name)));
        let own: Vec<_> = siblings
            .into_iter()
            .flatten()
            .copied()
            .filter(|&other| jobs[other].route == route)
            .collect();
        if own.is_empty() { by_route[route].clone() } else { own }
    };
    let (mut after, mut count) = (vec![Vec::new(); jobs.len()], 0);
    let mut link = |job: usize, others: Vec<usize>, names_later: bool| {
        count += others.len();
        for other in others {
            let (later, earlier) = if names_later { (other, job) } else { (job, other) };
            after[later].push(earlier);
        }
        if count > MAX_OPERATIONS {
            Err(Problem::new(InvalidInstance::TooMany("links between jobs")))
        } else {
            Ok(())
        }
    };
    for (later, earlier) in of_routes.into_iter().collect::<std::collections::BTreeSet<_>>() {
        if by_route[earlier].is_empty() && !by_route[later].is_empty() {
            let [later, earlier] = [later, earlier].map(|route| quoted(&routes.names.all()[route]));
            reader
                .warnings
                .push(format!("{later} comes after {earlier}, for which there is no order"));
        }
        by_route[later].iter().try_for_each(|&job| link(job, of_product(job, earlier), false))?;
    }
    let Some((columns, orders)) = &columns else { return Ok(after) };
    let products = Lookup::new(routes.names.all().iter().map(String::as_str));
    let is_known =
        |name: &str| by_order.contains_key(&loose_form(name)) || products.find(name).is_some();
    for (job, row) in
        jobs.iter().enumerate().filter_map(|(at, job)| Some((at, orders.row(job.order?))))
    {
        for &(column, names_later) in columns {
            for name in
                row.usable(column, Role::After)?.into_iter().flat_map(|cell| names(cell, is_known))
            {
                let others = by_order.get(&loose_form(name)).cloned();
                let others =
                    others.or_else(|| Some(of_product(job, products.find(name)? as usize)));
                link(
                    job,
                    others
                        .filter(|others| !others.is_empty())
                        .ok_or_else(|| unknown(reader, row, column, name))?,
                    names_later,
                )?;
            }
        }
    }
    Ok(after)
}
