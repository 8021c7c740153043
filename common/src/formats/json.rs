//! Shops in the JSON of JSPLib and of job-shop-lib, and the values that schedules share with them.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{
    self, Deserialize, DeserializeOwned, Deserializer, IgnoredAny, SeqAccess, Visitor,
};

use super::draft::Draft;
use super::error::{Place, Problem, not_using, visible};
use super::{Decimal, Shop};
use crate::{InvalidInstance, MAX_OPERATIONS};

/// Parses a JSON object. The error gives the line and column.
pub(super) fn object<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    if !text.trim_start().starts_with('{') {
        return Err(Problem::new("expected one JSON object, which begins with `{`"));
    }
    value(text)
}

fn value<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause: String = cause.chars().take(200).map(visible).collect();
        Problem::new(format!("line {}, column {}: {cause}", error.line(), error.column()))
    })
}

/// A number, exactly as it is written if it has at most 15 digits.
#[derive(Clone, Copy, serde::Deserialize)]
#[serde(try_from = "Scalar")]
pub(super) struct Number(pub Decimal);

impl TryFrom<Scalar> for Number {
    type Error = super::InvalidDecimal;

    fn try_from(scalar: Scalar) -> Result<Self, Self::Error> {
        scalar.0.parse().map(Self)
    }
}

/// A count or a position, which may be written `5`, `5.0` or `"5"`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(try_from = "Number")]
pub(super) struct Whole(pub u32);

impl TryFrom<Number> for Whole {
    type Error = String;

    fn try_from(Number(number): Number) -> Result<Self, String> {
        if number.places() > 0 || number.is_negative() {
            return Err(format!("{number} is not a whole number from 0"));
        }
        let whole = number.whole().filter(|&whole| whole as usize <= MAX_OPERATIONS);
        whole.map(Self).ok_or_else(|| InvalidInstance::TooLarge.to_string())
    }
}

/// The text of a string or a number.
pub(super) struct Scalar(pub String);

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ScalarVisitor)
    }
}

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

struct ScalarVisitor;

impl<'de> Visitor<'de> for ScalarVisitor {
    type Value = Scalar;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number or a string")
    }

    fn visit_u64<E>(self, value: u64) -> Result<Scalar, E> {
        Ok(Scalar(value.to_string()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Scalar, E> {
        Ok(Scalar(value.to_string()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Scalar, E> {
        Ok(Scalar(format!("{value:?}")))
    }

    fn visit_str<E>(self, value: &str) -> Result<Scalar, E> {
        Ok(Scalar(value.to_owned()))
    }
}

/// How many operations a value stands for.
pub(super) trait Counted {
    fn operations(&self) -> usize {
        1
    }
}

/// A list that is refused as soon as it holds more than [`MAX_OPERATIONS`].
pub(super) struct List<T>(pub Vec<T>);

impl<T> Counted for List<T> {
    fn operations(&self) -> usize {
        self.0.len().max(1)
    }
}
impl Counted for Number {}
impl Counted for (Whole, Number) {}
impl Counted for Machine {}
impl Counted for Entry {}
impl<T> Counted for Option<T> {}

impl<'de, T: Deserialize<'de> + Counted> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(ListVisitor(PhantomData))
    }
}

struct ListVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + Counted> Visitor<'de> for ListVisitor<T> {
    type Value = List<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<List<T>, A::Error> {
        let (mut items, mut operations) = (Vec::new(), 0);
        while let Some(item) = list.next_element::<T>()? {
            operations += item.operations();
            if operations > MAX_OPERATIONS {
                return Err(de::Error::custom(InvalidInstance::TooLarge));
            }
            items.push(item);
        }
        Ok(List(items))
    }
}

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

pub(super) fn parse(text: &str) -> Result<Shop, Problem> {
    if let Some(shop) = super::shop_file::parse(text) {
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
