//! jssp's own file, `jssp-shop`: a shop with every rule, as JSON.

use std::fmt::{self, Display};

use jssp_core::internal::{JobParts, Parts, Step};
use jssp_core::{Changeover, Stop};
use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;

use super::json_values::{self, Number, Scalar};
use crate::messages::{Problem, quoted};
use crate::shop::{Label, Shop, ShopBuilder};

const FORMAT: &str = "jssp-shop";
const VERSION: i64 = 1;

/// What is read first, so that another version is named as such, whatever keys it has.
#[derive(serde::Deserialize)]
struct Head {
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

/// In the file's order, and with any machine that is there twice, which a map would hide.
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
    let Head { format, version, jobs } = match json_values::object(text) {
        Ok(head) => head,
        Err(problem) => return has_its_keys().then_some(Err(problem)),
    };
    let refuse = |cause: String| Some(Err(Problem::new(cause)));
    match (format.is_some_and(|format| format == FORMAT), version) {
        (true, Some(Number(version))) if version == VERSION.into() => Some(read(text)),
        (true, Some(Number(version))) => refuse(format!(
            "this is version {version} of {FORMAT}, and jssp reads version {VERSION}"
        )),
        (false, _) if jobs.is_none() || !has_its_keys() => None,
        _ => refuse(format!(r#"the shop needs "format": "{FORMAT}" and "version": {VERSION}"#)),
    }
}

fn read(text: &str) -> Result<Shop, Problem> {
    let Document { jobs, changeovers, breaks, stops, .. } = json_values::object(text)?;
    let mut builder = ShopBuilder::new();
    jobs.into_iter().try_for_each(|job| add_job(&mut builder, job))?;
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
    shop.warnings.extend(idle_machine(&shop).into_iter().chain(idle_family(&shop)));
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
    // Machines are numbered as they appear, and the jobs come first.
    let last_used = operations.flat_map(|id| instance.options(id)).map(|o| o.machine).max()?;
    let idle = quoted(&shop.machine(instance.machines().nth(last_used.index() + 1)?).to_string());
    Some(format!(
        "no operation runs on {idle}, so its breaks, stops and changeovers have no effect"
    ))
}

/// The same for a family that only changeovers name, unless it is a number, as generated ones are.
fn idle_family(shop: &Shop) -> Option<String> {
    let instance = shop.instance();
    let operations = instance.jobs().flat_map(|job| instance.operations_of(job));
    let last_used = operations.filter_map(|id| instance.family(id)).max();
    let named = instance.changeovers().iter().flat_map(|one| [one.from, one.to]);
    let idle = named.filter(|&family| Some(family) > last_used);
    let mut idle = idle.map(|family| shop.family(family).to_string());
    let idle = quoted(&idle.find(|name| name.parse::<u32>().is_err())?);
    Some(format!("no operation is of the family {idle}, so its changeovers have no effect"))
}

impl Shop {
    /// The shop as a `jssp-shop` file, which has no place for the objective. Numbered jobs,
    /// machines and families are named by their numbers, so that the shop's plans fit the file.
    pub fn to_shop_file(&self) -> String {
        let Parts {
            machines: _,
            jobs,
            changeovers,
            breaks,
            stops,
            machine_starts: _,
            objective: _,
        } = Parts::of(self.instance());
        let machine = |id| name(self.machine(id));
        let family = |id| name(self.family(id));
        let step = |Step { operation, alternatives, wait, family: own }| {
            let options = [operation].into_iter().chain(alternatives);
            let options =
                options.map(|o| format!("{}: {}", machine(o.machine), self.time(o.duration)));
            let (own, wait) =
                (optional("family", own.map(family)), (wait > 0).then(|| self.time(wait)));
            format!(
                r#"{{"options": {{{}}}{own}{}}}"#,
                joined(options, ", "),
                optional("wait", wait)
            )
        };
        let job = |(id, JobParts { release, due, weight: _, after, steps })| {
            let after = joined(after.iter().map(|&other| name(self.job(other))), ", ");
            let fields = [
                optional("release", (release > 0).then(|| self.time(release))),
                optional("due", due.map(|due| self.time(due))),
                optional("weight", Some(self.weight(id)).filter(|&weight| weight != 1.into())),
                optional("after", (!after.is_empty()).then(|| format!("[{after}]"))),
            ];
            let (name, steps) = (name(self.job(id)), joined(steps.into_iter().map(step), ",\n   "));
            format!("{{\"name\": {name}{}, \"operations\": [\n   {steps}]}}", fields.concat())
        };
        let changeover = |Changeover { machine: on, from, to, time, .. }| {
            let (on, from, to, time) = (machine(on), family(from), family(to), self.time(time));
            format!(r#"{{"machine": {on}, "from": {from}, "to": {to}, "time": {time}}}"#)
        };
        let period = |Stop { machine: of, start, end }| {
            let (of, start, end) = (machine(of), self.time(start), self.time(end));
            format!(r#"{{"machine": {of}, "start": {start}, "end": {end}}}"#)
        };
        let lists = [
            list("jobs", self.instance().jobs().zip(jobs).map(job)),
            list("changeovers", changeovers.into_iter().map(changeover)),
            list("breaks", breaks.into_iter().map(period)),
            list("stops", stops.into_iter().map(period)),
        ];
        format!("{{\"format\": \"{FORMAT}\", \"version\": {VERSION}{}}}\n", lists.concat())
    }
}

fn name(label: Label) -> String {
    match label {
        Label::Number(number) => format!(r#""{number}""#),
        Label::Name(name) => Value::from(name).to_string(),
    }
}

fn joined(items: impl Iterator<Item = String>, between: &str) -> String {
    items.collect::<Vec<_>>().join(between)
}

fn optional(key: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!(r#", "{key}": {value}"#)).unwrap_or_default()
}

fn list(key: &str, entries: impl Iterator<Item = String>) -> String {
    let entries = joined(entries, ",\n  ");
    if entries.is_empty() { entries } else { format!(",\n \"{key}\": [\n  {entries}]") }
}
