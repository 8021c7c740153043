//! The file that `--gantt` names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jssp_api::{ChartKind, Plan};

/// Where a chart goes. The extension picks the kind.
#[derive(Clone, Debug)]
pub struct ChartFile {
    path: PathBuf,
    kind: ChartKind,
}

impl ChartFile {
    /// Checks a flag's value, so that no solving time is spent on a chart that has nowhere to go.
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let extension = path.extension().map(|text| text.to_string_lossy().to_lowercase());
        let kind = match extension.as_deref() {
            Some("svg") => ChartKind::Image,
            Some("html" | "htm") => ChartKind::Page,
            _ => return Err("the name must end in .svg or .html".to_owned()),
        };
        match path.parent().filter(|parent| !parent.as_os_str().is_empty()) {
            Some(parent) if !parent.is_dir() => {
                Err(format!("the directory {} does not exist", parent.display()))
            }
            _ if path.is_dir() => Err("that is a directory".to_owned()),
            _ => Ok(Self { path, kind }),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, plan: &Plan, title: &str) -> Result<()> {
        jssp_common::write_atomically(&self.path, plan.chart(self.kind, title).as_bytes())
            .with_context(|| self.path.display().to_string())
    }
}
