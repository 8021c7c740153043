//! Shops, downtime and schedules in the files that people have.
//!
//! | Module | Job |
//! | --- | --- |
//! | `shop` | [`Shop`]: an instance with its labels and its unit of time |
//! | `builder` | [`ShopBuilder`]: a shop by name, with every rule |
//! | `labels` | [`Label`]: what files call jobs and machines |
//! | `decimal` | [`Decimal`]: times as people write them, kept exactly |
//! | `error` | [`ReadError`] |
//! | `source` | From a path to bytes, and from bytes to text: [`read_text`] |
//! | `directory` | [`shop_files`] |
//! | `draft` | A shop while it is being read |
//! | `lines` | Lines of numbers, for `standard` and `matrices` |
//! | `standard` | The standard text format |
//! | `fjs` | The flexible format |
//! | `shop_file` | jssp's own JSON, with every rule |
//! | `matrices` | Taillard's two matrices |
//! | `json` | The JSON of JSPLib and of job-shop-lib |
//! | `table` | CSV, TSV and xlsx, for `operations`, `downtime` and `schedules` |
//! | `operations` | A shop as a table |
//! | `downtime` | [`Shop::read_downtime`] |
//! | `best_known` | [`read_best_known`] |
//! | `export` | Schedules, written as CSV and JSON |
//! | `schedules` | Schedules, read as a [`ScheduleFile`] |

mod best_known;
mod builder;
mod decimal;
mod directory;
mod downtime;
mod draft;
mod error;
mod export;
mod fjs;
mod json;
mod labels;
mod lines;
mod matrices;
mod operations;
mod schedules;
mod shop;
mod shop_file;
mod source;
mod standard;
mod table;

use std::path::Path;

pub use best_known::read_best_known;
pub use builder::{InvalidShop, JobBuilder, OperationBuilder, ShopBuilder};
pub use decimal::{Decimal, InvalidDecimal};
pub use directory::shop_files;
use error::Problem;
pub use error::ReadError;
pub use export::spreadsheet_text;
pub use labels::Label;
pub use schedules::ScheduleFile;
pub use shop::Shop;
pub use source::read_text;
use source::{Content, Text};
pub use standard::write_standard;

crate::names::named_enum! {
    /// A way of writing a shop down.
    InputFormat, "input format" {
        /// `jobs machines`, then a line of `machine duration` pairs for each job.
        Standard = "standard",
        /// A matrix of durations, then one of machines.
        Taillard = "taillard",
        /// `jssp-shop`, or the JSON of JSPLib or of job-shop-lib.
        Json = "json",
        /// CSV, TSV or xlsx with a row per operation.
        Table = "table",
        /// Like the standard format, with a choice of machines for each operation.
        Fjs = "fjs",
    }
}

/// Reads a shop from a file, or from standard input if `path` is `-`. Without a `format`, the
/// content decides.
pub fn read_shop(path: &Path, format: Option<InputFormat>) -> Result<Shop, ReadError> {
    let (name, bytes) = source::read(path, source::MAX_BYTES)?;
    parse_shop(&bytes, &name, format)
}

/// [`read_shop`] from a file's content. Errors call the file `source_name`.
pub fn parse_shop(
    bytes: &[u8],
    source_name: &str,
    format: Option<InputFormat>,
) -> Result<Shop, ReadError> {
    let is_fjs =
        Path::new(source_name).extension().is_some_and(|end| end.eq_ignore_ascii_case("fjs"));
    parse(bytes, format, is_fjs).map_err(|problem| problem.in_source(source_name))
}

fn parse(bytes: &[u8], format: Option<InputFormat>, is_fjs: bool) -> Result<Shop, Problem> {
    let content = source::content(bytes)?;
    let Content::Text(text) = &content else {
        return match format {
            None | Some(InputFormat::Table) => operations::parse(&content),
            Some(other) => Err(Problem::new(format!("this is a workbook, not the {other} format"))),
        };
    };
    let mut shop = match format.unwrap_or_else(|| detect(text)) {
        InputFormat::Standard if format.is_none() => fjs::or_standard(&text.text, is_fjs),
        InputFormat::Standard => standard::parse(&text.text),
        InputFormat::Fjs => fjs::parse(&text.text),
        InputFormat::Taillard => matrices::parse(&text.text),
        InputFormat::Json => json::parse(&text.text),
        InputFormat::Table => operations::parse(&content),
    }?;
    shop.notes.extend(text.encoding.clone());
    Ok(shop)
}

fn detect(content: &Text) -> InputFormat {
    let text = &content.text;
    let has_numbers = lines::after_title(text).next().is_some_and(|line| line.is_numbers());
    // A comment above the size may well read `# job, machine, duration`.
    let opens_with_size = lines::all(text).next().is_some_and(|l| l.is_numbers() && l.width() == 2);
    if content.is_json() {
        InputFormat::Json
    } else if !opens_with_size && table::has_header(text, operations::COLUMNS) {
        InputFormat::Table
    } else if !has_numbers && lines::all(text).take(5).any(|line| line.text.starts_with('{')) {
        // Its reader says that nothing may come before the object.
        InputFormat::Json
    } else if !has_numbers && lines::all(text).any(|line| line.text.contains([',', ';', '\t'])) {
        // Its reader says which columns are missing.
        InputFormat::Table
    } else if matrices::recognise(text) {
        InputFormat::Taillard
    } else {
        InputFormat::Standard
    }
}
