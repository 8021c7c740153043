//! Crosses a sweep file's geometries, settings and seeds into runs, and checks every one.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use jssp_common::Size;
use jssp_learner::{Config, Settings, check_inputs};
use toml::{Table, Value};

use super::directory::{CHANGED_INPUTS, Manifest, Run, VERSION, Variant};
use super::file::{SweepFile, Test, flat_values};
use crate::eval::Case;
use crate::process::bad_input;

const MAX_RUNS: usize = 10_000;
/// How much of a variant's name goes into its runs' file names, in characters.
const MAX_SLUG: usize = 60;

pub struct Plan {
    pub manifest: Manifest,
    pub test: Test,
    /// One for each variant, before its seed is set.
    configs: Vec<Config>,
}

/// One geometry, and one value of each varied setting.
type Choice = (Option<Size>, Table);

impl Plan {
    pub fn read(path: &Path) -> Result<Self> {
        let (file, source) = (SweepFile::read(path)?, path.display().to_string());
        let choices = choices(&file).map_err(|problems| {
            let lines: Vec<_> = problems.iter().map(|line| format!("{source}: {line}")).collect();
            bad_input(lines.join("\n"))
        })?;
        let (mut variants, mut configs) = (Vec::<Variant>::new(), Vec::new());
        let mut problems = Vec::new();
        for choice in choices {
            let name = name(&choice);
            match resolve(&source, &file.train, &choice) {
                Ok((config, checksum)) => {
                    if let Some(twin) = configs.iter().position(|other| *other == config) {
                        let twin = &variants[twin].name;
                        problems.push(format!("{source}: `{twin}` and `{name}` are the same"));
                    }
                    let settings = flat_values(config.to_toml().parse()?);
                    variants.push(Variant {
                        name: if name.is_empty() { config.preset.clone() } else { name },
                        size: choice.0,
                        varied: choice.1.iter().map(|(key, to)| (key.clone(), bare(to))).collect(),
                        settings: settings.into_iter().filter(|(key, _)| key != "seed").collect(),
                        checksum,
                    });
                    configs.push(config);
                }
                // A fault in [train] comes up in every variant.
                Err(message) => message.lines().map(str::to_owned).for_each(|line| {
                    if !problems.contains(&line) {
                        problems.push(line);
                    }
                }),
            }
        }
        if !problems.is_empty() {
            return Err(bad_input(problems.join("\n")));
        }
        let is_shared = configs.iter().all(|config| config.objective == configs[0].objective);
        if !is_shared && file.test.objective.is_none() {
            return Err(bad_input(format!(
                "{source}: vary.objective: also name the test.objective to compare by"
            )));
        }
        let manifest = Manifest {
            version: VERSION,
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            budget: configs[0].budget().to_string(),
            file: file.values()?,
            runs: runs(&variants, &file.seeds),
            variants,
        };
        let mut test = file.test;
        test.objective.get_or_insert(configs[0].objective);
        Ok(Self { manifest, test, configs })
    }

    /// The test instances, if every variant's models will see them.
    pub fn cases(&self) -> Result<Vec<Case>> {
        let cases = self.test.cases()?;
        for (config, variant) in self.configs.iter().zip(&self.manifest.variants) {
            ensure!(
                cases.iter().all(|case| config.policy.view.sees(case.shop.instance())),
                "`{}` trains a model for classic shops; give it real ones, or policy.view = \"shop\"",
                variant.name
            );
        }
        Ok(cases)
    }

    /// A run's settings, if the files that they name are still those of its variant.
    pub fn config(&self, run: &Run) -> Result<Config> {
        let mut config = self.configs[run.variant].clone();
        let checksum = self.manifest.variants[run.variant].checksum;
        ensure!(checksum.is_none() || check_inputs(&config)? == checksum, CHANGED_INPUTS);
        config.seed = run.seed.into();
        Ok(config)
    }
}

fn choices(file: &SweepFile) -> Result<Vec<Choice>, Vec<String>> {
    let mut problems = file.problems();
    let mut choices: Vec<Choice> = match &file.geometry {
        None => vec![(None, Table::new())],
        Some(geometry) => {
            let sizes = geometry.sizes().unwrap_or_default();
            sizes.into_iter().map(|size| (Some(size), Table::new())).collect()
        }
    };
    let lists: BTreeMap<_, _> =
        file.vary.iter().filter_map(|(key, values)| Some((key, values.as_array()?))).collect();
    let factors = lists.values().map(|values| values.len()).chain([file.seeds.len()]);
    if factors.fold(choices.len(), usize::saturating_mul) > MAX_RUNS {
        problems.push(format!("a sweep may have {MAX_RUNS} runs at most"));
    }
    if !problems.is_empty() {
        return Err(problems);
    }
    for (key, values) in lists {
        let crossed = choices.iter().flat_map(|(size, chosen)| {
            values.iter().map(move |value| {
                let mut chosen = chosen.clone();
                chosen.insert(key.clone(), value.clone());
                (*size, chosen)
            })
        });
        choices = crossed.collect();
    }
    Ok(choices)
}

/// A choice's settings and the checksum of their files, if a learner would start on them.
fn resolve(source: &str, shared: &Table, choice: &Choice) -> Result<(Config, Option<u32>), String> {
    let mut varied = Settings::new(format!("{source}: [vary]"), choice.1.clone());
    if let Some(size) = choice.0 {
        varied.set("sizes", vec![size.to_string()]);
    }
    let layers = [Settings::new(format!("{source}: [train]"), shared.clone()), varied];
    let config = Config::resolve(&layers).map_err(|cause| cause.to_string())?;
    let place = match name(choice) {
        name if name.is_empty() => source.to_owned(),
        name => format!("{source}: {name}"),
    };
    let varies_size = choice.0.is_some() || choice.1.contains_key("sizes");
    if varies_size && config.families.iter().all(|family| family.size.is_some()) {
        return Err(format!("{source}: families: each has its own size, so sizes would not vary"));
    }
    let checksum = check_inputs(&config).map_err(|cause| format!("{place}: {cause}"))?;
    Ok((config, checksum))
}

/// Such as `6x6 reward.shaping_weight=0.2`.
fn name((size, chosen): &Choice) -> String {
    let settings = chosen.iter().map(|(key, value)| format!("{key}={}", bare(value)));
    size.iter().map(Size::to_string).chain(settings).collect::<Vec<_>>().join(" ")
}

/// A value without quotes or brackets.
fn bare(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(bare).collect::<Vec<_>>().join("+"),
        other => other.to_string(),
    }
}

/// Seed by seed, so that a sweep that is cut short has tried every variant about equally often.
fn runs(variants: &[Variant], seeds: &[u32]) -> Vec<Run> {
    let pairs = seeds.iter().flat_map(|&seed| (0..variants.len()).map(move |one| (one, seed)));
    let run = |(index, (variant, seed)): (usize, (usize, u32))| {
        let portable =
            |c: char| if c.is_ascii_alphanumeric() || "._".contains(c) { c } else { '-' };
        let slug: String = variants[variant].name.chars().take(MAX_SLUG).map(portable).collect();
        Run { name: format!("{index:03}-{slug}-s{seed}"), variant, seed }
    };
    pairs.enumerate().map(run).collect()
}
