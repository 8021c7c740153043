//! Which of the formats of this folder a text has.

use super::{fjs, json, lines, minizinc, near_misses, standard, taillard};
use crate::input::is_json;
use crate::messages::Problem;
use crate::options::InputFormat;
use crate::shop::Shop;

/// Reads one instance. Without a `format`, the content decides.
pub(crate) fn parse(
    text: &str,
    format: Option<InputFormat>,
    is_named_fjs: bool,
) -> Result<Shop, Problem> {
    match format {
        Some(InputFormat::Json) => json::parse(text),
        Some(InputFormat::Taillard) => taillard::parse(text),
        Some(InputFormat::Fjs) => fjs::parse(text),
        // A file that is said to be a table never gets here: `reading` gives it to `tables`.
        Some(InputFormat::Standard | InputFormat::Table) => standard::parse(text),
        None => parse_any(text, is_named_fjs),
    }
}

fn parse_any(text: &str, is_named_fjs: bool) -> Result<Shop, Problem> {
    if is_json(text) || (has_late_object(text) && !lines::has_numbers(text)) {
        return json::parse(text);
    }
    if minizinc::recognise(text) {
        return minizinc::parse(text);
    }
    let shop = if taillard::recognise(text) {
        taillard::parse(text)
    } else {
        fjs::parse_or_standard(text, is_named_fjs)
    };
    shop.map_err(|problem| near_misses::diagnose(text).unwrap_or(problem))
}

/// Whether a JSON object begins on one of the first lines, as it does below a comment. The JSON
/// reader refuses such a file, but its message is the one that helps.
pub(crate) fn has_late_object(text: &str) -> bool {
    const FIRST_LINES: usize = 5;
    lines::all(text).take(FIRST_LINES).any(|line| line.text.starts_with('{'))
}
