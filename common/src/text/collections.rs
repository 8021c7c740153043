//! Files of many instances: OR-Library's, Taillard's, and collections in JSON.

use serde::de::{DeserializeOwned, IgnoredAny};

use super::lines;
use crate::input::Text;
use crate::messages::Problem;
use crate::shop::Shop;

/// The part of a file that holds one instance.
pub(crate) struct Piece<'a> {
    /// Empty if the file gives it none.
    pub name: String,
    file: &'a str,
    text: &'a str,
}

impl Piece<'_> {
    /// Reads it, with errors that count the lines of the whole file.
    pub fn read(&self, parse: impl Fn(&str) -> Result<Shop, Problem>) -> Result<Shop, Problem> {
        parse(self.text).or_else(|problem| {
            let offset = self.text.as_ptr().addr() - self.file.as_ptr().addr();
            match self.file[..offset].matches('\n').count() {
                0 => Err(problem),
                before => parse(&("\n".repeat(before) + self.text)),
            }
        })
    }
}

/// A file's instances: one, unless it plainly has more.
pub(crate) fn split<'a>(content: &'a Text) -> Vec<Piece<'a>> {
    let file = &*content.text;
    let pieces = if content.is_json() { in_json(file) } else { in_lines(file) };
    let pieces = pieces.unwrap_or_else(|| vec![(String::new(), file)]);
    pieces.into_iter().map(|(name, text)| Piece { name, file, text }).collect()
}

/// Cuts at each `instance NAME` of the OR-Library, or at each of Taillard's headers.
fn in_lines(file: &str) -> Option<Vec<(String, &str)>> {
    let offset = |text: &str| text.as_ptr().addr() - file.as_ptr().addr();
    let begins = |text: &str, start: &str| {
        text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
    };
    let prose = || lines::all(file).filter(|line| line.text.starts_with(char::is_alphabetic));
    let named = prose().filter(|line| begins(line.text, "instance ") && line.width() == 2);
    let mut starts: Vec<_> =
        named.map(|line| (line.words().last().unwrap_or(""), offset(line.text))).collect();
    if starts.len() < 2 {
        let headers = prose()
            .filter(|line| begins(line.text, "nb of jobs") || begins(line.text, "number of jobs"));
        starts = headers.map(|line| ("", offset(line.text))).collect();
    }
    let ends = starts.iter().skip(1).map(|start| start.1).chain([file.len()]);
    let piece =
        |(&(name, start), end): (&(&str, usize), usize)| (name.to_owned(), &file[start..end]);
    (starts.len() > 1).then(|| starts.iter().zip(ends).map(piece).collect())
}

/// The keys by which an object is known as an instance, and those that may name it.
#[derive(serde::Deserialize)]
struct Marks {
    name: Option<serde_json::Value>,
    instance: Option<serde_json::Value>,
    duration_matrix: Option<IgnoredAny>,
    data: Option<IgnoredAny>,
    format: Option<IgnoredAny>,
}

/// Takes a value off the front of `rest`, and returns it with its text.
fn take<'a, T: DeserializeOwned>(rest: &mut &'a str) -> Option<(T, &'a str)> {
    let mut values = serde_json::Deserializer::from_str(rest).into_iter();
    let value = values.next()?.ok()?;
    let (text, after) = rest.split_at(values.byte_offset());
    *rest = after.trim_start();
    Some((value, text))
}

/// The members of a list or an object, if each is an instance.
fn in_json(file: &str) -> Option<Vec<(String, &str)>> {
    let (open, mut rest) = file.trim().split_at(1);
    let (mut members, close) = (Vec::new(), if open == "{" { "}" } else { "]" });
    loop {
        let key: Option<String> = if open == "{" { Some(take(&mut rest)?.0) } else { None };
        rest = if key.is_some() { rest.strip_prefix(':')? } else { rest }.trim_start();
        let (marks, text): (Marks, _) = rest.starts_with('{').then(|| take(&mut rest))??;
        marks.duration_matrix.or(marks.data).or(marks.format)?;
        let own = marks.name.or(marks.instance).and_then(|name| Some(name.as_str()?.to_owned()));
        members.push((key.or(own).unwrap_or_default(), text));
        if rest == close {
            return Some(members);
        }
        rest = rest.strip_prefix(',')?;
    }
}
