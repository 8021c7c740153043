//! Cells from xlsx (ECMA-376).

use std::collections::HashMap;
use std::sync::Arc;

use super::grid::{Cell, Grid, Kind, MAX_COLUMNS, as_shown, unpadded};
use super::package::{Package, Piece, attribute, damaged, walk};
use super::styles::{self, Shows};
use crate::messages::{Place, Problem};

/// As in a worksheet.
const MAX_ROWS: u32 = 1 << 20;

/// As in a worksheet, where a character takes up to four bytes.
const MAX_CELL_BYTES: usize = 4 * 32_767;

/// A workbook's sheets, by name.
pub struct Sheets {
    pub visible: Vec<(String, Grid)>,
    pub hidden: Vec<String>,
}

/// What all sheets of a workbook share.
#[derive(Default)]
struct Workbook {
    strings: Arc<Vec<String>>,
    styles: Vec<Shows>,
    counts_from_1904: bool,
    /// Its writer asks for all formulas to be calculated, as those do that cannot calculate.
    wants_calculating: bool,
}

/// Reads the visible sheets; or, if one is called `only`, that alone.
pub fn read(bytes: &[u8], only: Option<&str>) -> Result<Sheets, Problem> {
    let not_xlsx = || Problem::new("this archive is not an xlsx workbook: save it as xlsx or CSV");
    let mut package = Package::open(bytes)?;
    let main = package.relationships("")?.into_iter().find(|link| link.kind == "officeDocument");
    let main = main.map_or("xl/workbook.xml".to_owned(), |link| link.path);
    let links = package.relationships(&main)?;
    let listing = if main.ends_with(".bin") { None } else { package.part(&main)? };
    let paths: HashMap<_, _> = links.iter().map(|link| (&*link.id, &*link.path)).collect();
    let (mut workbook, mut visible, mut hidden) = (Workbook::default(), Vec::new(), Vec::new());
    walk(&listing.ok_or_else(not_xlsx)?, |piece| {
        let Piece::Open(element, tag) = piece else { return Ok(true) };
        let is_set = |name| matches!(attribute(tag, name).as_deref(), Some("1" | "true"));
        let name = || unescaped(&attribute(tag, "name").unwrap_or_default());
        match element {
            "workbookPr" => workbook.counts_from_1904 |= is_set("date1904"),
            "calcPr" => workbook.wants_calculating = is_set("fullCalcOnLoad"),
            "sheet" if attribute(tag, "state").is_some_and(|s| s != "visible") => {
                hidden.push(name())
            }
            "sheet" => {
                let path = attribute(tag, "id").and_then(|id| paths.get(&*id).copied());
                visible.push((name(), path.ok_or_else(|| damaged("a sheet has no part"))?));
            }
            _ => {}
        }
        Ok(true)
    })?;
    if visible.is_empty() {
        return Err(not_xlsx());
    }
    if visible.iter().any(|(name, _)| Some(&**name) == only) {
        visible.retain(|(name, _)| Some(&**name) == only);
    }
    let [strings, styles] = ["sharedStrings", "styles"].map(|kind| {
        let link = links.iter().find(|link| link.kind == kind);
        link.map_or(format!("xl/{kind}.xml"), |link| link.path.clone())
    });
    package.afford(visible.iter().map(|sheet| sheet.1).chain([&*strings, &*styles]))?;
    workbook.strings = shared_strings(&package.part(&strings)?.unwrap_or_default())?.into();
    workbook.styles = styles::read(&package.part(&styles)?.unwrap_or_default())?;
    let sheet = |(name, path): (String, &str)| {
        let xml = package.part(path)?.ok_or_else(|| damaged(format!("no part {path}")))?;
        Ok((name, workbook.grid(&xml)?))
    };
    Ok(Sheets { visible: visible.into_iter().map(sheet).collect::<Result<_, Problem>>()?, hidden })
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
        let mut text = std::mem::take(&mut self.text);
        if text.contains(['_', '\r', '\u{feff}']) {
            text = unescaped(&text).replace(['\r', '\u{feff}'], "");
        }
        if unpadded(&text).len() < text.len() { unpadded(&text).to_owned() } else { text }
    }
}

/// Text without the escapes such as `_x000D_`. An underscore before one is itself `_x005F_`.
fn unescaped(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(at) = rest.find("_x") {
        let digits = rest.get(at + 2..at + 7).and_then(|code| code.strip_suffix('_'));
        let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let character = digits.and_then(|d| char::from_u32(u32::from_str_radix(d, 16).ok()?));
        plain.push_str(&rest[..at]);
        plain.push(character.unwrap_or('_'));
        rest = &rest[at + if character.is_some() { 7 } else { 1 }..];
    }
    plain + rest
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

/// What a cell's tags say of its value.
#[derive(Default)]
struct CellTags {
    kind: String,
    style: usize,
    has_formula: bool,
}

impl Workbook {
    fn grid(&self, xml: &str) -> Result<Grid, Problem> {
        let mut grid = Grid::sharing(self.strings.clone());
        grid.counts_from_1904 = self.counts_from_1904;
        let (mut gatherer, mut tags) = (Gatherer::default(), CellTags::default());
        let (mut row, mut columns, mut is_hidden) = (0, 0, false);
        // The formulas whose result is 0, and whether any has another.
        let (mut zeros, mut is_calculated) = (Vec::new(), !self.wants_calculating);
        walk(xml, |piece| {
            gatherer.feed(&piece)?;
            match piece {
                Piece::Open("row", tag) => {
                    let stated = attribute(tag, "r").and_then(|number| number.parse().ok());
                    (row, columns) = (stated.unwrap_or(0).max(row + 1), 0);
                    is_hidden = matches!(attribute(tag, "hidden").as_deref(), Some("1" | "true"));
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
                    let text = gatherer.take();
                    match &*text {
                        "0" if tags.has_formula && tags.kind != "s" => zeros.push(grid.next_cell()),
                        text => is_calculated |= tags.has_formula && !text.is_empty(),
                    }
                    self.push(&mut grid, columns.saturating_sub(1), &tags, text)?;
                }
                Piece::Close("row") => {
                    let before = grid.len();
                    grid.end_row(Place::Row(row));
                    grid.hidden_rows += usize::from(is_hidden && grid.len() > before);
                }
                _ => {}
            }
            if row > MAX_ROWS || columns > MAX_COLUMNS {
                return Err(damaged("a cell is outside the sheet"));
            }
            Ok(true)
        })?;
        if !is_calculated {
            zeros.into_iter().for_each(|cell| grid.mark(cell, Kind::Uncalculated));
        }
        Ok(grid)
    }

    fn push(
        &self,
        grid: &mut Grid,
        at: usize,
        tags: &CellTags,
        text: String,
    ) -> Result<(), Problem> {
        let (text, kind) = match &*tags.kind {
            "str" | "inlineStr" => (text, Kind::Text),
            _ if text.is_empty() && tags.has_formula => ("=".to_owned(), Kind::Uncalculated),
            _ if text.is_empty() => return Ok(()),
            "s" => {
                let pushed = text.parse().ok().and_then(|number| grid.push_shared(at, number));
                return pushed.ok_or_else(|| damaged("a cell's text is missing"));
            }
            "b" => (if text == "0" { "FALSE" } else { "TRUE" }.to_owned(), Kind::Text),
            "e" => (text, Kind::Error),
            "d" if text.contains('-') => (text, Kind::Date),
            "d" => (text, Kind::Clock),
            _ => self.number(tags.style, text),
        };
        grid.push(at, Cell { text: &text, kind });
        Ok(())
    }

    fn number(&self, style: usize, stored: String) -> (String, Kind) {
        let Ok(number) = stored.parse::<f64>() else { return (stored, Kind::Text) };
        let shows = self.styles.get(style).copied().unwrap_or_default();
        shows.text(number, self.counts_from_1904).unwrap_or_else(|| {
            (if stored.contains(['.', 'e', 'E']) { as_shown(number) } else { stored }, Kind::Number)
        })
    }
}

/// The column of a reference such as `AB12`, from 1.
fn column_number(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(4);
    letters.fold(0, |number, letter| 26 * number + usize::from(letter - b'A') + 1)
}
