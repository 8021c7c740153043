//! Cells from CSV and TSV.
//!
//! The `csv` crate accepts a quote that never closes, which swallows the rows after it, and reads
//! no quote after padding. Files that people edit have both, so cells are split here.

use std::borrow::Cow;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::grid::{Cell, Grid, Kind, MAX_COLUMNS, unpadded};
use crate::messages::{Place, Problem, quoted};

const SEPARATORS: [(u8, &str); 4] =
    [(b',', "commas"), (b';', "semicolons"), (b'\t', "tabs"), (b'|', "bars")];

/// The cells of a row that are not blank, each with its position.
type Cells<'a> = Vec<(usize, Cow<'a, str>)>;

/// The unread part of a text.
#[derive(Clone)]
struct Rows<'a> {
    rest: &'a str,
    line: u32,
    separator: u8,
}

impl<'a> Rows<'a> {
    /// Fills `cells` from the next row that is not blank.
    fn next(&mut self, cells: &mut Cells<'a>) -> Result<Option<Place>, Problem> {
        while !self.rest.is_empty() {
            let place = self.split(cells)?;
            if !cells.is_empty() {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    fn split(&mut self, cells: &mut Cells<'a>) -> Result<Place, Problem> {
        let place = Place::Line(self.line);
        cells.clear();
        for column in 0..MAX_COLUMNS {
            let text = self.cell()?;
            if !text.is_empty() {
                cells.push((column, text));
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
        // Exports write `="007"` to keep a spreadsheet from taking it for a number.
        let guarded = unpadded(plain).strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        Ok(unpadded(guarded.filter(|text| !text.contains('"')).unwrap_or(plain)).into())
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

/// A line that may be a header, split at one of the separators.
pub struct FirstRow<'a> {
    pub place: Place,
    pub cells: Cells<'a>,
    pub separator: u8,
    /// The byte of the text at which the next row begins.
    pub next_offset: usize,
    /// The line on which the next row begins.
    pub next_line: u32,
}

/// Each of the first `count` lines, split at each separator in turn. Each line is split afresh,
/// because a caption above the header may hold anything, such as a quote that never closes.
pub fn first_rows(text: &str, count: usize) -> impl Iterator<Item = FirstRow<'_>> {
    let mut offset = 0;
    let lines = (1..).zip(text.split_inclusive('\n')).filter_map(move |(number, line)| {
        let rest = &text[offset..];
        offset += line.len();
        line.contains(char::is_alphanumeric).then_some((number, rest))
    });
    lines.take(count).flat_map(move |(line, rest)| {
        SEPARATORS.into_iter().filter_map(move |(separator, _)| {
            let (mut rows, mut cells) = (Rows { rest, line, separator }, Vec::new());
            let place = rows.split(&mut cells).ok()?;
            let next_offset = text.len() - rows.rest.len();
            Some(FirstRow { place, cells, separator, next_offset, next_line: rows.line })
        })
    })
}

/// The rows of `text`, which begins at `line`, under a header of this `width`.
pub fn read(text: &str, line: u32, separator: u8, width: usize) -> Result<Grid, Problem> {
    let (mut rows, mut cells) = (Rows { rest: text, line, separator }, Vec::new());
    if text.bytes().filter(|&byte| byte == b'\n').count() >= MAX_OPERATIONS {
        // Counting first refuses too long a table before any of it is stored.
        let (mut ahead, mut count) = (rows.clone(), 0);
        while let Some(place) = ahead.next(&mut cells)? {
            count += 1;
            if count > MAX_OPERATIONS {
                return Err(place.problem(InvalidInstance::TooLarge));
            }
        }
    }
    let mut grid = Grid::default();
    while let Some(place) = rows.next(&mut cells)? {
        match &cells[..] {
            [(0, only)] if only.starts_with("# ") => {}
            [.., (position, last)] if *position >= width => {
                let (text, separator) = (quoted(last), char::from(separator));
                return Err(place.problem(format!(
                    "{text} is beyond the header's last column: \
                     name its column, or put quotes around a cell that holds {separator:?}"
                )));
            }
            cells => {
                for (position, text) in cells {
                    grid.push(*position, Cell { text, kind: Kind::Text });
                }
                grid.end_row(place);
            }
        }
    }
    Ok(grid)
}

pub fn description(separator: u8) -> String {
    let name = SEPARATORS.iter().find(|(known, _)| *known == separator).map_or("", |s| s.1);
    format!("a table separated by {name}")
}
