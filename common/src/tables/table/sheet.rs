//! A file's sheets, and the rows of each that may be its header.

use std::sync::Arc;

use super::vocabulary::{DURATION, SETUP, UNIT_TIME, WAIT};
use super::{GridRow, Origin, Table, Title, Wanted, has};
use crate::cells::{Cell, Grid, delimited, workbook};
use crate::input::{self, Content, Source};
use crate::messages::{Place, Problem, listed};
use crate::options::Column;
use crate::shop::{Rows, Unit};

/// The header is among this many first rows that are not blank.
pub const HEADER_ROWS: usize = 50;
/// In a caption, a unit of time follows one of these words, as in `All times in minutes`.
const WORDS_BEFORE_A_UNIT: [&str; 6] = ["in", "en", "time", "duration", "changeover", "setup"];
/// Beside units of time, a row of units may hold these words.
const WORDS_OF_QUANTITY: [&str; 10] =
    ["pc", "pcs", "piece", "pieces", "unit", "units", "ea", "each", "per", "kg"];

/// The visible sheets of a workbook, or the one table of any other source.
pub struct Book {
    pub sheets: Vec<Sheet>,
    /// What is to be said of the file as a whole.
    pub notes: Vec<String>,
}

impl Book {
    pub fn open(source: &Source) -> Result<Self, Problem> {
        match source {
            Source::Rows(name, rows) => Self::of_rows(name, rows),
            Source::Bytes(name, bytes) => Self::of_bytes(name, bytes),
            Source::File(path) => {
                let (name, bytes) = input::read(path, input::MAX_BYTES)?;
                Self::of_bytes(&name, &bytes)
            }
        }
    }

    pub fn of_rows(name: &str, rows: &Rows) -> Result<Self, Problem> {
        let grid = Grid::of_rows(rows).map_err(|problem| problem.within(name))?;
        let sheet = Sheet::of_cells(Origin { file: name.to_owned(), sheet: None }, grid);
        Ok(Self { sheets: vec![sheet], notes: Vec::new() })
    }

    pub fn of_bytes(name: &str, bytes: &[u8]) -> Result<Self, Problem> {
        let content = input::content(bytes).map_err(|problem| problem.within(name))?;
        Self::of_content(name, content, None)
    }

    /// Of a workbook that has a sheet called `only`, no other is read.
    pub fn of_content(name: &str, content: Content, only: Option<&str>) -> Result<Self, Problem> {
        let origin = |sheet| Origin { file: name.to_owned(), sheet };
        Ok(match content {
            Content::Text(text) => {
                let header_rows = header_rows(&text.text).collect();
                let body = Body::Text(text.text.into_owned());
                let notes = text.encoding.into_iter().collect();
                Self { sheets: vec![Sheet { origin: origin(None), header_rows, body }], notes }
            }
            Content::Workbook(bytes) => {
                let read = workbook::read(bytes, only).map_err(|problem| problem.within(name))?;
                let sheet = |(name, grid)| Sheet::of_cells(origin(Some(name)), grid);
                let hidden = listed(read.hidden.iter().map(String::as_str));
                let notes = hidden.map(|names| format!("not using the hidden {names}"));
                let sheets = read.visible.into_iter().map(sheet).collect();
                Self { sheets, notes: notes.into_iter().collect() }
            }
        })
    }

    /// The first table of any sheet whose titles fit.
    pub fn first_table(&self, fits: impl Fn(&[Title]) -> bool) -> Result<Option<Table>, Problem> {
        for sheet in &self.sheets {
            if let Some(table) = sheet.find(&fits)? {
                return Ok(Some(table));
            }
        }
        Ok(None)
    }

    /// The table whose titles fit, if just one sheet has such.
    pub fn only_table(&self, fits: impl Fn(&[Title]) -> bool) -> Result<Option<Table>, Problem> {
        let mut sheets = self
            .sheets
            .iter()
            .filter(|sheet| sheet.header_rows.iter().any(|header_row| fits(&header_row.titles)));
        if let (Some(first), Some(second)) = (sheets.next(), sheets.next()) {
            let cause =
                format!("both {} and {} have such a table: hide one", first.origin, second.origin);
            return Err(Problem::new(cause).within(&first.origin.file));
        }
        self.first_table(&fits)
    }

    /// Why no header has all the `needed` columns.
    pub fn lacking(&self, needed: &[Wanted], chosen: &[Column]) -> Problem {
        let all_names: Vec<_> = needed.iter().map(|wanted| wanted.0.name()).collect();
        let all = all_names.join(", ");
        let mut problem = Problem::new(format!("found no header with the columns {all}"))
            .within(&self.sheets[0].origin.file);
        // The message is about the first row that comes nearest to being the header.
        let mut fewest_missing = needed.len();
        for sheet in &self.sheets {
            for header_row in &sheet.header_rows {
                let lacking =
                    needed.iter().filter(|&&wanted| !has(&header_row.titles, wanted, chosen));
                let missing: Vec<_> = lacking.map(|wanted| wanted.0.name()).collect();
                if missing.len() < fewest_missing {
                    fewest_missing = missing.len();
                    let missing = missing.join("` or `");
                    let cause = format!("the header has no column `{missing}`; it needs {all}");
                    problem = sheet.origin.claim(header_row.place.problem(cause));
                }
            }
        }
        problem
    }
}

enum Body {
    Text(String),
    Cells(Arc<Grid>),
}

/// Rows, of which one may be a header.
pub struct Sheet {
    pub origin: Origin,
    /// Every row that could be the header, from the top; of text, once for each separator.
    pub header_rows: Vec<HeaderRow>,
    body: Body,
}

/// A row, read as titles.
pub struct HeaderRow {
    pub place: Place,
    pub titles: Vec<Title>,
    pub(super) below: Below,
}

/// Where the rows under a [`HeaderRow`] begin.
#[derive(Clone, Copy)]
pub enum Below {
    Row(usize),
    Text { offset: usize, line: u32, separator: u8 },
}

/// Each of a text's first lines as a header, with each separator.
pub fn header_rows(text: &str) -> impl Iterator<Item = HeaderRow> {
    delimited::first_rows(text, HEADER_ROWS).map(|row| HeaderRow {
        place: row.place,
        titles: row.cells.iter().map(|(position, text)| Title::new(*position, text)).collect(),
        below: Below::Text {
            offset: row.next_offset,
            line: row.next_line,
            separator: row.separator,
        },
    })
}

impl HeaderRow {
    fn separator(&self) -> Option<u8> {
        if let Below::Text { separator, .. } = self.below { Some(separator) } else { None }
    }
}

impl Sheet {
    fn of_cells(origin: Origin, grid: Grid) -> Self {
        let header_row = |row| HeaderRow {
            place: grid.place(row),
            titles: grid.cells(row).map(|(at, cell)| Title::new(at, cell.text)).collect(),
            below: Below::Row(row + 1),
        };
        let header_rows = (0..grid.len().min(HEADER_ROWS)).map(header_row).collect();
        Self { origin, header_rows, body: Body::Cells(grid.into()) }
    }

    /// The table under the first row whose titles fit.
    pub fn find(&self, fits: impl Fn(&[Title]) -> bool) -> Result<Option<Table>, Problem> {
        let header_row = self.header_rows.iter().find(|header_row| fits(&header_row.titles));
        header_row.map(|header_row| self.table(header_row)).transpose()
    }

    /// The row that looks most like a header, whatever it says: the first that is about as wide
    /// as the widest, with the separator that splits the most.
    pub fn likeliest(&self) -> Option<&HeaderRow> {
        let split_by = |separator| {
            self.header_rows.iter().filter(move |header_row| header_row.separator() == separator)
        };
        let widths = |separator| split_by(separator).map(|header_row| header_row.titles.len());
        // A decimal comma splits the rows but not their header. So the number of rows that are
        // split counts first, and the number of cells only breaks a tie.
        let score = |&separator: &Option<u8>| {
            let split_rows = widths(separator).filter(|&width| width > 1).count();
            (split_rows, widths(separator).sum::<usize>())
        };
        let separator = self
            .header_rows
            .iter()
            .take(delimited::SEPARATORS.len())
            .map(HeaderRow::separator)
            .max_by_key(score)?;
        let widest = widths(separator).max()?;
        // A header may leave one column, or a quarter of them, without a title.
        let nearly_widest = (widest - 1).min(widest * 3 / 4);
        let least_width = nearly_widest.max(widest.min(2));
        split_by(separator).find(|header_row| header_row.titles.len() >= least_width)
    }

    /// The table under one of this sheet's header rows.
    pub fn table(&self, header_row: &HeaderRow) -> Result<Table, Problem> {
        let (grid, first, description) = match (&self.body, header_row.below) {
            (Body::Cells(grid), Below::Row(row)) if self.origin.sheet.is_some() => {
                (grid.clone(), row, self.origin.to_string())
            }
            (Body::Cells(grid), Below::Row(row)) => (grid.clone(), row, "a table".to_owned()),
            (Body::Text(text), Below::Text { offset, line, separator }) => {
                let width = header_row.titles.last().map_or(0, |title| title.position + 1);
                let grid = delimited::read(&text[offset..], line, separator, width);
                let grid = grid.map_err(|problem| self.origin.claim(problem))?;
                (grid.into(), 0, delimited::description(separator))
            }
            _ => unreachable!("a header row is of its own sheet"),
        };
        let mut table = Table { description, ..self.table_of(header_row, grid, first) };
        table.take_row_of_units();
        table.take_subtitles();
        Ok(table)
    }

    /// A header without the rows below it.
    pub fn titles_only(&self, header_row: &HeaderRow) -> Table {
        self.table_of(header_row, Arc::default(), 0)
    }

    /// All rows of a worksheet, under a blank title for each column.
    pub fn whole(&self) -> Option<Table> {
        let Body::Cells(grid) = &self.body else { return None };
        let last =
            (0..grid.len()).filter_map(|row| grid.cells(row).last()).map(|(at, _)| at).max()?;
        let titles = (0..=last).map(|position| Title::new(position, "")).collect();
        let header_row = HeaderRow { place: Place::Whole, titles, below: Below::Row(0) };
        Some(self.table_of(&header_row, grid.clone(), 0))
    }

    /// The unit of time that some row above a header names, and no other contradicts.
    fn caption_unit(&self, header_row: &HeaderRow) -> Option<Unit> {
        let above = self.header_rows.iter().take_while(|other| other.place != header_row.place);
        let caption_rows = above.filter(|row| row.titles.len() <= 2);
        let mut units = Vec::new();
        for caption in caption_rows.flat_map(|row| &row.titles) {
            for [before, word] in caption.words.array_windows() {
                if WORDS_BEFORE_A_UNIT.contains(&&**before) && word.len() > 1 {
                    units.extend(Unit::spelled(word));
                }
            }
        }
        let first = *units.first()?;
        let is_at_most_an_hour = first.milliseconds() <= Unit::Hour.milliseconds();
        (is_at_most_an_hour && units.iter().all(|&unit| unit == first)).then_some(first)
    }

    fn table_of(&self, header_row: &HeaderRow, grid: Arc<Grid>, first: usize) -> Table {
        Table {
            origin: self.origin.clone(),
            description: String::new(),
            titles: header_row.titles.clone(),
            usual_mark: if header_row.separator() == Some(b';') { ',' } else { '.' },
            caption_unit: self.caption_unit(header_row),
            header: header_row.place,
            rows: (first as u32..grid.len() as u32).map(GridRow::new).collect(),
            grid,
            roles: Vec::new(),
        }
    }
}

impl Table {
    /// Gives the rows' names a title, if the corner above them is blank.
    pub fn with_corner(mut self) -> Self {
        let first = self.rows().filter_map(|row| row.cells().next()).map(|(at, _)| at).min();
        if let Some(position) = first
            && self.titles.first().is_some_and(|title| position < title.position)
        {
            self.titles.insert(0, Title::new(position, ""));
        }
        self
    }

    /// Joins a second row of the header, such as `Setup` and `Run` below one `Time (min)`.
    fn take_subtitles(&mut self) {
        let Some(row) = self.rows().next() else { return };
        let below: Vec<_> = row.cells().map(|(at, cell)| Title::new(at, cell.text)).collect();
        let is_time = |title: &Title| {
            [SETUP, DURATION, UNIT_TIME, WAIT]
                .into_iter()
                .any(|wanted| title.rank(wanted).is_some())
        };
        if below.len() < 2 || row.at(0).is_some() || !below.iter().all(is_time) {
            return;
        }
        let joined = |own: &Title| {
            let above = self.titles.iter().rfind(|title| title.position <= own.position);
            Title::new(own.position, &format!("{} {}", own.text, above.map_or("", |t| &t.text)))
        };
        let mut titles: Vec<_> = below.iter().map(joined).collect();
        for title in &self.titles {
            let has_subtitle = below.iter().any(|own| own.position == title.position);
            if !has_subtitle {
                titles.push(title.clone());
            }
        }
        titles.sort_by_key(|title| title.position);
        self.titles = titles;
        self.rows.remove(0);
    }

    /// Joins a second row of the header, such as `min` and `min/pc`, to the titles.
    fn take_row_of_units(&mut self) {
        let names_unit = |cell: Cell| Title::new(0, cell.text).unit.is_some();
        let Some(row) = self.rows().next() else { return };
        let cells = || row.cells().map(|(_, cell)| cell);
        let has_blanks = cells().count() < self.titles.len();
        if has_blanks && cells().all(could_be_a_unit) && cells().any(names_unit) {
            let joined = |(column, title): (usize, &Title)| match row.at(column) {
                Some(unit) => title.with_remark(unit.text),
                None => title.clone(),
            };
            self.titles = self.titles.iter().enumerate().map(joined).collect();
            self.rows.remove(0);
        }
    }
}

/// Whether a cell is in brackets, or has only words such as those of `min per piece`.
fn could_be_a_unit(cell: Cell) -> bool {
    let is_unit_word = |word: &str| {
        Unit::spelled(word).is_some() || WORDS_OF_QUANTITY.contains(&&*word.to_lowercase())
    };
    let words = cell.text.split(|c: char| !c.is_alphanumeric());
    cell.text.starts_with(['(', '[']) || words.filter(|word| !word.is_empty()).all(is_unit_word)
}
