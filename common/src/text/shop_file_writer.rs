//! Writes a shop as a `jssp-shop` file, with a line for each operation, changeover and period.

use jssp_core::internal::{JobParts, Parts, Step};
use jssp_core::{Changeover, JobId, Stop};
use serde_json::Value;

use super::shop_file::{FORMAT, VERSION};
use crate::shop::{Label, Shop};

impl Shop {
    /// The shop as a `jssp-shop` file, which has no place for the objective. Numbered jobs,
    /// machines and families are named by their numbers, so that the shop's plans fit the file.
    pub fn to_shop_file(&self) -> String {
        // Every field is named, so that a new constraint cannot be left out by mistake.
        let Parts {
            machines: _,
            jobs,
            changeovers,
            breaks,
            stops,
            machine_starts: _,
            objective: _,
        } = Parts::of(self.instance());
        let jobs = self.instance().jobs().zip(&jobs).map(|(id, job)| job_json(self, id, job));
        let changeovers = changeovers.iter().map(|changeover| changeover_json(self, changeover));

        let mut file = format!(r#"{{"format": "{FORMAT}", "version": {VERSION}"#);
        file += &list("jobs", jobs);
        file += &list("changeovers", changeovers);
        file += &list("breaks", breaks.iter().map(|period| period_json(self, period)));
        file += &list("stops", stops.iter().map(|period| period_json(self, period)));
        file + "}\n"
    }
}

fn job_json(shop: &Shop, id: JobId, job: &JobParts) -> String {
    let JobParts { release, due, weight: _, after, steps } = job;
    let mut json = format!(r#"{{"name": {}"#, name(shop.job(id)));
    if *release > 0 {
        json += &format!(r#", "release": {}"#, shop.time(*release));
    }
    if let Some(due) = due {
        json += &format!(r#", "due": {}"#, shop.time(*due));
    }
    if shop.weight(id) != 1.into() {
        json += &format!(r#", "weight": {}"#, shop.weight(id));
    }
    if !after.is_empty() {
        let names: Vec<_> = after.iter().map(|&other| name(shop.job(other))).collect();
        json += &format!(r#", "after": [{}]"#, names.join(", "));
    }
    let operations: Vec<_> = steps.iter().map(|step| operation_json(shop, step)).collect();
    json + ", \"operations\": [\n   " + &operations.join(",\n   ") + "]}"
}

fn operation_json(shop: &Shop, step: &Step) -> String {
    let Step { operation, alternatives, wait, family } = step;
    let mut options = Vec::new();
    for option in std::iter::once(operation).chain(alternatives) {
        let machine = name(shop.machine(option.machine));
        options.push(format!("{machine}: {}", shop.time(option.duration)));
    }
    let mut json = format!(r#"{{"options": {{{}}}"#, options.join(", "));
    if let Some(family) = family {
        json += &format!(r#", "family": {}"#, name(shop.family(*family)));
    }
    if *wait > 0 {
        json += &format!(r#", "wait": {}"#, shop.time(*wait));
    }
    json + "}"
}

fn changeover_json(shop: &Shop, changeover: &Changeover) -> String {
    let machine = name(shop.machine(changeover.machine));
    let from = name(shop.family(changeover.from));
    let to = name(shop.family(changeover.to));
    let time = shop.time(changeover.time);
    format!(r#"{{"machine": {machine}, "from": {from}, "to": {to}, "time": {time}}}"#)
}

fn period_json(shop: &Shop, period: &Stop) -> String {
    let machine = name(shop.machine(period.machine));
    let start = shop.time(period.start);
    let end = shop.time(period.end);
    format!(r#"{{"machine": {machine}, "start": {start}, "end": {end}}}"#)
}

/// A label as a JSON string.
fn name(label: Label) -> String {
    Value::from(label.text()).to_string()
}

/// A further key with its list, or nothing if the list is empty.
fn list(key: &str, entries: impl Iterator<Item = String>) -> String {
    let entries: Vec<_> = entries.collect();
    if entries.is_empty() {
        return String::new();
    }
    format!(",\n \"{key}\": [\n  {}]", entries.join(",\n  "))
}
