//! Files of many instances: OR-Library's, Taillard's, and collections in JSON.

use serde::de::{DeserializeOwned, IgnoredAny};

use super::lines::{self, Line};
use crate::input::Text;
use crate::messages::Problem;
use crate::shop::Shop;

/// The part of a file that holds one instance.
pub(crate) struct Member<'a> {
    /// Empty if the file gives it none.
    pub name: String,
    file: &'a str,
    /// A slice of `file`.
    text: &'a str,
}

impl Member<'_> {
    /// Reads the instance, with errors that count the lines of the whole file.
    pub fn read(&self, parse: impl Fn(&str) -> Result<Shop, Problem>) -> Result<Shop, Problem> {
        let problem = match parse(self.text) {
            Ok(shop) => return Ok(shop),
            Err(problem) => problem,
        };
        let lines_before = self.file[..offset_in(self.file, self.text)].matches('\n').count();
        if lines_before == 0 {
            return Err(problem);
        }
        // Below as many blank lines, the same error comes with the file's own line number.
        parse(&("\n".repeat(lines_before) + self.text))
    }
}

/// The byte of `file` at which a slice of it begins.
fn offset_in(file: &str, slice: &str) -> usize {
    slice.as_ptr().addr() - file.as_ptr().addr()
}

/// A file's instances: one, unless it plainly has more.
pub(crate) fn split<'a>(content: &'a Text) -> Vec<Member<'a>> {
    let file = &*content.text;
    let members = if content.is_json() { split_json(file) } else { split_lines(file) };
    members.unwrap_or_else(|| vec![Member { name: String::new(), file, text: file }])
}

fn begins_with(line: Line, start: &str) -> bool {
    line.text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
}

/// Cuts at each `instance NAME` of the OR-Library, or at each of Taillard's headers.
fn split_lines(file: &str) -> Option<Vec<Member<'_>>> {
    let mut name_lines = Vec::new();
    let mut taillard_headers = Vec::new();
    for line in lines::all(file) {
        if begins_with(line, "instance ") && line.width() == 2 {
            name_lines.push(line);
        } else if begins_with(line, "nb of jobs") || begins_with(line, "number of jobs") {
            taillard_headers.push(line);
        }
    }
    let has_names = name_lines.len() > 1;
    let first_lines = if has_names { name_lines } else { taillard_headers };
    if first_lines.len() < 2 {
        return None;
    }
    let mut members = Vec::new();
    for (index, line) in first_lines.iter().enumerate() {
        let name = if has_names { line.words().last()? } else { "" };
        let start = offset_in(file, line.text);
        let end = first_lines.get(index + 1).map_or(file.len(), |next| offset_in(file, next.text));
        members.push(Member { name: name.to_owned(), file, text: &file[start..end] });
    }
    Some(members)
}

/// The keys by which a JSON object is known as an instance, and those that may name it.
#[derive(serde::Deserialize)]
struct InstanceKeys {
    name: Option<serde_json::Value>,
    instance: Option<serde_json::Value>,
    duration_matrix: Option<IgnoredAny>,
    data: Option<IgnoredAny>,
    format: Option<IgnoredAny>,
}

impl InstanceKeys {
    fn is_instance(&self) -> bool {
        self.duration_matrix.is_some() || self.data.is_some() || self.format.is_some()
    }

    fn name(&self) -> Option<String> {
        let name = self.name.as_ref().or(self.instance.as_ref())?;
        Some(name.as_str()?.to_owned())
    }
}

/// Takes a JSON value off the front of `rest`, and returns it with its text.
fn take_value<'a, T: DeserializeOwned>(rest: &mut &'a str) -> Option<(T, &'a str)> {
    let mut values = serde_json::Deserializer::from_str(rest).into_iter();
    let value = values.next()?.ok()?;
    let (text, after) = rest.split_at(values.byte_offset());
    *rest = after.trim_start();
    Some((value, text))
}

/// The members of a list or an object, if each is an instance.
fn split_json(file: &str) -> Option<Vec<Member<'_>>> {
    let (opening, mut rest) = file.trim().split_at(1);
    let is_object = opening == "{";
    let closing = if is_object { "}" } else { "]" };
    let mut members = Vec::new();
    loop {
        let mut key = None;
        if is_object {
            key = Some(take_value::<String>(&mut rest)?.0);
            rest = rest.strip_prefix(':')?;
        }
        rest = rest.trim_start();
        if !rest.starts_with('{') {
            return None;
        }
        let (keys, text) = take_value::<InstanceKeys>(&mut rest)?;
        if !keys.is_instance() {
            return None;
        }
        members.push(Member { name: key.or(keys.name()).unwrap_or_default(), file, text });
        if rest == closing {
            return Some(members);
        }
        rest = rest.strip_prefix(',')?;
    }
}
