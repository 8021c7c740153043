//! The runs that a sweep file asks for, each with settings that a learner accepts.

use std::path::Path;

use jssp_actor::Extension;
use jssp_api::eval::Case;
use jssp_common::{ActionSet, Rule};
use jssp_learner::ppo::Optimiser;
use jssp_learner::{Config, Device, Settings, check_inputs, load_curriculum};
use jssp_policy::internal::Network;
use rayon::prelude::*;
use toml::Table;

use super::cost::relative_cost;
use super::file::SweepFile;
use super::grid::{GridPoint, grid};
use super::suites::Suites;
use crate::error::Error;
use crate::store::{Manifest, Run, TestPlan, TestedRule, VERSION, Variant, values_by_key};

/// How many characters of a variant's name go into the names of its runs.
const MAX_SLUG_LENGTH: usize = 60;

pub struct Plan {
    /// Its runs have the names that they get in a new directory.
    pub manifest: Manifest,
    /// The shop of each of the manifest's test instances.
    pub cases: Vec<Case>,
    /// The manifest's rules, and their action set.
    pub rules: Vec<Rule>,
    pub rule_actions: ActionSet,
    /// What is doubtful about the test instances' files.
    pub warnings: Vec<String>,
    /// The settings of each of the manifest's variants, before a run's seed is set.
    configs: Vec<Config>,
}

impl Plan {
    /// `path` gives the sweep its name, and names the `text` in errors.
    pub fn parse(path: &Path, text: &str) -> Result<Self, Error> {
        let file = SweepFile::parse(path, text)?;
        let (variants, configs) = resolve_variants(path, &file)?;
        let first = &configs[0];
        let objectives_differ = configs.iter().any(|config| config.objective != first.objective);
        if objectives_differ && file.test.objective.is_none() {
            let problem = "vary.objective: also name the test.objective to compare by";
            return Err(Error::in_sweep_file(path, problem));
        }

        let in_test = |problem| Error::in_sweep_file(path, format!("test: {problem}"));
        let objective = file.test.objective.unwrap_or(first.objective);
        let Suites { cases, instances, warnings } =
            Suites::of(&file.test, objective).map_err(in_test)?;
        check_views(&cases, &variants, &configs).map_err(in_test)?;

        let rules = file.test.rules.clone();
        let rule_actions = file.test.rule_actions;
        let tested =
            |rule: &Rule| TestedRule { rule: rule.to_string(), actions: rule_actions.to_string() };
        let as_table = Table::try_from(&file).map_err(|cause| Error::in_sweep_file(path, cause))?;
        let manifest = Manifest {
            version: VERSION,
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            budget: first.budget().to_string(),
            file: values_by_key(as_table),
            runs: runs(&variants, &file.seeds),
            variants,
            test: TestPlan {
                model: file.test.model,
                reference_iterations: file.test.reference_iterations,
                rules: rules.iter().map(tested).collect(),
                instances,
            },
        };
        Ok(Self { manifest, cases, rules, rule_actions, warnings, configs })
    }

    /// Checks that `device` can be opened, so that a sweep without it fails once and not in each run.
    pub fn check_device(&self, device: Device) -> Result<(), Error> {
        let config = &self.configs[0];
        let network = Network::initial(config.policy, config.actor_gain as f32, config.seed);
        Optimiser::new(&network, config.ppo, config.seed, device)?;
        Ok(())
    }

    /// An estimate of a run's training time, in a unit that only compares it with the others.
    pub fn cost(&self, run: &Run) -> f64 {
        relative_cost(&self.configs[run.variant])
    }

    /// A run's settings. The files that they name must still be those that the plan was made with.
    pub fn config(&self, run: &Run) -> Result<Config, Error> {
        let mut config = self.configs[run.variant].clone();
        let checksum = self.manifest.variants[run.variant].checksum;
        if checksum.is_some() && check_inputs(&config)? != checksum {
            return Err(Error::ChangedInputs);
        }
        config.seed = run.seed.into();
        Ok(config)
    }
}

/// A variant and its settings for each point of the file's grid. There is at least one.
fn resolve_variants(path: &Path, file: &SweepFile) -> Result<(Vec<Variant>, Vec<Config>), Error> {
    let source = path.display().to_string();
    let points = grid(file).map_err(|problems| Error::InvalidSweep {
        problems: problems.iter().map(|problem| format!("{source}: {problem}")).collect(),
    })?;
    let mut variants: Vec<Variant> = Vec::new();
    let mut configs = Vec::new();
    let mut problems: Vec<String> = Vec::new();
    let resolved: Vec<_> =
        points.par_iter().map(|point| resolve_variant(&source, &file.train, point)).collect();
    for (point, resolved) in points.iter().zip(resolved) {
        match resolved {
            Ok((variant, config)) => {
                if let Some(twin) = configs.iter().position(|other| *other == config) {
                    let twin = &variants[twin].name;
                    problems
                        .push(format!("{source}: `{twin}` and `{}` are the same", point.name()));
                }
                variants.push(variant);
                configs.push(config);
            }
            Err(message) => {
                // A fault in [train] comes up in every variant, and is reported once.
                for line in message.lines() {
                    if !problems.iter().any(|known| known == line) {
                        problems.push(line.to_owned());
                    }
                }
            }
        }
    }
    if !problems.is_empty() {
        return Err(Error::InvalidSweep { problems });
    }
    Ok((variants, configs))
}

/// One variant and its settings, or why a learner would not start on them. `source` names the file.
fn resolve_variant(
    source: &str,
    shared: &Table,
    point: &GridPoint,
) -> Result<(Variant, Config), String> {
    let shared = Settings::new(format!("{source}: [train]"), shared.clone());
    let mut varied = Settings::new(format!("{source}: [vary]"), point.varied.clone());
    if let Some(size) = point.size {
        varied.set("sizes", vec![size.to_string()]);
    }
    let config = Config::resolve(&[shared, varied]).map_err(|cause| cause.to_string())?;

    let varies_size = point.size.is_some() || point.varied.contains_key("sizes");
    if varies_size && config.families.iter().all(|generator| generator.size.is_some()) {
        return Err(format!("{source}: families: each has its own size, so sizes would not vary"));
    }

    let name = point.name();
    let place = if name.is_empty() { source.to_owned() } else { format!("{source}: {name}") };
    let checksum = check_inputs(&config).map_err(|cause| format!("{place}: {cause}"))?;
    let as_table = config.to_toml().parse().map_err(|cause| format!("{place}: {cause}"))?;
    let mut settings = values_by_key(as_table);
    settings.remove("seed");
    let variant = Variant {
        name: if name.is_empty() { config.preset.clone() } else { name },
        size: point.size,
        varied: point.varied_as_text(),
        settings,
        checksum,
        extensions: extensions(&config).map_err(|cause| format!("{place}: {cause}"))?,
    };
    Ok((variant, config))
}

/// The registered views, rewards and generators that a run of `config` uses.
fn extensions(config: &Config) -> Result<Vec<Extension>, jssp_learner::Error> {
    // Loading the curriculum takes time, which a program without extensions can save.
    if Extension::registered().is_empty() {
        return Ok(Vec::new());
    }
    let source = load_curriculum(config)?.source;
    Ok(Extension::used_by(config.policy.view, config.reward.shaping, &source))
}

/// Checks that the view of every variant can see the test instances.
fn check_views(cases: &[Case], variants: &[Variant], configs: &[Config]) -> Result<(), String> {
    for (variant, config) in variants.iter().zip(configs) {
        if !cases.iter().all(|case| config.policy.view.sees(case.shop.instance())) {
            return Err(format!(
                "`{}` trains a model for classic shops; give it real ones, or policy.view = \"shop\"",
                variant.name
            ));
        }
    }
    Ok(())
}

/// The runs go seed by seed, so that a sweep that is cut short has tried every variant about
/// equally often.
fn runs(variants: &[Variant], seeds: &[u32]) -> Vec<Run> {
    let mut runs = Vec::new();
    for &seed in seeds {
        for (position, variant) in variants.iter().enumerate() {
            let name = format!("{:03}-{}-s{seed}", runs.len(), slug(&variant.name));
            runs.push(Run { name, variant: position, seed });
        }
    }
    runs
}

/// The start of a name, in characters that every file system allows.
fn slug(name: &str) -> String {
    let is_portable = |c: char| c.is_ascii_alphanumeric() || c == '.' || c == '_';
    name.chars().take(MAX_SLUG_LENGTH).map(|c| if is_portable(c) { c } else { '-' }).collect()
}
