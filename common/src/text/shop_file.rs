//! Reads jssp's own file, `jssp-shop`: a shop with every constraint, as JSON.

use std::fmt::{self};

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;

use super::json_values::{self, Number, Scalar};
use crate::messages::{Problem, quoted};
use crate::shop::{Shop, ShopBuilder};

pub(super) const FORMAT: &str = "jssp-shop";
pub(super) const VERSION: i64 = 1;

/// The keys that are read first, so that a file of another version is refused for its version and
/// not for its unknown keys.
#[derive(serde::Deserialize)]
struct LeadingKeys {
    format: Option<Value>,
    version: Option<Number>,
    jobs: Option<IgnoredAny>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, expecting = "a shop")]
struct Document {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    #[serde(rename = "version")]
    _version: IgnoredAny,
    jobs: Vec<JobEntry>,
    changeovers: Option<Vec<ChangeoverEntry>>,
    breaks: Option<Vec<PeriodEntry>>,
    stops: Option<Vec<PeriodEntry>>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, expecting = "a job, with `name` and `operations`")]
struct JobEntry {
    name: Name,
    release: Option<Number>,
    due: Option<Number>,
    weight: Option<Number>,
    after: Option<Vec<Name>>,
    operations: Vec<OperationEntry>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, expecting = "an operation, with `options`")]
struct OperationEntry {
    options: Options,
    family: Option<Name>,
    wait: Option<Number>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, expecting = "a changeover, with `machine`, `from`, `to` and `time`")]
struct ChangeoverEntry {
    machine: Name,
    from: Name,
    to: Name,
    time: Number,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields, expecting = "a period, with `machine`, `start` and `end`")]
struct PeriodEntry {
    machine: Name,
    start: Number,
    end: Number,
}

#[derive(serde::Deserialize)]
#[serde(try_from = "Scalar")]
struct Name(String);

impl TryFrom<Scalar> for Name {
    type Error = &'static str;

    fn try_from(Scalar(text): Scalar) -> Result<Self, Self::Error> {
        if text.trim().is_empty() { Err("a name is blank") } else { Ok(Self(text)) }
    }
}

/// An operation's machines with their durations, in the file's order. It is a list because a map
/// would hide a machine that is there twice.
struct Options(Vec<(Name, Number)>);

impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Options {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(r#"machines with their durations, such as {"Saw": 5}"#)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(option) = map.next_entry()? {
            self.0.push(option);
        }
        Ok(self)
    }
}

/// The shop, or none if `text` is some other JSON.
pub(crate) fn parse(text: &str) -> Option<Result<Shop, Problem>> {
    let has_its_keys = || text.contains(r#""operations""#) && text.contains(r#""options""#);
    if !text.contains(FORMAT) && !has_its_keys() {
        return None;
    }
    let LeadingKeys { format, version, jobs } = match json_values::object(text) {
        Ok(head) => head,
        Err(problem) => return has_its_keys().then_some(Err(problem)),
    };
    let states_format = format.is_some_and(|format| format == FORMAT);
    let looks_like_one = jobs.is_some() && has_its_keys();
    if !states_format && !looks_like_one {
        return None;
    }
    Some(check_version(states_format, version).and_then(|()| read(text)))
}

fn check_version(states_format: bool, version: Option<Number>) -> Result<(), Problem> {
    let Some(Number(version)) = version.filter(|_| states_format) else {
        let cause = format!(r#"the shop needs "format": "{FORMAT}" and "version": {VERSION}"#);
        return Err(Problem::new(cause));
    };
    if version != VERSION.into() {
        let cause =
            format!("this is version {version} of {FORMAT}, and jssp reads version {VERSION}");
        return Err(Problem::new(cause));
    }
    Ok(())
}

fn read(text: &str) -> Result<Shop, Problem> {
    let Document { jobs, changeovers, breaks, stops, .. } = json_values::object(text)?;
    let mut builder = ShopBuilder::new();
    for job in jobs {
        add_job(&mut builder, job)?;
    }
    for ChangeoverEntry { machine, from, to, time } in changeovers.into_iter().flatten() {
        builder.changeover(&machine.0, &from.0, &to.0, time.0);
    }
    for PeriodEntry { machine, start, end } in breaks.into_iter().flatten() {
        builder.add_break(&machine.0, start.0, end.0);
    }
    for PeriodEntry { machine, start, end } in stops.into_iter().flatten() {
        builder.add_stop(&machine.0, start.0, end.0);
    }
    let mut shop = builder.build().map_err(Problem::new)?;
    shop.notes.push(format!("{FORMAT}, version {VERSION}"));
    shop.warnings.extend(idle_machine(&shop));
    shop.warnings.extend(idle_family(&shop));
    Ok(shop)
}

fn add_job(builder: &mut ShopBuilder, entry: JobEntry) -> Result<(), Problem> {
    let JobEntry { name: Name(name), release, due, weight, after, operations } = entry;
    if builder.has_job(&name) {
        return Err(Problem::new(format!("two jobs are called {}", quoted(&name))));
    }
    let mut job = builder.job(&name);
    job.release(release.map(|time| time.0).unwrap_or_default());
    job.weight(weight.map_or(1.into(), |weight| weight.0));
    if let Some(Number(due)) = due {
        job.due(due);
    }
    for Name(component) in after.into_iter().flatten() {
        job.after(&component);
    }
    for OperationEntry { options, family, wait } in operations {
        let mut operation =
            job.operation(options.0.into_iter().map(|(name, time)| (name.0, time.0)));
        operation.wait(wait.map(|time| time.0).unwrap_or_default());
        if let Some(Name(family)) = family {
            operation.family(&family);
        }
    }
    Ok(())
}

/// A warning about a machine that no operation names, as its name may be a slip.
fn idle_machine(shop: &Shop) -> Option<String> {
    let instance = shop.instance();
    let operations = instance.jobs().flat_map(|job| instance.operations_of(job));
    // Machines are numbered as they appear and the jobs are read first, so any machine after the
    // last one that a job uses is idle.
    let last_used =
        operations.flat_map(|id| instance.options(id)).map(|option| option.machine).max()?;
    let first_idle = instance.machines().nth(last_used.index() + 1)?;
    let idle = quoted(&shop.machine(first_idle).to_string());
    Some(format!(
        "no operation runs on {idle}, so its breaks, stops and changeovers have no effect"
    ))
}

/// A warning about a family that only changeovers name. Numbers get none, because a generated shop
/// has numbered families that it may not use.
fn idle_family(shop: &Shop) -> Option<String> {
    let instance = shop.instance();
    let operations = instance.jobs().flat_map(|job| instance.operations_of(job));
    let last_used = operations.filter_map(|id| instance.family(id)).max();
    for family in instance.changeovers().iter().flat_map(|one| [one.from, one.to]) {
        if last_used.is_some_and(|last| family <= last) {
            continue;
        }
        let name = shop.family(family).to_string();
        if name.parse::<u32>().is_err() {
            let idle = quoted(&name);
            return Some(format!(
                "no operation is of the family {idle}, so its changeovers have no effect"
            ));
        }
    }
    None
}
