//! Gantt charts: a row per machine, a bar per operation, a colour per job.
//!
//! | Module | Job |
//! | --- | --- |
//! | `svg` | The drawing |
//! | `page` | The drawing in a self-contained page, with `page.css` and `page.js` |
//! | `markup` | Users' text and jobs' colours, as markup takes them |

pub mod markup;
mod page;
mod svg;

use std::path::{Path, PathBuf};

use jssp_common::formats::Shop;
use jssp_common::{Schedule, Time};

/// What a chart shows.
pub struct Chart<'a> {
    pub shop: &'a Shop,
    pub schedule: &'a Schedule,
    pub title: &'a str,
    pub subtitle: &'a str,
    /// The moment of re-planning. What starts before it is drawn paler.
    pub now: Option<Time>,
}

/// Where a chart goes. The extension picks the kind.
#[derive(Clone, Debug)]
pub struct ChartFile {
    path: PathBuf,
    is_page: bool,
}

impl ChartFile {
    /// Checks a flag's value, so that no solving time is spent on a chart that has nowhere to go.
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let extension = path.extension().map(|text| text.to_string_lossy().to_lowercase());
        let is_page = match extension.as_deref() {
            Some("svg") => false,
            Some("html" | "htm") => true,
            _ => return Err("the name must end in .svg or .html".to_owned()),
        };
        match path.parent().filter(|parent| !parent.as_os_str().is_empty()) {
            Some(parent) if !parent.is_dir() => {
                Err(format!("the directory {} does not exist", parent.display()))
            }
            _ if path.is_dir() => Err("that is a directory".to_owned()),
            _ => Ok(Self { path, is_page }),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, chart: &Chart) -> std::io::Result<()> {
        let text = if self.is_page {
            page::Page(chart).to_string()
        } else {
            svg::Drawing::new(chart).to_string()
        };
        jssp_common::write_atomically(&self.path, text.as_bytes())
    }
}
