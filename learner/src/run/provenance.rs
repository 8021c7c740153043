//! Whether a directory's files are those of a given run, and not copies from another.

use std::fs;
use std::path::Path;

use jssp_actor::Curriculum;
use jssp_policy::Model;

use super::checkpoint::Checkpoint;
use super::directory::{BEST_MODEL, CHECKPOINT, MODEL};
use crate::config::Config;
use crate::curriculum;
use crate::error::Error;

/// Checks that a finished run's checkpoint was trained on the instances of `config`, and that the
/// models beside it are the checkpoint's own. Without a checkpoint there is nothing to check by.
pub fn check_models(config: &Config, directory: &Path) -> Result<(), Error> {
    let invalid = |path: &Path, cause: &str| Error::invalid(format!("{}: {cause}", path.display()));
    let path = directory.join(CHECKPOINT);
    if !path.exists() {
        return Ok(());
    }
    let bytes = fs::read(&path).map_err(Error::at(&path))?;
    let checkpoint =
        Checkpoint::decode(&bytes, config.policy).map_err(|cause| invalid(&path, &cause))?;
    check_same_run(&checkpoint, config, &curriculum::load(config)?)
        .map_err(|cause| invalid(directory, &cause))?;

    for (name, trained) in [(MODEL, checkpoint.model()), (BEST_MODEL, &checkpoint.best)] {
        let path = directory.join(name);
        if !path.exists() {
            continue;
        }
        let found = Model::load(&path).map_err(Error::invalid)?;
        if found.network().parameters[..] != trained.network().parameters[..] {
            let cause = "it is not the model that this run trained; put that model back, or remove \
                         the run's folder to train it again";
            return Err(invalid(&path, cause));
        }
    }
    Ok(())
}

/// Checks what `config.toml` cannot show: that a checkpoint was trained on the same instances, and
/// with the same versions of its extensions.
pub(crate) fn check_same_run(
    checkpoint: &Checkpoint,
    config: &Config,
    curriculum: &Curriculum,
) -> Result<(), String> {
    let extensions = config.extensions(curriculum);
    for stored in &checkpoint.extensions {
        if let Some(version) = stored.version_among(&extensions)
            && version != stored.version
        {
            return Err(format!(
                "its checkpoint was trained with {stored}, and this program has version \
                 {version}; resume it with the program that began it, or start a new run"
            ));
        }
    }
    let is_same = checkpoint.counters.curriculum == curriculum::checksum(curriculum)
        && checkpoint.versions.len() as u64 == config.lag + 1
        && checkpoint.extensions == extensions;
    if !is_same {
        return Err("its checkpoint was trained on other instances, or with other settings".into());
    }
    Ok(())
}
