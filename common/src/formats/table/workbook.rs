//! Rows from xlsx (ECMA-376): the one visible sheet that has the header.

use std::borrow::Cow;
use std::collections::HashMap;

use quick_xml::events::BytesStart;

use super::header::Search;
use super::package::{Package, Piece, attribute, damaged, walk};
use super::{Cell, Column, HEADER_ROWS, Kind, MAX_COLUMNS, Row, Table, Visit, unpadded};
use crate::formats::decimal::SIGNIFICANT_DIGITS;
use crate::formats::error::{Place, Problem, quoted};

/// As in a worksheet.
const MAX_ROWS: u32 = 1 << 20;

/// As in a worksheet, where a character takes up to four bytes.
const MAX_CELL_BYTES: usize = 4 * 32_767;

const DATE: Kind = Kind::Unusable("a date or a time of day: write a plain number, such as minutes");

pub(super) fn read(
    bytes: &[u8],
    columns: &'static [Column],
    visit: Visit,
) -> Result<Table, Problem> {
    let mut package = Package::open(bytes)?;
    let sheets = visible_sheets(&mut package)?;
    let workbook = Workbook {
        strings: shared_strings(&package.part("xl/sharedStrings.xml")?.unwrap_or_default())?,
        date_styles: date_styles(&package.part("xl/styles.xml")?.unwrap_or_default())?,
    };
    let mut search = Search::new(columns);
    let mut table: Option<(&str, _)> = None;
    for (name, path) in &sheets {
        let xml = package.part(path)?.ok_or_else(|| damaged(format!("no part {path}")))?;
        let (mut header, mut tried) = (None, 0);
        workbook.rows(&xml, &mut |place, cells| {
            match &header {
                Some(header) => visit(&Row { place, header, cells })?,
                None => (header, tried) = (search.try_row(place, cells)?, tried + 1),
            }
            if let (Some(_), Some((first, _))) = (&header, &table) {
                let (first, second) = (quoted(first), quoted(name));
                let cause = format!("both sheets {first} and {second} have such a table: hide one");
                return Err(Problem::new(cause));
            }
            Ok(header.is_some() || tried < HEADER_ROWS)
        })?;
        table = table.or(header.map(|header| (&**name, header)));
    }
    let (name, header) = table.ok_or_else(|| search.failure())?;
    Ok(Table::new(header, '.', vec![format!("the sheet {}", quoted(name))]))
}

/// The name and the part of each sheet that is not hidden.
fn visible_sheets(package: &mut Package) -> Result<Vec<(String, String)>, Problem> {
    let not_xlsx = || Problem::new("this archive is not an xlsx workbook: save it as xlsx or CSV");
    let mut paths = HashMap::new();
    walk(&package.part("xl/_rels/workbook.xml.rels")?.ok_or_else(not_xlsx)?, |piece| {
        if let Piece::Open("Relationship", tag) = piece
            && let (Some(id), Some(target)) = (attribute(tag, "Id"), attribute(tag, "Target"))
        {
            let absolute = target.strip_prefix('/').map(str::to_owned);
            paths.insert(id, absolute.unwrap_or_else(|| format!("xl/{target}")));
        }
        Ok(true)
    })?;
    let mut sheets = Vec::new();
    walk(&package.part("xl/workbook.xml")?.ok_or_else(not_xlsx)?, |piece| {
        if let Piece::Open("sheet", tag) = piece
            && attribute(tag, "state").is_none_or(|state| state == "visible")
        {
            let path = attribute(tag, "id").and_then(|id| paths.remove(&id));
            let path = path.ok_or_else(|| damaged("a sheet has no part"))?;
            sheets.push((attribute(tag, "name").unwrap_or_default(), path));
        }
        Ok(true)
    })?;
    Ok(sheets)
}

/// Gathers the text of a cell or a shared string, without formulas and phonetic guides.
#[derive(Default)]
struct Gatherer {
    text: String,
    in_value: bool,
    in_guide: bool,
}

impl Gatherer {
    fn feed(&mut self, piece: &Piece) -> Result<(), Problem> {
        match piece {
            Piece::Open("t" | "v", _) => self.in_value = true,
            Piece::Close("t" | "v") => self.in_value = false,
            Piece::Open("rPh", _) => self.in_guide = true,
            Piece::Close("rPh") => self.in_guide = false,
            Piece::Text(text) if self.in_value && !self.in_guide => self.text.push_str(text),
            _ => {}
        }
        if self.text.len() > MAX_CELL_BYTES { Err(damaged("a cell is too long")) } else { Ok(()) }
    }

    fn take(&mut self) -> String {
        let text = std::mem::take(&mut self.text);
        unpadded(&text.replace("_x000D_", "").replace(['\r', '\u{feff}'], "")).to_owned()
    }
}

fn shared_strings(xml: &str) -> Result<Vec<String>, Problem> {
    let (mut strings, mut gatherer) = (Vec::new(), Gatherer::default());
    walk(xml, |piece| {
        gatherer.feed(&piece)?;
        if let Piece::Close("si") = piece {
            strings.push(gatherer.take());
        }
        Ok(true)
    })?;
    Ok(strings)
}

/// Per cell style, whether it shows a number as a date or a time, which then counts days.
fn date_styles(xml: &str) -> Result<Vec<bool>, Problem> {
    let (mut custom, mut styles, mut in_cell_styles) = (HashMap::new(), Vec::new(), false);
    let format = |tag: &BytesStart| attribute(tag, "numFmtId")?.parse::<u32>().ok();
    walk(xml, |piece| {
        match piece {
            Piece::Open("numFmt", tag) => {
                let code = attribute(tag, "formatCode").unwrap_or_default();
                custom.insert(format(tag), shows_date(&code));
            }
            Piece::Open("cellXfs", _) => in_cell_styles = true,
            Piece::Close("cellXfs") => return Ok(false),
            Piece::Open("xf", tag) if in_cell_styles => {
                let built_in = matches!(format(tag), Some(14..=22 | 27..=36 | 45..=47 | 50..=58));
                styles.push(custom.get(&format(tag)).copied().unwrap_or(built_in));
            }
            _ => {}
        }
        Ok(true)
    })?;
    Ok(styles)
}

fn shows_date(format_code: &str) -> bool {
    let is_date = |c: char| "dhmsy".contains(c.to_ascii_lowercase());
    let mut code = format_code.chars();
    while let Some(character) = code.next() {
        match character {
            '"' => _ = code.find(|&c| c == '"'),
            '\\' | '_' | '*' => _ = code.next(),
            // `[h]` is elapsed time, and `[Red]` a colour.
            '[' => {
                let inside: String = code.by_ref().take_while(|&c| c != ']').collect();
                if inside.chars().all(is_date) {
                    return true;
                }
            }
            _ if is_date(character) => return true,
            _ => {}
        }
    }
    false
}

struct Workbook {
    strings: Vec<String>,
    date_styles: Vec<bool>,
}

/// What a cell's tags say of its value.
#[derive(Default)]
struct CellTags {
    kind: String,
    style: usize,
    has_formula: bool,
}

type VisitCells<'a> = &'a mut dyn FnMut(Place, &[Cell]) -> Result<bool, Problem>;

impl Workbook {
    /// Visits the rows that are not blank, for as long as `visit` returns `true`.
    fn rows(&self, xml: &str, visit: VisitCells) -> Result<(), Problem> {
        let (mut cells, mut gatherer, mut tags) =
            (vec![], Gatherer::default(), CellTags::default());
        let (mut row, mut columns) = (0, 0);
        walk(xml, |piece| {
            gatherer.feed(&piece)?;
            match piece {
                Piece::Open("row", tag) => {
                    let stated = attribute(tag, "r").and_then(|number| number.parse().ok());
                    (row, columns) = (stated.unwrap_or(0).max(row + 1), 0);
                    cells.clear();
                }
                Piece::Open("c", tag) => {
                    columns =
                        column_number(&attribute(tag, "r").unwrap_or_default()).max(columns + 1);
                    tags = CellTags {
                        kind: attribute(tag, "t").unwrap_or_default(),
                        style: attribute(tag, "s").and_then(|s| s.parse().ok()).unwrap_or(0),
                        has_formula: false,
                    };
                }
                Piece::Open("f", _) => tags.has_formula = true,
                Piece::Close("c") => {
                    let (text, kind) = self.value(&tags, gatherer.take())?;
                    if !text.is_empty() {
                        cells.push(Cell { column: columns.saturating_sub(1), text, kind });
                    }
                }
                Piece::Close("row") if !cells.is_empty() => return visit(Place::Row(row), &cells),
                _ => {}
            }
            if row > MAX_ROWS || columns > MAX_COLUMNS {
                return Err(damaged("a cell is outside the sheet"));
            }
            Ok(true)
        })
    }

    fn value(&self, tags: &CellTags, text: String) -> Result<(Cow<'_, str>, Kind), Problem> {
        Ok(match &*tags.kind {
            "str" | "inlineStr" => (text.into(), Kind::Text),
            _ if text.is_empty() && tags.has_formula => {
                let what = "a formula with no result: open and save the file in a spreadsheet";
                ("=".into(), Kind::Unusable(what))
            }
            _ if text.is_empty() => (text.into(), Kind::Text),
            "s" => {
                let shared = text.parse().ok().and_then(|index: usize| self.strings.get(index));
                (shared.ok_or_else(|| damaged("a cell's text is missing"))?.into(), Kind::Text)
            }
            "b" => (if text == "0" { "FALSE" } else { "TRUE" }.into(), Kind::Text),
            "e" => (text.into(), Kind::Unusable("a formula's error")),
            "d" => (text.into(), DATE),
            _ if self.date_styles.get(tags.style) == Some(&true) => (text.into(), DATE),
            _ => (as_shown(text).into(), Kind::Number),
        })
    }
}

/// A stored number as a spreadsheet shows it: 1.1 for 1.1000000000000001.
fn as_shown(stored: String) -> String {
    let number = stored.parse::<f64>().ok().filter(|_| stored.contains(['.', 'e', 'E']));
    let rounded = number.map(|number| format!("{number:.*e}", SIGNIFICANT_DIGITS - 1));
    rounded.and_then(|text| text.parse::<f64>().ok()).map_or(stored, |number| number.to_string())
}

/// The column of a reference such as `AB12`, from 1.
fn column_number(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(4);
    letters.fold(0, |number, letter| 26 * number + usize::from(letter - b'A') + 1)
}
