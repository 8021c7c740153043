//! Reading shops from the files that people have.
//!
//! | Module | Job |
//! | --- | --- |
//! | `shop` | [`Shop`]: an instance with its labels and its unit of time |
//! | `standard` | The standard text format |
//! | `directory` | [`shop_files`] |
//! | `error` | [`ReadError`] |

mod directory;
mod error;
mod shop;
mod standard;

use std::io::Read;
use std::path::Path;

pub use directory::shop_files;
use error::Problem;
pub use error::ReadError;
pub use shop::Shop;
pub use standard::write_standard;

crate::names::named_enum! {
    /// A way of writing a shop down.
    InputFormat, "input format" {
        /// `jobs machines`, then a line of `machine duration` pairs for each job.
        Standard = "standard",
    }
}

/// Reads a shop from a file, or from standard input if `path` is `-`.
pub fn read_shop(path: &Path, format: Option<InputFormat>) -> Result<Shop, ReadError> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    let read = match name.as_str() {
        "-" => std::io::stdin().read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    read.map_err(|error| Problem::new(error).in_source(&name))?;
    parse_shop(&bytes, &name, format)
}

/// Reads a shop from a file's content. Errors call the file `source_name`.
pub fn parse_shop(
    bytes: &[u8],
    source_name: &str,
    format: Option<InputFormat>,
) -> Result<Shop, ReadError> {
    let shop = match format.unwrap_or(InputFormat::Standard) {
        InputFormat::Standard => standard::parse(&String::from_utf8_lossy(bytes)),
    };
    shop.map_err(|problem| problem.in_source(source_name))
}
