//! The kinds of file that a plan or a chart is written as, and the extensions that pick them.

use std::path::Path;

use jssp_common::formats::Shop;

use crate::error::Error;
use crate::workbook::fits_workbook;

fn lower_case_extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The form of a chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChartKind {
    /// An SVG image.
    Image,
    /// A self-contained HTML page. That of a Gantt chart zooms, and follows a job.
    Page,
}

impl ChartKind {
    /// The kind that a file's extension asks for.
    pub fn of_path(path: &Path) -> Result<Self, Error> {
        match lower_case_extension(path).as_str() {
            "svg" => Ok(Self::Image),
            "html" | "htm" => Ok(Self::Page),
            _ => Err(Error::Invalid("the name must end in .svg or .html".to_owned())),
        }
    }
}

/// The form of a plan's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlanKind {
    /// An xlsx workbook with work lists.
    Workbook,
    /// A row for each operation.
    Csv,
    /// The whole schedule, for programs.
    Json,
}

impl PlanKind {
    /// The kind that a file's extension asks for.
    pub fn of_path(path: &Path) -> Result<Self, Error> {
        match lower_case_extension(path).as_str() {
            "xlsx" => Ok(Self::Workbook),
            "csv" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            _ => Err(Error::Invalid("the name must end in .xlsx, .csv or .json".to_owned())),
        }
    }

    /// Refuses a shop whose plan this kind cannot hold, so that no time is spent on solving it.
    pub fn require_room_for(self, shop: &Shop) -> Result<(), Error> {
        match self {
            Self::Workbook => fits_workbook(shop),
            Self::Csv | Self::Json => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_extension_picks_the_kind_in_either_case() {
        assert_eq!(ChartKind::of_path(Path::new("a.b.HTM")).unwrap(), ChartKind::Page);
        assert_eq!(PlanKind::of_path(Path::new("plan.Xlsx")).unwrap(), PlanKind::Workbook);
        assert!(ChartKind::of_path(Path::new("svg")).unwrap_err().is_bad_input());
        assert!(PlanKind::of_path(Path::new("plan.svg")).unwrap_err().is_bad_input());
    }
}
