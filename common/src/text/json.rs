//! Shops in the JSON of JSPLib, of job-shop-lib and of OR-Tools.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;

use super::draft::Draft;
use super::json_values::{Counted, List, Number, Whole, object, value};
use super::shop_file;
use crate::messages::{Place, Problem, not_using};
use crate::shop::{Decimal, Shop};

/// A machine's number, or job-shop-lib's list of alternatives.
#[derive(serde::Deserialize)]
#[serde(untagged, expecting = "expected a machine's number, or a list of them")]
enum Machine {
    One(Number),
    AnyOf(Vec<Number>),
}

impl Machine {
    /// Adds an operation that takes this long on any of the machines.
    fn add_to(&self, draft: &mut Draft, place: Place, duration: Decimal) -> Result<(), Problem> {
        let machines = match self {
            Self::One(machine) => std::slice::from_ref(machine),
            Self::AnyOf(machines) => machines,
        };
        if machines.is_empty() {
            return Err(place.problem("an operation has no machine"));
        }
        for (option, &machine) in machines.iter().enumerate() {
            let Whole(machine) = Whole::try_from(machine).map_err(|cause| place.problem(cause))?;
            if option == 0 {
                draft.push(place, machine, duration)?;
            } else {
                draft.push_alternative(place, machine, duration)?;
            }
        }
        Ok(())
    }
}

impl Counted for Machine {}
impl Counted for Entry {}

type Matrix<T> = List<List<T>>;

/// A shop of JSPLib, which has `data`, or of job-shop-lib, which has the matrices.
#[derive(serde::Deserialize)]
struct Document {
    jobs: Option<Whole>,
    machines: Option<Whole>,
    data: Option<List<Entry>>,
    duration_matrix: Option<Matrix<Number>>,
    machines_matrix: Option<Matrix<Machine>>,
    release_dates_matrix: Option<Matrix<Option<Number>>>,
    deadlines_matrix: Option<Matrix<Option<IgnoredAny>>>,
}

const LAYOUTS: &str = "a shop in JSON has either `\"format\": \"jssp-shop\"`, `data` (JSPLib), \
    `duration_matrix` and `machines_matrix` (job-shop-lib), or only a list of jobs that are lists \
    of `[machine, duration]` (OR-Tools)";

/// The fields of [`Document`]. A note lists any other key.
const KEYS: [&str; 7] = [
    "jobs",
    "machines",
    "data",
    "duration_matrix",
    "machines_matrix",
    "release_dates_matrix",
    "deadlines_matrix",
];

/// An operation of JSPLib. An unknown field is refused, because it could be a constraint.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    job: Whole,
    operation: Whole,
    machine: Machine,
    duration: Number,
}

pub(crate) fn parse(text: &str) -> Result<Shop, Problem> {
    if let Some(shop) = shop_file::parse(text) {
        return shop;
    }
    let is_list_of_lists = text.chars().filter(|c| !c.is_whitespace()).take(2).eq("[[".chars());
    if is_list_of_lists {
        return from_pairs(&value(text)?);
    }
    let keys: BTreeMap<String, IgnoredAny> = object(text)?;
    if keys.len() == 1 && keys.contains_key("jobs_data") {
        return from_pairs(&object::<BTreeMap<String, _>>(text)?["jobs_data"]);
    }
    if !keys.contains_key("data") && !keys.contains_key("duration_matrix") {
        return Err(Problem::new(LAYOUTS));
    }
    let mut shop = from_document(&object(text)?)?;
    let unused_keys = keys.keys().map(String::as_str).filter(|key| !KEYS.contains(key));
    shop.notes.extend(not_using(unused_keys));
    Ok(shop)
}

fn from_document(document: &Document) -> Result<Shop, Problem> {
    let deadlines = document.deadlines_matrix.iter().flat_map(|matrix| &matrix.0);
    if deadlines.flat_map(|row| &row.0).any(Option::is_some) {
        return Err(Problem::new("`deadlines_matrix`: deadlines are not supported"));
    }
    let draft = Draft::new(document.machines.map(|machines| machines.0));
    let shop = match (&document.data, &document.duration_matrix, &document.machines_matrix) {
        (Some(entries), None, None) => from_entries(draft, &entries.0),
        (None, Some(durations), Some(machines)) => {
            from_matrices(draft, durations, machines, document.release_dates_matrix.as_ref())
        }
        _ => Err(Problem::new(LAYOUTS)),
    }?;
    let found = shop.instance().job_count();
    if let Some(Whole(jobs)) = document.jobs
        && jobs as usize != found
    {
        return Err(Problem::new(format!("`jobs` is {jobs}, but there are {found}")));
    }
    Ok(shop)
}

/// Jobs as lists of `[machine, duration]`, as in the examples of OR-Tools.
fn from_pairs(List(jobs): &Matrix<(Whole, Number)>) -> Result<Shop, Problem> {
    let mut draft = Draft::new(None);
    for (place, List(route)) in (1..).map(Place::Entry).zip(jobs) {
        for &(Whole(machine), Number(duration)) in route {
            draft.push(place, machine, duration)?;
        }
        draft.end_job(place, Decimal::default())?;
    }
    draft.finish("lists of machines and durations in JSON")
}

fn from_entries(mut draft: Draft, entries: &[Entry]) -> Result<Shop, Problem> {
    let mut entries: Vec<_> = (1..).map(Place::Entry).zip(entries).collect();
    entries.sort_by_key(|(_, entry)| (entry.job, entry.operation));
    // Operations count from 0 if any has that number, and otherwise from 1.
    let first = if entries.iter().any(|(_, entry)| entry.operation.0 == 0) { 0 } else { 1 };
    for route in entries.chunk_by(|(_, a), (_, b)| a.job == b.job) {
        for (expected, &(place, entry)) in (first..).zip(route) {
            let Entry { job: Whole(job), operation: Whole(operation), .. } = *entry;
            if operation < expected {
                let cause = format!("job {job} has operation {operation} twice");
                return Err(place.problem(cause));
            } else if operation > expected {
                return Err(place.problem(format!("job {job} lacks operation {expected}")));
            }
            entry.machine.add_to(&mut draft, place, entry.duration.0)?;
        }
        let (first_place, _) = route[0];
        draft.end_job(first_place, Decimal::default())?;
    }
    let mut shop = draft.finish("JSPLib's JSON")?;
    if entries.last().is_some_and(|(_, last)| last.job.0 as usize >= shop.instance().job_count()) {
        shop.notes.push("jobs numbered again from 0".to_owned());
    }
    Ok(shop)
}

fn from_matrices(
    mut draft: Draft,
    List(durations): &Matrix<Number>,
    List(machines): &Matrix<Machine>,
    releases: Option<&Matrix<Option<Number>>>,
) -> Result<Shop, Problem> {
    let jobs = durations.len();
    if machines.len() != jobs || releases.is_some_and(|releases| releases.0.len() != jobs) {
        return Err(Problem::new("the matrices differ in their numbers of jobs"));
    }
    for (job, (List(durations), List(machines))) in durations.iter().zip(machines).enumerate() {
        let place = Place::Entry(job as u32 + 1);
        if durations.len() != machines.len() {
            let (durations, machines) = (durations.len(), machines.len());
            let cause = format!("the job has {durations} durations, but {machines} machines");
            return Err(place.problem(cause));
        }
        for (duration, machine) in durations.iter().zip(machines) {
            machine.add_to(&mut draft, place, duration.0)?;
        }
        let release = match releases {
            Some(List(rows)) => job_release(place, &rows[job])?,
            None => Decimal::default(),
        };
        draft.end_job(place, release)?;
    }
    draft.finish("job-shop-lib's JSON")
}

/// A job's release, from the release dates of its operations. A missing date is 0.
fn job_release(place: Place, List(dates): &List<Option<Number>>) -> Result<Decimal, Problem> {
    let mut dates = dates.iter().map(|date| date.map_or(Decimal::default(), |Number(date)| date));
    let release = dates.next().unwrap_or_default();
    if dates.any(|later| later.rank() > release.rank()) {
        return Err(place.problem("only a job's first operation can have a release date"));
    }
    Ok(release)
}
