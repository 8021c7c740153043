//! Cells from xlsx (ECMA-376).

use std::collections::HashMap;
use std::sync::Arc;

use quick_xml::events::BytesStart;

use super::grid::{Cell, Grid, Kind, MAX_COLUMNS, as_shown, unpadded};
use super::package::{Package, Piece, Relationship, Walk, attribute, damaged, walk};
use super::styles::{self, NumberFormat};
use crate::messages::{Place, Problem};

/// The most rows that a worksheet can have.
const MAX_ROWS: u32 = 1 << 20;

/// A worksheet's cell holds 32,767 characters, each of up to four bytes.
const MAX_CELL_BYTES: usize = 4 * 32_767;

/// A workbook's sheets, by name.
pub struct Sheets {
    pub visible: Vec<(String, Grid)>,
    pub hidden: Vec<String>,
}

/// What all sheets of a workbook share.
struct Workbook {
    strings: Arc<Vec<String>>,
    styles: Vec<NumberFormat>,
    counts_from_1904: bool,
    /// Whether the file asks for its formulas to be calculated when it is opened. Programs that
    /// cannot calculate ask for that, and save 0 as every result.
    wants_calculating: bool,
}

/// A sheet's name, and the path of its part.
struct SheetLink<'a> {
    name: String,
    path: &'a str,
}

/// What a workbook's main part says.
#[derive(Default)]
struct Listing<'a> {
    visible: Vec<SheetLink<'a>>,
    hidden: Vec<String>,
    counts_from_1904: bool,
    wants_calculating: bool,
}

/// Reads the visible sheets; or, if one is called `only`, that alone.
pub fn read(bytes: &[u8], only: Option<&str>) -> Result<Sheets, Problem> {
    let not_xlsx = || Problem::new("this archive is not an xlsx workbook: save it as xlsx or CSV");
    let mut package = Package::open(bytes)?;
    let main_path = linked_path(&package.relationships("")?, "officeDocument", "xl/workbook.xml");
    let links = package.relationships(&main_path)?;
    let is_binary_workbook = main_path.ends_with(".bin");
    if is_binary_workbook {
        return Err(not_xlsx());
    }
    let main_part = package.part(&main_path)?.ok_or_else(not_xlsx)?;
    let mut listing = Listing::read(&main_part, &links)?;
    if listing.visible.is_empty() {
        return Err(not_xlsx());
    }
    let is_only = |sheet: &SheetLink| only == Some(&sheet.name);
    if listing.visible.iter().any(is_only) {
        listing.visible.retain(is_only);
    }

    let strings_path = linked_path(&links, "sharedStrings", "xl/sharedStrings.xml");
    let styles_path = linked_path(&links, "styles", "xl/styles.xml");
    let sheet_paths = listing.visible.iter().map(|sheet| sheet.path);
    package.check_total_size(sheet_paths.chain([&*strings_path, &*styles_path]))?;
    let workbook = Workbook {
        strings: shared_strings(&package.part(&strings_path)?.unwrap_or_default())?.into(),
        styles: styles::read(&package.part(&styles_path)?.unwrap_or_default())?,
        counts_from_1904: listing.counts_from_1904,
        wants_calculating: listing.wants_calculating,
    };
    let mut visible = Vec::new();
    for SheetLink { name, path } in listing.visible {
        let xml = package.part(path)?.ok_or_else(|| damaged(format!("no part {path}")))?;
        visible.push((name, SheetReader::new(&workbook).read(&xml)?));
    }
    Ok(Sheets { visible, hidden: listing.hidden })
}

/// The path to which the first link of a kind leads, or the `usual` one if there is no such link.
fn linked_path(links: &[Relationship], kind: &str, usual: &str) -> String {
    links.iter().find(|link| link.kind == kind).map_or(usual, |link| &link.path).to_owned()
}

fn is_true(tag: &BytesStart, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

impl<'a> Listing<'a> {
    fn read(xml: &str, links: &'a [Relationship]) -> Result<Self, Problem> {
        let paths: HashMap<&str, &str> =
            links.iter().map(|link| (&*link.id, &*link.path)).collect();
        let mut listing = Self::default();
        walk(xml, |piece| {
            match piece {
                Piece::Open("workbookPr", tag) => {
                    listing.counts_from_1904 |= is_true(tag, "date1904")
                }
                Piece::Open("calcPr", tag) => {
                    listing.wants_calculating = is_true(tag, "fullCalcOnLoad")
                }
                Piece::Open("sheet", tag) => {
                    let name = unescaped(&attribute(tag, "name").unwrap_or_default());
                    if attribute(tag, "state").is_some_and(|state| state != "visible") {
                        listing.hidden.push(name);
                    } else {
                        let path = attribute(tag, "id").and_then(|id| paths.get(&*id).copied());
                        let path = path.ok_or_else(|| damaged("a sheet has no part"))?;
                        listing.visible.push(SheetLink { name, path });
                    }
                }
                _ => {}
            }
            Ok(Walk::Continue)
        })?;
        Ok(listing)
    }
}

/// Gathers the text of a cell or a shared string, without formulas and phonetic guides.
#[derive(Default)]
struct TextCollector {
    text: String,
    in_value: bool,
    in_phonetic_guide: bool,
}

impl TextCollector {
    fn feed(&mut self, piece: &Piece) -> Result<(), Problem> {
        match piece {
            Piece::Open("t" | "v", _) => self.in_value = true,
            Piece::Close("t" | "v") => self.in_value = false,
            Piece::Open("rPh", _) => self.in_phonetic_guide = true,
            Piece::Close("rPh") => self.in_phonetic_guide = false,
            Piece::Text(text) if self.in_value && !self.in_phonetic_guide => {
                self.text.push_str(text)
            }
            _ => {}
        }
        if self.text.len() > MAX_CELL_BYTES { Err(damaged("a cell is too long")) } else { Ok(()) }
    }

    fn take(&mut self) -> String {
        let mut text = std::mem::take(&mut self.text);
        if text.contains(['_', '\r', '\u{feff}']) {
            text = unescaped(&text).replace(['\r', '\u{feff}'], "");
        }
        if unpadded(&text).len() < text.len() { unpadded(&text).to_owned() } else { text }
    }
}

/// Text without the escapes such as `_x000D_`. An underscore before one is itself `_x005F_`.
fn unescaped(text: &str) -> String {
    let mut plain = String::new();
    let mut rest = text;
    while let Some(underscore) = rest.find("_x") {
        plain.push_str(&rest[..underscore]);
        let after_underscore = &rest[underscore + 1..];
        let (character, after) =
            leading_escape(after_underscore).unwrap_or(('_', after_underscore));
        plain.push(character);
        rest = after;
    }
    plain + rest
}

/// The character for which a text's opening `x000D_` stands, and the text after that.
fn leading_escape(text: &str) -> Option<(char, &str)> {
    let (digits, after) = text.strip_prefix('x')?.split_at_checked(4)?;
    if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    Some((character, after.strip_prefix('_')?))
}

fn shared_strings(xml: &str) -> Result<Vec<String>, Problem> {
    let mut strings = Vec::new();
    let mut collector = TextCollector::default();
    walk(xml, |piece| {
        collector.feed(&piece)?;
        if let Piece::Close("si") = piece {
            strings.push(collector.take());
        }
        Ok(Walk::Continue)
    })?;
    Ok(strings)
}

/// What a cell's tags say of its value.
#[derive(Default)]
struct CellTags {
    /// The attribute `t`: `s` for a shared string, `b` for a truth value, `e` for an error, `d` for
    /// a date, `str` or `inlineStr` for text, and anything else for a number.
    value_type: String,
    style: usize,
    has_formula: bool,
}

/// Fills a grid from the XML of one worksheet.
struct SheetReader<'a> {
    workbook: &'a Workbook,
    grid: Grid,
    collector: TextCollector,
    /// The current row, from 1.
    row: u32,
    is_row_hidden: bool,
    /// The current column, from 1.
    column: usize,
    cell: CellTags,
    /// The cells of the grid that are formulas with the result 0.
    zero_results: Vec<usize>,
    /// Whether some formula has another result, which shows that the sheet was calculated.
    has_other_results: bool,
}

impl<'a> SheetReader<'a> {
    fn new(workbook: &'a Workbook) -> Self {
        let mut grid = Grid::sharing(workbook.strings.clone());
        grid.counts_from_1904 = workbook.counts_from_1904;
        Self {
            workbook,
            grid,
            collector: TextCollector::default(),
            row: 0,
            is_row_hidden: false,
            column: 0,
            cell: CellTags::default(),
            zero_results: Vec::new(),
            has_other_results: false,
        }
    }

    fn read(mut self, xml: &str) -> Result<Grid, Problem> {
        walk(xml, |piece| {
            self.collector.feed(&piece)?;
            match piece {
                Piece::Open("row", tag) => self.open_row(tag),
                Piece::Open("c", tag) => self.open_cell(tag),
                Piece::Open("f", _) => self.cell.has_formula = true,
                Piece::Close("c") => self.close_cell()?,
                Piece::Close("row") => self.close_row(),
                _ => {}
            }
            if self.row > MAX_ROWS || self.column > MAX_COLUMNS {
                return Err(damaged("a cell is outside the sheet"));
            }
            Ok(Walk::Continue)
        })?;
        if self.workbook.wants_calculating && !self.has_other_results {
            for cell in self.zero_results {
                self.grid.mark(cell, Kind::Uncalculated);
            }
        }
        Ok(self.grid)
    }

    /// A row or a cell that states no position, or an earlier one, follows the one before it.
    fn open_row(&mut self, tag: &BytesStart) {
        let stated = attribute(tag, "r").and_then(|number| number.parse().ok());
        self.row = stated.unwrap_or(0).max(self.row + 1);
        self.column = 0;
        self.is_row_hidden = is_true(tag, "hidden");
    }

    fn close_row(&mut self) {
        let rows_before = self.grid.len();
        self.grid.end_row(Place::Row(self.row));
        if self.is_row_hidden && self.grid.len() > rows_before {
            self.grid.hidden_rows += 1;
        }
    }

    fn open_cell(&mut self, tag: &BytesStart) {
        let stated = column_number(&attribute(tag, "r").unwrap_or_default());
        self.column = stated.max(self.column + 1);
        self.cell = CellTags {
            value_type: attribute(tag, "t").unwrap_or_default(),
            style: attribute(tag, "s").and_then(|style| style.parse().ok()).unwrap_or(0),
            has_formula: false,
        };
    }

    fn close_cell(&mut self) -> Result<(), Problem> {
        let text = self.collector.take();
        if self.cell.has_formula && !text.is_empty() {
            if text == "0" && self.cell.value_type != "s" {
                self.zero_results.push(self.grid.next_cell());
            } else {
                self.has_other_results = true;
            }
        }
        let position = self.column.saturating_sub(1);
        let (text, kind) = match &*self.cell.value_type {
            "str" | "inlineStr" => (text, Kind::Text),
            _ if text.is_empty() && self.cell.has_formula => ("=".to_owned(), Kind::Uncalculated),
            _ if text.is_empty() => return Ok(()),
            "s" => {
                let number = text.parse().ok();
                let pushed = number.and_then(|number| self.grid.push_shared(position, number));
                return pushed.ok_or_else(|| damaged("a cell's text is missing"));
            }
            "b" if text == "0" => ("FALSE".to_owned(), Kind::Text),
            "b" => ("TRUE".to_owned(), Kind::Text),
            "e" => (text, Kind::Error),
            "d" if text.contains('-') => (text, Kind::Date),
            "d" => (text, Kind::Clock),
            _ => self.number(text),
        };
        self.grid.push(position, Cell { text: &text, kind });
        Ok(())
    }

    /// The text and the kind of the current cell, which holds a number in its style.
    fn number(&self, stored: String) -> (String, Kind) {
        let Ok(number) = stored.parse::<f64>() else { return (stored, Kind::Text) };
        let format = self.workbook.styles.get(self.cell.style).copied().unwrap_or_default();
        if let Some(date_or_time) = format.text(number, self.workbook.counts_from_1904) {
            return date_or_time;
        }
        // Plain digits stay as they are, since they may be more than a float holds.
        let text = if stored.contains(['.', 'e', 'E']) { as_shown(number) } else { stored };
        (text, Kind::Number)
    }
}

/// The column of a reference such as `AB12`, from 1.
fn column_number(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(4);
    letters.fold(0, |number, letter| 26 * number + usize::from(letter - b'A') + 1)
}
