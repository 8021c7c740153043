//! Which job each row is of.

use std::collections::{HashMap, HashSet};

use super::Reader;
use super::operations::is_idle;
use super::table::vocabulary::{JOB, PRODUCT, STEP, WEAK_JOB_TIER};
use super::table::{Table, Title};
use crate::cells::Cell;
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::Names;

/// A number for each row's text in a column, from 0 as they first appear. A blank has the number
/// of the row above.
pub fn codes(table: &Table, column: usize) -> Vec<u32> {
    let (mut known, mut last) = (HashMap::new(), 0);
    let code = |cell: Option<Cell<'_>>| cell.map(|cell| cell.text.to_owned());
    let codes = table.rows().map(|row| {
        if let Some(text) = code(row.at(column)) {
            let next = known.len() as u32;
            last = *known.entry(text).or_insert(next);
        }
        last
    });
    codes.collect()
}

/// Whether rows that agree in `fine` always agree in `coarse`.
pub fn determines(fine: &[u32], coarse: &[u32]) -> bool {
    let mut seen = HashMap::new();
    fine.iter().zip(coarse).all(|(fine, coarse)| *seen.entry(fine).or_insert(coarse) == coarse)
}

pub fn is_same_grouping(a: &[u32], b: &[u32]) -> bool {
    a == b
}

fn is_unique(codes: &[u32]) -> bool {
    codes.iter().zip(0..).all(|(&code, row)| code == row)
}

/// Chooses the columns of the job and of the product. Either may be missing.
pub fn choose(reader: &Reader, table: &mut Table) -> Result<(), Problem> {
    let products = table.candidates(PRODUCT);
    let had_product = table.has(Role::Product);
    table.pick_leftmost(&[PRODUCT]);
    if table.has(Role::Job) {
        return Ok(());
    }
    if is_heading_column(table) {
        table.assign(Role::Job, 0);
        return Ok(());
    }
    let is_filled = |&(_, column): &(u32, usize)| table.filled(column).next().is_some();
    let mut jobs: Vec<_> = table.candidates(JOB).into_iter().filter(is_filled).collect();
    let product = table.column(Role::Product).map(|column| codes(table, column));
    if let Some(product) = &product {
        // A product stays the job unless an order tells its rows apart.
        jobs.retain(|&(rank, column)| match Title::tier_of(rank) {
            WEAK_JOB_TIER.. => !determines(product, &codes(table, column)),
            _ => !counts_steps(table, column, product),
        });
    }
    match (&jobs[..], &products[..]) {
        (&[(best, first), (next, second), ..], _)
            if Title::tier_of(best) == Title::tier_of(next)
                && (Title::tier_of(best) > 0 || best == next) =>
        {
            let job = of_two(table, [first, second]).or((best < next).then_some(first));
            let job =
                job.ok_or_else(|| table.tie(Role::Job, [first, second], reader.options.dialect))?;
            table.assign(Role::Job, job);
        }
        (&[(_, only), ..], _) => table.assign(Role::Job, only),
        (_, &[(best, first), (next, second), ..]) if best == next && !had_product => {
            let (one, other) = (codes(table, first), codes(table, second));
            if !is_same_grouping(&one, &other) && !is_unique(&other) {
                return Err(table.tie(
                    Role::Job,
                    [second, first]
                        .map(|at| if is_unique(&one) { at } else { first + second - at }),
                    reader.options.dialect,
                ));
            }
        }
        (_, []) if !had_product => table.pick_leftmost(&[JOB]),
        _ => {}
    }
    Ok(())
}

fn names_records(title: &Title) -> bool {
    matches!(&title.words[..], [only] if ["reference", "ref", "id", "name"].contains(&&**only))
}

/// Whether the first column is a record's name, such as `Reference` or `ID`, which an export gives
/// once for all the record's rows.
pub fn is_heading_column(table: &Table) -> bool {
    let mut seen = HashSet::new();
    names_records(&table.titles[0])
        && table.unused().next() == Some(0)
        && table.rows().next().is_some_and(|row| row.at(0).is_some())
        && table.filled(0).count() < table.len()
        && table.filled(0).all(|cell| seen.insert(cell.text))
}

/// Whether a column titled `order` counts each product's steps.
fn counts_steps(table: &Table, column: usize, products: &[u32]) -> bool {
    let title = &table.titles[column];
    let has_steps = table.has(Role::Step)
        || table
            .candidates(STEP)
            .iter()
            .any(|&(_, at)| at != column && table.filled(at).all(Cell::is_number));
    if title.subject != ["order"] || has_steps || !table.filled(column).all(Cell::is_number) {
        return false;
    }
    let orders = codes(table, column);
    let pairs: HashSet<_> = products.iter().zip(&orders).collect();
    let firsts = |order: &u32| pairs.iter().filter(|pair| pair.1 == order).count();
    let all = products.iter().max().map_or(0, |&last| last as usize + 1);
    let smallest =
        table.rows().min_by_key(|row| row.at(column).and_then(|cell| cell.readings().ok()));
    pairs.len() == orders.len()
        && 1 < all
        && all < orders.len()
        && smallest.is_some_and(|row| firsts(&orders[row.index]) == all)
}

/// The job of two columns that are both titled like one, if their cells tell.
fn of_two(table: &Table, columns: [usize; 2]) -> Option<usize> {
    let [a, b] = columns.map(|column| codes(table, column));
    // Some systems call each operation of a manufacturing order a work order.
    let is_parent = |column: usize| table.titles[column].mentions("manufacturing production mo");
    let parent = columns.into_iter().find(|&column| is_parent(column));
    let parent = parent.filter(|_| columns.iter().any(|&at| table.titles[at].mentions("work wo")));
    match (determines(&a, &b), determines(&b, &a)) {
        (true, true) => Some(columns[0]),
        (true, false) if !is_unique(&a) => Some(columns[0]),
        (false, true) if !is_unique(&b) => Some(columns[1]),
        _ => parent,
    }
}

/// The columns that name a row's job.
pub fn key(table: &Table) -> Vec<usize> {
    match table.has(Role::Job) {
        true => table.columns(Role::Job).collect(),
        false => table.column(Role::Product).into_iter().collect(),
    }
}

/// Lets rows without a job continue that above them, where each job is named just once, as in
/// merged cells or under a heading.
pub fn fill_down(reader: &mut Reader, mut table: Table) -> Table {
    let Some(&column) = key(&table).first() else { return table };
    let names: Vec<_> = table.rows().map(|row| row.at(column).map(|cell| cell.text)).collect();
    let mut seen = HashSet::new();
    let is_continued = |row: usize| names.get(row + 1) == Some(&None) && names[row].is_some();
    let continued = (0..names.len()).filter(|&row| is_continued(row)).count();
    let has_steps = table.has(Role::Step) || !table.candidates(STEP).is_empty();
    let is_heading = |row: usize| is_continued(row) && is_idle(table.row(row));
    let kept: Vec<_> = (0..names.len()).filter(|&row| !is_heading(row)).collect();
    let is_pattern = continued > 1
        || continued == 1
            && (has_steps || kept.len() < names.len() || names_records(&table.titles[column]));
    if !is_pattern || names[0].is_none() || !names.iter().flatten().all(|name| seen.insert(name)) {
        return table;
    }
    let blanks: Vec<_> = (0..names.len()).filter(|&row| names[row].is_none()).collect();
    blanks.into_iter().for_each(|row| table.continue_from(row, row - 1));
    reader.notes.push("a row without a job belongs to the job above it".to_owned());
    table.select(kept)
}

/// The jobs' names, and each row's job.
pub fn names(table: &Table) -> Result<(Names, Vec<u32>), Problem> {
    let (key, mut names, mut jobs) = (key(table), Names::default(), Vec::new());
    let first = *key.first().ok_or_else(|| table.problem("the header has no column `job`"))?;
    for row in table.rows() {
        let name = row.name_at(first, Role::Job)?;
        if ["\"", "''", "〃", "″", "”", "ditto"].contains(&name) {
            return Err(
                row.problem("the job is a ditto mark: write its name, or leave the cell blank")
            );
        }
        let mut parts = key[1..].iter().filter_map(|&column| row.at(column)).peekable();
        jobs.push(match parts.peek() {
            None => names.intern(name),
            Some(_) => {
                names.intern(&parts.fold(name.to_owned(), |name, part| name + "/" + part.text))
            }
        });
    }
    Ok((names, jobs))
}

/// A warning about a job such as `# Shaft`, unless all are named like that.
pub fn commented_out(jobs: &Names) -> Option<String> {
    let is_marked = |name: &&String| name.starts_with('#');
    let name = jobs.all().iter().find(is_marked)?;
    let warning = format!("{} is taken as a job; to leave its row out, delete it", quoted(name));
    (!jobs.all().iter().all(|name| is_marked(&name))).then_some(warning)
}
