//! Rows from CSV and TSV.
//!
//! The `csv` crate accepts a quote that never closes, which swallows the rows after it, and reads
//! no quote after padding. Files that people edit have both, so cells are split here.

use std::borrow::Cow;

use super::header::Search;
use super::{Cell, Column, HEADER_ROWS, Header, Kind, MAX_COLUMNS, Row, Table, Visit, unpadded};
use crate::formats::error::{Place, Problem, quoted};
use crate::{InvalidInstance, MAX_OPERATIONS};

const SEPARATORS: [(u8, &str); 4] =
    [(b',', "commas"), (b';', "semicolons"), (b'\t', "tabs"), (b'|', "bars")];

/// The unread part of a text.
#[derive(Clone)]
pub(super) struct Rows<'a> {
    rest: &'a str,
    line: u32,
    separator: u8,
}

impl<'a> Rows<'a> {
    /// Fills `cells` from the next row that is not blank.
    fn next(&mut self, cells: &mut Vec<Cell<'a>>) -> Result<Option<Place>, Problem> {
        while !self.rest.is_empty() {
            let place = self.split(cells)?;
            if !cells.is_empty() {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    fn split(&mut self, cells: &mut Vec<Cell<'a>>) -> Result<Place, Problem> {
        let place = Place::Line(self.line);
        cells.clear();
        for column in 0..MAX_COLUMNS {
            let text = self.cell()?;
            if !text.is_empty() {
                cells.push(Cell { column, text, kind: Kind::Text });
            }
            let ending = self.rest.bytes().next();
            self.rest = self.rest.get(1..).unwrap_or("");
            if ending != Some(self.separator) {
                self.line += 1;
                return Ok(place);
            }
        }
        Err(place.problem(format!("the limit is {MAX_COLUMNS} columns")))
    }

    /// Splits `text` where the cell that it begins with ends.
    fn until_ending(&self, text: &'a str) -> (&'a str, &'a str) {
        let ending = text.bytes().position(|byte| byte == self.separator || byte == b'\n');
        text.split_at(ending.unwrap_or(text.len()))
    }

    fn cell(&mut self) -> Result<Cow<'a, str>, Problem> {
        let (plain, after_plain) = self.until_ending(self.rest);
        if unpadded(plain).starts_with('"') {
            let unclosed = || Place::Line(self.line).problem("a quote opens and is not closed");
            let (_, opened) = self.rest.split_once('"').ok_or_else(unclosed)?;
            let (inside, after) = closing_quote(opened).ok_or_else(unclosed)?;
            let (trailing, after) = self.until_ending(after);
            if unpadded(trailing).is_empty() {
                self.line += inside.matches('\n').count() as u32;
                self.rest = after;
                return Ok(match unpadded(inside) {
                    inside if inside.contains('"') => inside.replace("\"\"", "\"").into(),
                    inside => inside.into(),
                });
            } else if inside.len() >= plain.len() {
                return Err(unclosed());
            }
        }
        self.rest = after_plain;
        Ok(unpadded(plain).into())
    }
}

/// The text before and after the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<(&str, &str)> {
    let mut end = text.find('"')?;
    while text[end + 1..].starts_with('"') {
        end += 2 + text[end + 2..].find('"')?;
    }
    Some((&text[..end], &text[end + 1..]))
}

/// The header, and the rows below it. Each line is tried afresh, as a title may hold anything.
pub(super) fn find_header<'a>(
    text: &'a str,
    columns: &'static [Column],
) -> Result<(Header, Rows<'a>), Problem> {
    let (mut search, mut cells, mut offset) = (Search::new(columns), Vec::new(), 0);
    let lines = (1..).zip(text.split_inclusive('\n')).filter_map(|(number, line)| {
        let rest = &text[offset..];
        offset += line.len();
        line.contains(char::is_alphanumeric).then_some((number, rest))
    });
    for (line, rest) in lines.take(HEADER_ROWS) {
        for (separator, _) in SEPARATORS {
            let mut rows = Rows { rest, line, separator };
            if let Ok(place) = rows.split(&mut cells)
                && let Some(header) = search.try_row(place, &cells)?
            {
                return Ok((header, rows));
            }
        }
    }
    Err(search.failure())
}

pub(super) fn read(text: &str, columns: &'static [Column], visit: Visit) -> Result<Table, Problem> {
    let (header, mut rows) = find_header(text, columns)?;
    let mut cells = Vec::new();
    if rows.rest.bytes().filter(|&byte| byte == b'\n').count() >= MAX_OPERATIONS {
        // Counting first refuses too long a table before any of it is stored.
        let (mut ahead, mut count) = (rows.clone(), 0);
        while let Some(place) = ahead.next(&mut cells)? {
            count += 1;
            if count > MAX_OPERATIONS {
                return Err(place.problem(InvalidInstance::TooLarge));
            }
        }
    }
    while let Some(place) = rows.next(&mut cells)? {
        match &cells[..] {
            [only] if only.column == 0 && only.text.starts_with("# ") => {}
            [.., last] if last.column >= header.width() => {
                let (text, separator) = (quoted(&last.text), char::from(rows.separator));
                return Err(place.problem(format!(
                    "{text} is beyond the header's last column: \
                     name its column, or put quotes around a cell that holds {separator:?}"
                )));
            }
            cells => visit(&Row { place, header: &header, cells })?,
        }
    }
    let separator = SEPARATORS.iter().filter(|(separator, _)| *separator == rows.separator);
    let notes = separator.map(|(_, name)| format!("a table separated by {name}")).collect();
    let usual_mark = if rows.separator == b';' { ',' } else { '.' };
    Ok(Table::new(header, usual_mark, notes))
}
