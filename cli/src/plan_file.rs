//! The file that `--out` names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jssp_api::Plan;
use jssp_common::formats::Shop;

use crate::process::bad_input;

/// Where a plan goes. The extension picks the format.
#[derive(Clone, Debug)]
pub struct PlanFile(PathBuf);

/// A path's extension in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Checks a path, so that no solving time is spent on a result that has nowhere to go.
pub fn writable(path: &Path) -> Result<(), String> {
    match path.parent().filter(|parent| !parent.as_os_str().is_empty()) {
        Some(parent) if !parent.is_dir() => {
            Err(format!("the directory {} does not exist", parent.display()))
        }
        _ if path.is_dir() => Err("that is a directory".to_owned()),
        _ => Ok(()),
    }
}

/// Refuses an `output` that is one of the `inputs`.
pub fn spare_inputs<'a>(
    flag: &str,
    output: Option<&Path>,
    mut inputs: impl Iterator<Item = &'a Path>,
) -> Result<()> {
    let Some(output) = output.and_then(|path| path.canonicalize().ok()) else { return Ok(()) };
    match inputs.find(|input| input.canonicalize().is_ok_and(|at| at == output)) {
        Some(input) => {
            Err(bad_input(format!("{flag} would overwrite the input {}", input.display())))
        }
        None => Ok(()),
    }
}

impl PlanFile {
    pub fn new(path: PathBuf) -> Result<Self, String> {
        if !["xlsx", "csv", "json"].contains(&&*extension(&path)) {
            return Err("the name must end in .xlsx, .csv or .json".to_owned());
        }
        writable(&path).map(|()| Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Refuses a shop whose plan the format cannot hold.
    pub fn admit(&self, shop: &Shop) -> Result<()> {
        if extension(&self.0) == "xlsx" { Ok(jssp_api::fits_workbook(shop)?) } else { Ok(()) }
    }

    pub fn write(&self, plan: &Plan) -> Result<()> {
        let bytes = match &*extension(&self.0) {
            "xlsx" => plan.workbook()?,
            "csv" => plan.csv().into_bytes(),
            _ => plan.json().into_bytes(),
        };
        jssp_common::write_atomically(&self.0, &bytes).with_context(|| self.0.display().to_string())
    }
}
