//! The runs that a sweep file asks for, each with settings that a learner accepts.

use std::path::Path;

use jssp_api::eval::Case;
use jssp_learner::{Config, Settings, check_inputs};
use toml::Table;

use super::file::{SweepFile, values_by_key};
use super::grid::{GridPoint, grid};
use super::test_settings::TestSettings;
use crate::error::Error;
use crate::store::{Manifest, Run, VERSION, Variant};

/// How many characters of a variant's name go into the names of its runs.
const MAX_SLUG_LENGTH: usize = 60;

pub struct Plan {
    pub manifest: Manifest,
    pub test: TestSettings,
    /// The test instances: the generated ones, and then Taillard's.
    pub cases: Vec<Case>,
    /// The settings of each of the manifest's variants, before a run's seed is set.
    configs: Vec<Config>,
}

impl Plan {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let file = SweepFile::read(path)?;
        let (variants, configs) = resolve_variants(path, &file)?;
        let first = &configs[0];
        let objectives_differ = configs.iter().any(|config| config.objective != first.objective);
        if objectives_differ && file.test.objective.is_none() {
            let problem = "vary.objective: also name the test.objective to compare by";
            return Err(Error::in_sweep_file(path, problem));
        }

        let as_table = Table::try_from(&file).map_err(|cause| Error::in_sweep_file(path, cause))?;
        let manifest = Manifest {
            version: VERSION,
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            budget: first.budget().to_string(),
            file: values_by_key(as_table),
            runs: runs(&variants, &file.seeds),
            variants,
        };
        let mut test = file.test;
        test.objective.get_or_insert(first.objective);
        let cases = test_cases(&test, &manifest.variants, &configs)
            .map_err(|problem| Error::in_sweep_file(path, format!("test: {problem}")))?;
        Ok(Self { manifest, test, cases, configs })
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
    for point in &points {
        match resolve_variant(&source, &file.train, point) {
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
    };
    Ok((variant, config))
}

/// The test instances, provided that the view of every variant can see them.
fn test_cases(
    test: &TestSettings,
    variants: &[Variant],
    configs: &[Config],
) -> Result<Vec<Case>, String> {
    let cases = test.cases()?;
    for (variant, config) in variants.iter().zip(configs) {
        if !cases.iter().all(|case| config.policy.view.sees(case.shop.instance())) {
            return Err(format!(
                "`{}` trains a model for classic shops; give it real ones, or policy.view = \"shop\"",
                variant.name
            ));
        }
    }
    Ok(cases)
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
