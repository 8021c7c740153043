//! Shops in the JSON of JSPLib and of job-shop-lib.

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
    fn add_to(&self, draft: &mut Draft, place: Place, duration: Decimal) -> Result<(), Problem> {
        let machines = match self {
            Self::One(machine) => std::slice::from_ref(machine),
            Self::AnyOf(machines) => machines,
        };
        let (first, others) =
            machines.split_first().ok_or_else(|| place.problem("an operation has no machine"))?;
        let number = |&machine| Whole::try_from(machine).map_err(|cause| place.problem(cause));
        draft.push(place, number(first)?.0, duration)?;
        others
            .iter()
            .try_for_each(|other| draft.push_alternative(place, number(other)?.0, duration))
    }
}

impl Counted for Machine {}
impl Counted for Entry {}

type Matrix<T> = List<List<T>>;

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

const KEYS: [&str; 7] = [
    "jobs",
    "machines",
    "data",
    "duration_matrix",
    "machines_matrix",
    "release_dates_matrix",
    "deadlines_matrix",
];

/// An unknown field could be a constraint, which must not be dropped.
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
    if text.chars().filter(|c| !c.is_whitespace()).take(2).eq("[[".chars()) {
        return from_pairs(&value(text)?);
    }
    let keys: BTreeMap<String, IgnoredAny> = object(text)?;
    if keys.len() == 1 && keys.contains_key("jobs_data") {
        return from_pairs(&object::<BTreeMap<String, _>>(text)?["jobs_data"]);
    }
    if !["data", "duration_matrix"].iter().any(|&key| keys.contains_key(key)) {
        return Err(Problem::new(LAYOUTS));
    }
    let document: Document = object(text)?;
    let deadlines = document.deadlines_matrix.iter().flat_map(|matrix| &matrix.0);
    if deadlines.flat_map(|row| &row.0).any(Option::is_some) {
        return Err(Problem::new("`deadlines_matrix`: deadlines are not supported"));
    }
    let draft = Draft::new(document.machines.map(|machines| machines.0));
    let mut shop = match (&document.data, &document.duration_matrix, &document.machines_matrix) {
        (Some(entries), None, None) => from_entries(draft, &entries.0),
        (None, Some(durations), Some(machines)) => {
            from_matrices(draft, durations, machines, document.release_dates_matrix.as_ref())
        }
        _ => Err(Problem::new(LAYOUTS)),
    }?;
    shop.notes.extend(not_using(keys.keys().map(String::as_str).filter(|key| !KEYS.contains(key))));
    let found = shop.instance().job_count();
    match document.jobs.filter(|jobs| jobs.0 as usize != found) {
        Some(Whole(jobs)) => Err(Problem::new(format!("`jobs` is {jobs}, but there are {found}"))),
        None => Ok(shop),
    }
}

/// Jobs as lists of `[machine, duration]`, as in the examples of OR-Tools.
fn from_pairs(List(jobs): &Matrix<(Whole, Number)>) -> Result<Shop, Problem> {
    let mut draft = Draft::new(None);
    for (place, List(route)) in (1..).map(Place::Entry).zip(jobs) {
        route
            .iter()
            .try_for_each(|&(Whole(machine), Number(time))| draft.push(place, machine, time))?;
        draft.end_job(place, Decimal::default())?;
    }
    draft.finish("lists of machines and durations in JSON")
}

fn from_entries(mut draft: Draft, entries: &[Entry]) -> Result<Shop, Problem> {
    let mut entries: Vec<_> = (1..).map(Place::Entry).zip(entries).collect();
    entries.sort_by_key(|(_, entry)| (entry.job, entry.operation));
    let first = entries.iter().map(|(_, entry)| entry.operation.0).min().unwrap_or(0).min(1);
    for route in entries.chunk_by(|a, b| a.1.job == b.1.job) {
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
        draft.end_job(route[0].0, Decimal::default())?;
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
        let releases = releases.iter().flat_map(|releases| &releases.0[job].0);
        let mut releases = releases.map(|release| release.map(|r| r.0).unwrap_or_default());
        let release = releases.next().unwrap_or_default();
        if releases.any(|later| later.rank() > release.rank()) {
            return Err(place.problem("only a job's first operation can have a release date"));
        }
        draft.end_job(place, release)?;
    }
    draft.finish("job-shop-lib's JSON")
}
