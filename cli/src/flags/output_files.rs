//! The files that `--out`, `--gantt` and `--chart` name. Each path is checked before any work, so
//! that no time is spent on a result that has nowhere to go.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jssp_api::{ChartKind, Plan, PlanKind};
use jssp_common::formats::Shop;

use crate::errors::bad_input;

/// Where a plan goes. The extension picks the format.
#[derive(Clone, Debug)]
pub struct PlanFile {
    pub path: PathBuf,
    kind: PlanKind,
}

impl PlanFile {
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let kind = PlanKind::of_path(&path).map_err(|cause| cause.to_string())?;
        check_writable(&path)?;
        Ok(Self { path, kind })
    }

    /// Refuses a shop whose plan the format cannot hold.
    pub fn check_fits(&self, shop: &Shop) -> Result<()> {
        Ok(self.kind.require_room_for(shop)?)
    }

    pub fn write(&self, plan: &Plan) -> Result<()> {
        write_file(&self.path, &plan.file(self.kind)?)
    }
}

/// Where a chart goes. The extension picks the kind.
#[derive(Clone, Debug)]
pub struct ChartFile {
    pub path: PathBuf,
    pub kind: ChartKind,
}

impl ChartFile {
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let kind = ChartKind::of_path(&path).map_err(|cause| cause.to_string())?;
        check_writable(&path)?;
        Ok(Self { path, kind })
    }
}

pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    jssp_common::write_atomically(path, bytes).with_context(|| path.display().to_string())
}

pub fn check_writable(path: &Path) -> Result<(), String> {
    // A bare file name has an empty parent.
    let parent = path.parent().unwrap_or(Path::new(""));
    if !parent.as_os_str().is_empty() && !parent.is_dir() {
        return Err(format!("the directory {} does not exist", parent.display()));
    }
    if path.is_dir() {
        return Err("that is a directory".to_owned());
    }
    Ok(())
}

/// Refuses an `output` that is one of the `inputs`, under any name.
pub fn refuse_overwriting(flag: &str, output: &Path, inputs: &[&Path]) -> Result<()> {
    // An output that does not exist yet is not an input.
    let Ok(output) = output.canonicalize() else { return Ok(()) };
    for input in inputs {
        if input.canonicalize().is_ok_and(|input| input == output) {
            return Err(bad_input(format!("{flag} would overwrite the input {}", input.display())));
        }
    }
    Ok(())
}
