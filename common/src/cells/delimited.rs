//! Cells from CSV and TSV.
//!
//! The `csv` crate accepts a quote that never closes, which swallows the rows after it, and reads
//! no quote after padding. Files that people edit have both, so cells are split here.

use std::borrow::Cow;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::grid::{Cell, Grid, Kind, MAX_COLUMNS, unpadded};
use crate::messages::{Place, Problem, quoted};

pub const SEPARATORS: [(u8, &str); 4] =
    [(b',', "commas"), (b';', "semicolons"), (b'\t', "tabs"), (b'|', "bars")];

/// The cells of a row that are not blank, each with its position.
type Cells<'a> = Vec<(usize, Cow<'a, str>)>;

/// The unread part of a text.
#[derive(Clone)]
struct Splitter<'a> {
    rest: &'a str,
    line: u32,
    separator: u8,
}

impl<'a> Splitter<'a> {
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

    /// Fills `cells` from the next row, and returns where that row begins.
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

    /// Takes the next cell, and leaves the separator or the line's end after it.
    fn cell(&mut self) -> Result<Cow<'a, str>, Problem> {
        let (plain, after) = self.until_ending(self.rest);
        let text = unpadded(plain);
        if text.starts_with('"')
            && let Some(quoted) = self.quoted_cell(plain.len())?
        {
            return Ok(quoted);
        }
        self.rest = after;
        // Exports write `="007"` to keep a spreadsheet from taking it for a number.
        let in_formula = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        match in_formula {
            Some(inside) if !inside.contains('"') => Ok(unpadded(inside).into()),
            _ => Ok(text.into()),
        }
    }

    /// Takes the next cell, which opens with a quote. It takes nothing if the quotes are just part of
    /// the text, as in `"A" frame`. `plain_length` is the distance to the next separator.
    fn quoted_cell(&mut self, plain_length: usize) -> Result<Option<Cow<'a, str>>, Problem> {
        let unclosed = || Place::Line(self.line).problem("a quote opens and is not closed");
        let (_, opened) = self.rest.split_once('"').ok_or_else(unclosed)?;
        let (inside, after_quote) = closing_quote(opened).ok_or_else(unclosed)?;
        let (trailing, after) = self.until_ending(after_quote);
        if !unpadded(trailing).is_empty() {
            // A quote beyond the separator is more likely to open another cell than to close this.
            return if inside.len() >= plain_length { Err(unclosed()) } else { Ok(None) };
        }
        self.line += inside.matches('\n').count() as u32;
        self.rest = after;
        let text = unpadded(inside);
        Ok(Some(if text.contains('"') { text.replace("\"\"", "\"").into() } else { text.into() }))
    }

    /// Refuses more rows than a table may have, without storing any.
    fn check_row_count(mut self) -> Result<(), Problem> {
        let mut cells = Vec::new();
        let mut count = 0;
        while let Some(place) = self.next(&mut cells)? {
            count += 1;
            if count > MAX_OPERATIONS {
                return Err(place.problem(InvalidInstance::TooLarge));
            }
        }
        Ok(())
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
            let mut rows = Splitter { rest, line, separator };
            let mut cells = Vec::new();
            let place = rows.split(&mut cells).ok()?;
            let next_offset = text.len() - rows.rest.len();
            Some(FirstRow { place, cells, separator, next_offset, next_line: rows.line })
        })
    })
}

/// The rows of `text`, which begins at `line`, under a header of this `width`.
pub fn read(text: &str, line: u32, separator: u8, width: usize) -> Result<Grid, Problem> {
    let mut rows = Splitter { rest: text, line, separator };
    if text.bytes().filter(|&byte| byte == b'\n').count() >= MAX_OPERATIONS {
        rows.clone().check_row_count()?;
    }
    let mut grid = Grid::default();
    let mut cells = Vec::new();
    while let Some(place) = rows.next(&mut cells)? {
        let is_comment = matches!(&cells[..], [(0, only)] if only.starts_with("# "));
        if is_comment {
            continue;
        }
        if let Some((position, last)) = cells.last()
            && *position >= width
        {
            return Err(place.problem(format!(
                "{} is beyond the header's last column: \
                 name its column, or put quotes around a cell that holds {:?}",
                quoted(last),
                char::from(separator)
            )));
        }
        for (position, text) in &cells {
            grid.push(*position, Cell { text, kind: Kind::Text });
        }
        grid.end_row(place);
    }
    Ok(grid)
}

/// What a note calls a table with this separator.
pub fn description(separator: u8) -> String {
    let known = SEPARATORS.iter().find(|(known, _)| *known == separator);
    format!("a table separated by {}", known.map_or("", |(_, name)| name))
}
