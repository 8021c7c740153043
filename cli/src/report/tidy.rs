//! `results.csv`: a row for each model or rule on each instance. Nothing in it depends on a clock.

use std::collections::BTreeSet;

use anyhow::Result;
use jssp_common::Time;
use jssp_common::formats::spreadsheet_text;

use super::comparison::Reference;
use super::results::Results;

const POLICY: [&str; 4] = ["kind", "policy", "seed", "train_size"];
const SCORE: [&str; 10] = [
    "suite",
    "instance",
    "jobs",
    "machines",
    "makespan",
    "reference_kind",
    "reference",
    "gap_percent",
    "best_found",
    "gap_to_best_found_percent",
];

fn cell(text: &str) -> String {
    spreadsheet_text(text).into_owned()
}

pub fn table(results: &Results) -> Result<Vec<u8>> {
    let variants = &results.manifest.variants;
    let varied: BTreeSet<_> = variants.iter().flat_map(|variant| variant.varied.keys()).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    let has_values = results.tests.instances.iter().any(|instance| instance.scale.is_some());
    let score = SCORE.map(|title| if has_values && title == "makespan" { "value" } else { title });
    let header = POLICY.into_iter().chain(score).chain(varied.iter().map(|key| key.as_str()));
    writer.write_record(header.map(cell))?;
    let mut write = |policy: [&str; 4], settings: &[&str], makespans: &[Time]| {
        let instances = results.tests.instances.iter().zip(&results.best_found);
        instances.zip(makespans).try_for_each(|((instance, &best), &makespan)| {
            let score: [String; SCORE.len()] = [
                cell(&instance.suite),
                cell(&instance.name),
                instance.size.jobs().to_string(),
                instance.size.machines().to_string(),
                makespan.to_string(),
                Reference::of(instance).name().to_owned(),
                instance.reference.to_string(),
                format!("{:.4}", instance.gap(makespan, instance.reference)),
                best.to_string(),
                format!("{:.4}", instance.gap(makespan, best)),
            ];
            let settings = settings.iter().copied().map(cell);
            writer.write_record(policy.map(cell).into_iter().chain(score).chain(settings))
        })
    };
    for (run, makespans) in results.finished() {
        let variant = &variants[run.variant];
        let size = variant.size.map(String::from).unwrap_or_default();
        let value = |key: &&String| variant.varied.get(*key).map_or("", String::as_str);
        let settings: Vec<_> = varied.iter().map(value).collect();
        write(["model", &variant.name, &run.seed.to_string(), &size], &settings, makespans)?;
    }
    for rule in &results.tests.rules {
        write(["rule", &rule.name(), "", ""], &vec![""; varied.len()], &rule.makespans)?;
    }
    Ok(writer.into_inner()?)
}
