//! Which job each row is of.

use std::collections::{HashMap, HashSet};

use super::Reader;
use super::report_rows::is_idle;
use super::table::vocabulary::{JOB, PRODUCT, STEP, WEAK_JOB_TIER};
use super::table::{Table, Title};
use crate::cells::Cell;
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::Names;

/// A number for each row's text in a column, from 0 as they first appear. A blank has the number
/// of the row above.
pub fn codes(table: &Table, column: usize) -> Vec<u32> {
    let mut known = HashMap::new();
    let mut codes = Vec::with_capacity(table.len());
    let mut code = 0;
    for row in table.rows() {
        if let Some(cell) = row.at(column) {
            let next = known.len() as u32;
            code = *known.entry(cell.text).or_insert(next);
        }
        codes.push(code);
    }
    codes
}

/// How many different codes there are.
pub fn count_distinct(codes: &[u32]) -> usize {
    codes.iter().max().map_or(0, |&last| last as usize + 1)
}

/// Whether rows that agree in `fine` always agree in `coarse`.
pub fn determines(fine: &[u32], coarse: &[u32]) -> bool {
    let mut seen = HashMap::new();
    fine.iter().zip(coarse).all(|(fine, coarse)| *seen.entry(fine).or_insert(coarse) == coarse)
}

/// Whether two columns group the rows alike, as a number and a name for one thing do.
pub fn is_same_grouping(a: &[u32], b: &[u32]) -> bool {
    a == b
}

/// Whether no two rows have the same code.
pub fn is_unique(codes: &[u32]) -> bool {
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
    let is_filled = |&(_, column): &(u32, usize)| table.has_values(column);
    let mut jobs: Vec<_> = table.candidates(JOB).into_iter().filter(is_filled).collect();
    let product = table.column(Role::Product).map(|column| codes(table, column));
    if let Some(product) = &product {
        // A product stays the job unless an order tells its rows apart.
        jobs.retain(|&(rank, column)| match Title::tier_of(rank) {
            WEAK_JOB_TIER.. => !determines(product, &codes(table, column)),
            _ => !counts_steps(table, column, product),
        });
    }
    let dialect = reader.options.dialect;
    if let [(best, first), (next, second), ..] = jobs[..]
        && Title::tier_of(best) == Title::tier_of(next)
        && (Title::tier_of(best) > 0 || best == next)
    {
        let job = match of_two(table, [first, second]) {
            Some(job) => job,
            None if best < next => first,
            None => return Err(table.tie(Role::Job, [first, second], dialect)),
        };
        table.assign(Role::Job, job);
    } else if let Some(&(_, best)) = jobs.first() {
        table.assign(Role::Job, best);
    } else if !had_product {
        match products[..] {
            [] => table.pick_leftmost(&[JOB]),
            // The product will name the jobs, so it matters which of two equal titles it is.
            [(best, first), (next, second), ..] if best == next => {
                let [one, other] = [first, second].map(|column| codes(table, column));
                if !is_same_grouping(&one, &other) && !is_unique(&other) {
                    // A column that differs in every row is the less likely job.
                    let columns = if is_unique(&one) { [second, first] } else { [first, second] };
                    return Err(table.tie(Role::Job, columns, dialect));
                }
            }
            _ => {}
        }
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
    let product_count = count_distinct(products);
    let is_unique_in_product = pairs.len() == orders.len();
    if !is_unique_in_product || product_count < 2 || product_count >= orders.len() {
        return false;
    }
    // Every product has a first step, but no order is for every product.
    let smallest =
        table.rows().min_by_key(|row| row.at(column).and_then(|cell| cell.readings().ok()));
    smallest.is_some_and(|row| {
        pairs.iter().filter(|(_, order)| **order == orders[row.index]).count() == product_count
    })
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
    if table.has(Role::Job) {
        table.columns(Role::Job).collect()
    } else {
        table.column(Role::Product).into_iter().collect()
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
    // A single blank may be a slip, unless something else shows that the table is laid out so.
    let has_headings = kept.len() < names.len();
    let is_laid_out_so = has_steps || has_headings || names_records(&table.titles[column]);
    let is_pattern = continued > 1 || (continued == 1 && is_laid_out_so);
    if !is_pattern || names[0].is_none() || !names.iter().flatten().all(|name| seen.insert(name)) {
        return table;
    }
    let blanks: Vec<_> = (0..names.len()).filter(|&row| names[row].is_none()).collect();
    for row in blanks {
        table.continue_from(row, row - 1);
    }
    reader.notes.push("a row without a job belongs to the job above it".to_owned());
    table.select(kept)
}

/// The jobs' names, and each row's job.
pub fn names(table: &Table) -> Result<(Names, Vec<u32>), Problem> {
    let key = key(table);
    let mut names = Names::default();
    let mut jobs = Vec::new();
    let first = *key.first().ok_or_else(|| table.problem("the header has no column `job`"))?;
    for row in table.rows() {
        let name = row.name_at(first, Role::Job)?;
        if ["\"", "''", "〃", "″", "”", "ditto"].contains(&name) {
            return Err(
                row.problem("the job is a ditto mark: write its name, or leave the cell blank")
            );
        }
        let mut name = name.to_owned();
        for part in key[1..].iter().filter_map(|&column| row.at(column)) {
            name.push('/');
            name.push_str(part.text);
        }
        jobs.push(names.intern(&name));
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
