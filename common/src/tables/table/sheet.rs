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
                let heads = heads(&text.text).collect();
                let body = Body::Text(text.text.into_owned());
                let notes = text.encoding.into_iter().collect();
                Self { sheets: vec![Sheet { origin: origin(None), heads, body }], notes }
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
}

impl Book {
    pub fn first_table(&self, fits: impl Fn(&[Title]) -> bool) -> Result<Option<Table>, Problem> {
        self.sheets.iter().find_map(|sheet| sheet.find(&fits).transpose()).transpose()
    }

    /// The table whose titles fit, if just one sheet has such.
    pub fn only_table(&self, fits: impl Fn(&[Title]) -> bool) -> Result<Option<Table>, Problem> {
        let mut sheets =
            self.sheets.iter().filter(|sheet| sheet.heads.iter().any(|head| fits(&head.titles)));
        if let (Some(first), Some(second)) = (sheets.next(), sheets.next()) {
            let cause =
                format!("both {} and {} have such a table: hide one", first.origin, second.origin);
            return Err(Problem::new(cause).within(&first.origin.file));
        }
        self.first_table(&fits)
    }

    /// Why no header has all the `needed` columns.
    pub fn lacking(&self, needed: &[Wanted], chosen: &[Column]) -> Problem {
        let names = |head: Option<&Head>| -> Vec<_> {
            let lacks =
                |wanted: &&Wanted| head.is_none_or(|head| !has(&head.titles, **wanted, chosen));
            needed.iter().filter(lacks).map(|wanted| wanted.0.name()).collect()
        };
        let heads =
            self.sheets.iter().flat_map(|sheet| sheet.heads.iter().map(move |head| (sheet, head)));
        let nearest = heads.min_by_key(|(_, head)| names(Some(head)).len());
        let all = names(None).join(", ");
        match nearest.filter(|(_, head)| names(Some(head)).len() < needed.len()) {
            None => Problem::new(format!("found no header with the columns {all}"))
                .within(&self.sheets[0].origin.file),
            Some((sheet, head)) => {
                let missing = names(Some(head)).join("` or `");
                sheet.origin.claim(
                    head.place
                        .problem(format!("the header has no column `{missing}`; it needs {all}")),
                )
            }
        }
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
    pub heads: Vec<Head>,
    body: Body,
}

/// A row, read as titles.
pub struct Head {
    pub place: Place,
    pub titles: Vec<Title>,
    pub(super) below: Below,
}

/// Where the rows under a [`Head`] begin.
#[derive(Clone, Copy)]
pub enum Below {
    Row(usize),
    Text { offset: usize, line: u32, separator: u8 },
}

/// Each of a text's first lines as a header, with each separator.
pub fn heads(text: &str) -> impl Iterator<Item = Head> {
    delimited::first_rows(text, HEADER_ROWS).map(|row| Head {
        place: row.place,
        titles: row.cells.iter().map(|(position, text)| Title::new(*position, text)).collect(),
        below: Below::Text {
            offset: row.next_offset,
            line: row.next_line,
            separator: row.separator,
        },
    })
}

impl Head {
    fn separator(&self) -> Option<u8> {
        if let Below::Text { separator, .. } = self.below { Some(separator) } else { None }
    }
}

impl Sheet {
    fn of_cells(origin: Origin, grid: Grid) -> Self {
        let head = |row| Head {
            place: grid.place(row),
            titles: grid.cells(row).map(|(at, cell)| Title::new(at, cell.text)).collect(),
            below: Below::Row(row + 1),
        };
        let heads = (0..grid.len().min(HEADER_ROWS)).map(head).collect();
        Self { origin, heads, body: Body::Cells(grid.into()) }
    }

    /// The table under the first row whose titles fit.
    pub fn find(&self, fits: impl Fn(&[Title]) -> bool) -> Result<Option<Table>, Problem> {
        let head = self.heads.iter().find(|head| fits(&head.titles));
        head.map(|head| self.table(head)).transpose()
    }

    /// The row that looks most like a header, whatever it says: the first that is about as wide
    /// as the widest, with the separator that splits the most.
    pub fn likeliest(&self) -> Option<&Head> {
        let with = |separator| self.heads.iter().filter(move |head| head.separator() == separator);
        // A decimal comma splits the rows but not their header, so whole rows count.
        let score = |separator| -> (usize, usize) {
            let widths = || with(separator).map(|head| head.titles.len());
            (widths().filter(|&width| width > 1).count(), widths().sum())
        };
        let separators = self.heads.iter().take(4).map(Head::separator);
        let separator = separators.max_by_key(|&separator| score(separator))?;
        let widest = with(separator).map(|head| head.titles.len()).max()?;
        let enough = (widest - 1).min(widest * 3 / 4).max(widest.min(2));
        with(separator).find(|head| head.titles.len() >= enough)
    }

    pub fn table(&self, head: &Head) -> Result<Table, Problem> {
        let (grid, first, description) = match (&self.body, head.below) {
            (Body::Cells(grid), Below::Row(row)) if self.origin.sheet.is_some() => {
                (grid.clone(), row, self.origin.to_string())
            }
            (Body::Cells(grid), Below::Row(row)) => (grid.clone(), row, "a table".to_owned()),
            (Body::Text(text), Below::Text { offset, line, separator }) => {
                let width = head.titles.last().map_or(0, |title| title.position + 1);
                let grid = delimited::read(&text[offset..], line, separator, width);
                let grid = grid.map_err(|problem| self.origin.claim(problem))?;
                (grid.into(), 0, delimited::description(separator))
            }
            _ => unreachable!("a head is of its own sheet"),
        };
        let mut table = Table { description, ..self.table_of(head, grid, first) };
        table.take_row_of_units();
        table.take_subtitles();
        Ok(table)
    }

    /// A header without the rows below it.
    pub fn titles_only(&self, head: &Head) -> Table {
        self.table_of(head, Arc::default(), 0)
    }

    /// All rows of a worksheet, under a blank title for each column.
    pub fn whole(&self) -> Option<Table> {
        let Body::Cells(grid) = &self.body else { return None };
        let last =
            (0..grid.len()).filter_map(|row| grid.cells(row).last()).map(|(at, _)| at).max()?;
        let titles = (0..=last).map(|position| Title::new(position, "")).collect();
        Some(self.table_of(
            &Head { place: Place::Whole, titles, below: Below::Row(0) },
            grid.clone(),
            0,
        ))
    }

    /// The unit of time that some row above a header names, and no other contradicts.
    fn caption_unit(&self, head: &Head) -> Option<Unit> {
        let above = self.heads.iter().take_while(|other| other.place != head.place);
        let captions =
            above.filter(|other| other.titles.len() <= 2).flat_map(|other| &other.titles);
        let pairs = captions.flat_map(|caption| caption.words.array_windows());
        let leads = ["in", "en", "time", "duration", "changeover", "setup"];
        let named = pairs.filter(|[before, _]| leads.contains(&&**before));
        let mut units =
            named.filter(|[_, word]| word.len() > 1).filter_map(|[_, w]| Unit::spelled(w));
        let first = units.next().filter(|unit| unit.milliseconds() <= Unit::Hour.milliseconds())?;
        units.all(|unit| unit == first).then_some(first)
    }

    fn table_of(&self, head: &Head, grid: Arc<Grid>, first: usize) -> Table {
        Table {
            origin: self.origin.clone(),
            description: String::new(),
            titles: head.titles.clone(),
            usual_mark: if head.separator() == Some(b';') { ',' } else { '.' },
            caption_unit: self.caption_unit(head),
            header: head.place,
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
        if let Some(position) =
            first.filter(|&first| self.titles.first().is_some_and(|title| first < title.position))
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
        titles.extend(
            self.titles
                .iter()
                .filter(|title| below.iter().all(|own| own.position != title.position))
                .cloned(),
        );
        titles.sort_by_key(|title| title.position);
        self.titles = titles;
        self.rows.remove(0);
    }

    /// Joins a second row of the header, such as `min` and `min/pc`, to the titles.
    fn take_row_of_units(&mut self) {
        let names_unit = |cell: Cell| Title::new(0, cell.text).unit.is_some();
        let is_remark = |cell: Cell| {
            let mut words =
                cell.text.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty());
            let others =
                ["pc", "pcs", "piece", "pieces", "unit", "units", "ea", "each", "per", "kg"];
            cell.text.starts_with(['(', '['])
                || words.all(|w| Unit::spelled(w).is_some() || others.contains(&&*w.to_lowercase()))
        };
        let Some(row) = self.rows().next() else { return };
        let cells = || row.cells().map(|(_, cell)| cell);
        if cells().count() < self.titles.len() && cells().all(is_remark) && cells().any(names_unit)
        {
            let joined = |(column, title): (usize, &Title)| match row.at(column) {
                Some(unit) => title.with_remark(unit.text),
                None => title.clone(),
            };
            self.titles = self.titles.iter().enumerate().map(joined).collect();
            self.rows.remove(0);
        }
    }
}
