//! The file that `--gantt` or `--chart` names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jssp_api::ChartKind;

use crate::plan_file::{extension, writable};

/// Where a chart goes. The extension picks the kind.
#[derive(Clone, Debug)]
pub struct ChartFile {
    path: PathBuf,
    kind: ChartKind,
}

impl ChartFile {
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let kind = match &*extension(&path) {
            "svg" => ChartKind::Image,
            "html" | "htm" => ChartKind::Page,
            _ => return Err("the name must end in .svg or .html".to_owned()),
        };
        writable(&path).map(|()| Self { path, kind })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, draw: impl FnOnce(ChartKind) -> String) -> Result<()> {
        jssp_common::write_atomically(&self.path, draw(self.kind).as_bytes())
            .with_context(|| self.path.display().to_string())
    }
}
