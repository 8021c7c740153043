//! From a path to bytes, and from bytes to text.
//!
//! | Module | Job |
//! | --- | --- |
//! | `source` | [`Source`]: where a file comes from, and how its bytes are fetched |
//! | `encoding` | Whether bytes are a workbook or text, and in which encoding |
//! | `directory` | [`shop_files`]: the shops of a directory |

mod directory;
mod encoding;
mod source;

pub use directory::shop_files;
pub(crate) use encoding::{Content, Text};
pub(crate) use encoding::{content, is_json};
pub(crate) use source::MAX_BYTES;
pub use source::Source;
pub(crate) use source::read;
pub use source::{read_bytes, read_text};
