//! From a source to a shop: which format it has, and which of its instances is meant.

use std::path::Path;

use crate::input::{self, Content, Source, Text};
use crate::messages::{Problem, ReadError, Setting, listed, quoted};
use crate::options::{InputFormat, ReadOptions};
use crate::shop::Shop;
use crate::tables::table::{Book, header_rows};
use crate::tables::{ExtraTables, Reader, Tables, holds_operations};
use crate::text::{collections, detection, lines, minizinc, numpy};

/// How many times a refused file is read again with the options that the refusal recommends.
const MAX_RETRIES: usize = 6;

/// Reads a shop from a file, or from standard input if `path` is `-`. Without a `format`, the
/// content decides. [`ReadOptions`] can say more.
pub fn read_shop(path: &Path, format: Option<InputFormat>) -> Result<Shop, ReadError> {
    ReadOptions { format, ..ReadOptions::default() }.read(&path.into())
}

/// [`read_shop`] from a file's content. Errors call the file `source_name`.
pub fn parse_shop(
    bytes: &[u8],
    source_name: &str,
    format: Option<InputFormat>,
) -> Result<Shop, ReadError> {
    let options = ReadOptions { format, ..ReadOptions::default() };
    let read = || {
        let file = File::of_bytes(source_name, bytes, &options)?;
        options.with_full_advice(|options| file.shops(source_name, options, Selection::One))
    };
    read().map(only_shop).map_err(|problem| problem.in_source(source_name))
}

/// Shops, each with its name if its file has several.
type NamedShops = Vec<(Option<String>, Shop)>;

fn only_shop(mut shops: NamedShops) -> Shop {
    let (_, shop) = shops.remove(0);
    shop
}

/// What to do with a file of several instances, if the options choose none.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Selection {
    /// Refuse it.
    One,
    /// Read them all.
    All,
}

impl ReadOptions {
    /// Reads a shop, with the tables that go with it.
    pub fn read(&self, source: &Source) -> Result<Shop, ReadError> {
        let shops = self.read_selection(source, Selection::One);
        shops.map(only_shop).map_err(|problem| problem.in_source(&source.name()))
    }

    /// Reads every instance of a file, unless [`Self::instance`] chooses one. Each has its name if
    /// there are several.
    pub fn read_all(&self, source: &Source) -> Result<Vec<(Option<String>, Shop)>, ReadError> {
        let shops = self.read_selection(source, Selection::All);
        shops.map_err(|problem| problem.in_source(&source.name()))
    }

    /// Gives a shop that is from no file its start, stops, calendar and objective. Errors call it
    /// `name`.
    pub fn complete(&self, shop: Shop, name: &str) -> Result<Shop, ReadError> {
        let completed = self.with_full_advice(|options| options.apply_to(shop.clone()));
        completed.map_err(|problem| problem.in_source(name))
    }

    fn read_selection(&self, source: &Source, selection: Selection) -> Result<NamedShops, Problem> {
        let name = source.name();
        let bytes;
        let file = match source {
            Source::Rows(_, rows) => File::Tables(Book::of_rows(&name, rows)?),
            Source::Bytes(_, bytes) => File::of_bytes(&name, bytes, self)?,
            Source::File(path) => {
                bytes = input::read_bytes(path)?;
                File::of_bytes(&name, &bytes, self)?
            }
        };
        self.with_full_advice(|options| file.shops(&name, options, selection))
    }

    /// Calls `read` with these options. If it refuses and recommends other options, it is called
    /// again with those, and any further recommendation is added to the refusal. The user then
    /// learns of all the options that are needed from one message.
    fn with_full_advice<T>(
        &self,
        read: impl Fn(&Self) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        // A pipe can be read only once, so the tables are loaded before the first attempt.
        let mut options = self.with_sources_loaded()?;
        let mut refusal = match read(&options) {
            Ok(shop) => return Ok(shop),
            Err(problem) => problem,
        };
        let mut advice = refusal.settings().to_vec();
        for _ in 0..MAX_RETRIES {
            if advice.is_empty() || !advice.iter().all(|setting| options.adopt(setting)) {
                break;
            }
            let Err(next) = read(&options) else { break };
            advice = next.settings().to_vec();
            advice.retain(|setting| !refusal.settings().contains(setting));
            if !advice.is_empty() {
                refusal = refusal.then(next);
            }
        }
        Err(refusal)
    }

    /// Gives a shop that is no table the start, stops, calendar and objective of these options.
    fn apply_to(&self, mut shop: Shop) -> Result<Shop, Problem> {
        let mut reader = Reader::new(self);
        let mut sides = ExtraTables::default();
        sides.add_given(&mut reader)?;
        sides.complete(reader, &mut shop)?;
        self.apply_objective_to(shop)
    }

    fn apply_objective_to(&self, mut shop: Shop) -> Result<Shop, Problem> {
        shop.set_objective(self.objective).map_err(Problem::new)?;
        Ok(shop)
    }
}

/// The instances that a file holds.
struct Catalogue<'a> {
    /// What messages call them, in the plural.
    kind: &'static str,
    /// The name of each, which is empty if the file gives it none.
    names: Vec<&'a str>,
}

impl Catalogue<'_> {
    /// Reads the instances that are meant. `read` gives the instance at a position.
    fn read(
        &self,
        options: &ReadOptions,
        selection: Selection,
        read: impl Fn(usize) -> Result<Shop, Problem>,
    ) -> Result<NamedShops, Problem> {
        let count = self.names.len();
        let positions = match options.instance.as_deref() {
            Some(wanted) => vec![self.find(wanted.trim())?],
            None if selection == Selection::All || count == 1 => (0..count).collect(),
            None => return Err(self.ask_to_choose(options)),
        };
        let mut shops = Vec::new();
        for position in positions {
            let mut shop = read(position)?;
            let name = (count > 1).then(|| self.name_or_number(position));
            if let Some(name) = &name {
                shop.notes.push(format!("the instance {} of {count}", quoted(name)));
            }
            shops.push((name, shop));
        }
        Ok(shops)
    }

    /// The position of an instance, by its name or by its number from 1.
    fn find(&self, wanted: &str) -> Result<usize, Problem> {
        let count = self.names.len();
        let exactly = self.names.iter().position(|&name| name == wanted);
        let in_any_case = self.names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let number = wanted.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
        let by_number = number.map(|number| number - 1);
        exactly.or(in_any_case).or(by_number).ok_or_else(|| {
            Problem::new(format!(
                "there is no instance {}; the file has {count}, numbered from 1{}",
                quoted(wanted),
                self.listing()
            ))
        })
    }

    fn ask_to_choose(&self, options: &ReadOptions) -> Problem {
        let first = Setting::new("instance", self.name_or_number(0));
        let cause = format!(
            "the file has {} {}{}. Choose one by its name or its number, as with {}",
            self.names.len(),
            self.kind,
            self.listing(),
            options.dialect.spell(&first)
        );
        Problem::new(cause).advising(first)
    }

    fn name_or_number(&self, position: usize) -> String {
        match self.names[position] {
            "" => (position + 1).to_string(),
            name => name.to_owned(),
        }
    }

    /// A colon and the names, or nothing if no instance has a name.
    fn listing(&self) -> String {
        let names = listed(self.names.iter().copied().filter(|name| !name.is_empty()));
        names.map(|names| format!(": {names}")).unwrap_or_default()
    }
}

/// A file, by the reader that it needs.
enum File<'a> {
    Tables(Book),
    Arrays(numpy::Arrays<'a>),
    Text(Text<'a>),
}

impl<'a> File<'a> {
    fn of_bytes(name: &str, bytes: &'a [u8], options: &ReadOptions) -> Result<Self, Problem> {
        if let Some(arrays) = numpy::Arrays::open(bytes) {
            return arrays.map(Self::Arrays);
        }
        match (input::content(bytes)?, options.format) {
            (Content::Text(text), None) if !is_table(&text, options) => Ok(Self::Text(text)),
            (content, None | Some(InputFormat::Table)) => {
                Book::of_content(name, content, None).map(Self::Tables)
            }
            (Content::Text(text), Some(_)) => Ok(Self::Text(text)),
            (Content::Workbook(_), Some(format)) => {
                Err(Problem::new(format!("this is a workbook, not the {format} format")))
            }
        }
    }

    fn shops(
        &self,
        name: &str,
        options: &ReadOptions,
        selection: Selection,
    ) -> Result<NamedShops, Problem> {
        match self {
            Self::Tables(book) => {
                let tables = Tables::find(book, options)?;
                let kind = if tables.are_sheets { "sheets of operations" } else { "instances" };
                let names = tables.shops.iter().map(|(name, _)| name.as_str()).collect();
                let read = |position| options.apply_objective_to(tables.shop(position)?);
                Catalogue { kind, names }.read(options, selection, read)
            }
            Self::Arrays(arrays) => {
                let names = vec![""; arrays.instances];
                let read = |position| options.apply_to(arrays.shop(position)?);
                Catalogue { kind: "instances", names }.read(options, selection, read)
            }
            Self::Text(text) => {
                let members = collections::split(text);
                let names = members.iter().map(|member| member.name.as_str()).collect();
                let extension = Path::new(name).extension().unwrap_or_default();
                let is_named_fjs = extension.eq_ignore_ascii_case("fjs");
                let parse = |text: &str| detection::parse(text, options.format, is_named_fjs);
                let read = |position: usize| {
                    let mut shop = members[position].read(parse)?;
                    shop.notes.extend(text.encoding.clone());
                    options.apply_to(shop)
                };
                Catalogue { kind: "instances", names }.read(options, selection, read)
            }
        }
    }
}

/// Whether a text is a table, and not in one of the formats of benchmarks.
fn is_table(content: &Text, options: &ReadOptions) -> bool {
    let text = &*content.text;
    if content.is_json() || minizinc::recognise(text) {
        return false;
    }
    has_header_of_operations(text, options)
        || has_separated_cells(text)
        || has_titles_over_tabs(text)
}

fn has_header_of_operations(text: &str, options: &ReadOptions) -> bool {
    // A comment above a benchmark's size may well read `# job, machine, duration`.
    let first_line = lines::all(text).next();
    let opens_with_size = first_line.is_some_and(|line| line.is_numbers() && line.width() == 2);
    !opens_with_size
        && header_rows(text)
            .any(|header_row| holds_operations(&header_row.titles, &options.columns))
}

/// Whether a text has separators and no line of numbers. If it lacks a header, the table reader
/// is still the one that can say which columns are missing.
fn has_separated_cells(text: &str) -> bool {
    !lines::has_numbers(text)
        && !detection::has_late_object(text)
        && lines::all(text).any(|line| line.text.contains([',', ';', '\t', '|']))
}

/// Whether the first lines all have as many tabs as a line of titles above them. Numbers between
/// tabs may otherwise be a benchmark's.
fn has_titles_over_tabs(text: &str) -> bool {
    const FIRST_LINES: usize = 20;
    let cell_count = |line: lines::Line| line.text.split('\t').count();
    let mut first_lines = lines::all(text).take(FIRST_LINES);
    let Some(titles) = first_lines.next() else { return false };
    let width = cell_count(titles);
    !titles.is_numbers() && width > 2 && first_lines.all(|line| cell_count(line) == width)
}
