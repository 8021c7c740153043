//! From a source to a shop: which format it has, and which of its instances is meant.

use std::borrow::Cow;
use std::path::Path;

use crate::input::{self, Content, Source, Text};
use crate::messages::{Problem, ReadError, Setting, listed, quoted};
use crate::options::{InputFormat, ReadOptions};
use crate::shop::Shop;
use crate::tables::table::{Book, heads};
use crate::tables::{Reader, Sides, Tables, holds_operations};
use crate::text::{collections, fjs, json, lines, minizinc, numpy, standard, taillard};

/// How many refusals in a row are followed, so that one message has all that must be said.
const MAX_ADVICE: usize = 6;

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
    let file = File::of_bytes(source_name, bytes, &options);
    let shops =
        file.and_then(|file| options.advised(|options| file.shops(source_name, options, false)));
    shops.map(|mut shops| shops.remove(0).1).map_err(|problem| problem.in_source(source_name))
}

/// Shops, each with its name if its file has several.
type Named = Vec<(Option<String>, Shop)>;

impl ReadOptions {
    /// Reads a shop, with the tables that go with it.
    pub fn read(&self, source: &Source) -> Result<Shop, ReadError> {
        self.open(source, false).map(|mut shops| shops.remove(0).1)
    }

    /// Reads every instance of a file, unless [`Self::instance`] chooses one. Each has its name if
    /// there are several.
    pub fn read_all(&self, source: &Source) -> Result<Vec<(Option<String>, Shop)>, ReadError> {
        self.open(source, true)
    }

    /// Gives a shop that is from no file its start, stops, calendar and objective. Errors call it
    /// `name`.
    pub fn complete(&self, shop: Shop, name: &str) -> Result<Shop, ReadError> {
        let completed = self.advised(|options| options.completed(shop.clone()));
        completed.map_err(|problem| problem.in_source(name))
    }

    fn open(&self, source: &Source, all: bool) -> Result<Named, ReadError> {
        let name = source.name();
        let read = || {
            let bytes = match source {
                Source::Rows(_, rows) => {
                    let file = File::Tables(Book::of_rows(&name, rows)?);
                    return self.advised(|options| file.shops(&name, options, all));
                }
                Source::File(path) => Cow::from(input::read(path, input::MAX_BYTES)?.1),
                Source::Bytes(_, bytes) => bytes.into(),
            };
            let file = File::of_bytes(&name, &bytes, self)?;
            self.advised(|options| file.shops(&name, options, all))
        };
        read().map_err(|problem| problem.in_source(&name))
    }

    /// Reads with these options. A refusal that recommends others gains what those would meet.
    fn advised<T>(&self, read: impl Fn(&Self) -> Result<T, Problem>) -> Result<T, Problem> {
        // A pipe can be read only once.
        let mut options = self.clone();
        let Self { orders, machines, changeovers, calendars, downtime, .. } = &mut options;
        for source in
            [orders, machines, changeovers].into_iter().flatten().chain(calendars).chain(downtime)
        {
            if let Source::File(path) = source {
                let (name, bytes) = input::read(path, input::MAX_BYTES)?;
                *source = Source::Bytes(name, bytes);
            }
        }
        let mut refusal = match read(&options) {
            Ok(shop) => return Ok(shop),
            Err(problem) => problem,
        };
        let mut advice = refusal.settings().to_vec();
        for _ in 0..MAX_ADVICE {
            if advice.is_empty() || advice.iter().any(|setting| options.adopt(setting).is_none()) {
                break;
            }
            let Some(next) = read(&options).err() else { break };
            advice = next.settings().to_vec();
            advice.retain(|setting| !refusal.settings().contains(setting));
            if !advice.is_empty() {
                refusal = refusal.then(next);
            }
        }
        Err(refusal)
    }

    fn completed(&self, mut shop: Shop) -> Result<Shop, Problem> {
        let (mut reader, mut sides) = (Reader::new(self), Sides::default());
        sides.add_given(&mut reader)?;
        sides.complete(reader, &mut shop)?;
        self.aimed(shop)
    }

    fn aimed(&self, mut shop: Shop) -> Result<Shop, Problem> {
        shop.set_objective(self.objective).map_err(Problem::new)?;
        Ok(shop)
    }

    /// The positions of the instances that are meant, among those with these names.
    fn chosen(&self, names: &[&str], what: &str, all: bool) -> Result<Vec<usize>, Problem> {
        let count = names.len();
        let known = listed(names.iter().copied().filter(|name| !name.is_empty()));
        let known = known.map(|names| format!(": {names}")).unwrap_or_default();
        let Some(wanted) = self.instance.as_deref().map(str::trim) else {
            if all || count == 1 {
                return Ok((0..count).collect());
            }
            let first = Setting::new("instance", if names[0].is_empty() { "1" } else { names[0] });
            let flag = self.dialect.spell(&first);
            let cause = format!(
                "the file has {count} {what}{known}. Choose one by its name or its number, as with {flag}"
            );
            return Err(Problem::new(cause).advising(first));
        };
        let by_name = names.iter().position(|&name| name == wanted);
        let by_name =
            by_name.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)));
        let by_number = wanted
            .parse()
            .ok()
            .filter(|number| (1..=count).contains(number))
            .map(|number: usize| number - 1);
        let unknown = || {
            Problem::new(format!(
                "there is no instance {}; the file has {count}, numbered from 1{known}",
                quoted(wanted)
            ))
        };
        Ok(vec![by_name.or(by_number).ok_or_else(unknown)?])
    }
}

/// A file whose format is known.
enum File<'a> {
    Tables(Book),
    Arrays(numpy::Arrays<'a>),
    /// With no format, that of each instance is found by its content.
    Text(Text<'a>, Option<InputFormat>),
}

impl<'a> File<'a> {
    fn of_bytes(name: &str, bytes: &'a [u8], options: &ReadOptions) -> Result<Self, Problem> {
        if let Some(arrays) = numpy::Arrays::open(bytes) {
            return arrays.map(Self::Arrays);
        }
        let content = input::content(bytes)?;
        let is_table = match (&content, options.format) {
            (_, Some(InputFormat::Table)) | (Content::Workbook(_), None) => true,
            (Content::Workbook(_), Some(other)) => {
                return Err(Problem::new(format!("this is a workbook, not the {other} format")));
            }
            (Content::Text(text), format) => format.is_none() && is_table(text, options),
        };
        match content {
            Content::Text(text) if !is_table => Ok(Self::Text(text, options.format)),
            content => Book::of_content(name, content, None).map(Self::Tables),
        }
    }

    fn shops(&self, name: &str, options: &ReadOptions, all: bool) -> Result<Named, Problem> {
        let each = |names: Vec<&str>, what, read: &dyn Fn(usize) -> Result<Shop, Problem>| {
            let named = |index: usize| {
                let own = if names[index].is_empty() {
                    (index + 1).to_string()
                } else {
                    names[index].to_owned()
                };
                let (mut shop, own) = (read(index)?, (names.len() > 1).then_some(own));
                shop.notes.extend(
                    own.iter()
                        .map(|own| format!("the instance {} of {}", quoted(own), names.len())),
                );
                Ok((own, shop))
            };
            options.chosen(&names, what, all)?.into_iter().map(named).collect()
        };
        match self {
            Self::Tables(book) => {
                let tables = Tables::find(book, options)?;
                let what = if tables.are_sheets { "sheets of operations" } else { "instances" };
                let names = tables.shops.iter().map(|(name, _)| &**name).collect();
                each(names, what, &|index| options.aimed(tables.shop(index)?))
            }
            Self::Arrays(arrays) => each(vec![""; arrays.count], "instances", &|index| {
                options.completed(arrays.shop(index)?)
            }),
            Self::Text(text, format) => {
                let pieces = collections::split(text);
                let is_fjs =
                    Path::new(name).extension().is_some_and(|end| end.eq_ignore_ascii_case("fjs"));
                let read = |index: usize| {
                    let mut shop = pieces[index].read(|text| parse(text, *format, is_fjs))?;
                    shop.notes.extend(text.encoding.clone());
                    options.completed(shop)
                };
                each(pieces.iter().map(|piece| &*piece.name).collect(), "instances", &read)
            }
        }
    }
}

fn is_table(content: &Text, options: &ReadOptions) -> bool {
    let text = &*content.text;
    let has_numbers = lines::after_title(text).next().is_some_and(|line| line.is_numbers());
    // A comment above the size may well read `# job, machine, duration`.
    let opens_with_size = lines::all(text).next().is_some_and(|l| l.is_numbers() && l.width() == 2);
    let has_header = || heads(text).any(|head| holds_operations(&head.titles, &options.columns));
    // Without a header, its reader says which columns are missing.
    let has_cells = || {
        !has_numbers
            && !has_late_object(text)
            && lines::all(text).any(|line| line.text.contains([',', ';', '\t', '|']))
    };
    // Numbers between tabs may be a benchmark's, but not below as many titles.
    let has_titles = || {
        let mut widths = lines::all(text)
            .take(20)
            .map(|line| (line.is_numbers(), line.text.split('\t').count()));
        widths.next().is_some_and(|(is_numbers, width)| {
            !is_numbers && width > 2 && widths.all(|line| line.1 == width)
        })
    };
    !content.is_json()
        && !minizinc::recognise(text)
        && (!opens_with_size && has_header() || has_cells() || has_titles())
}

/// Whether JSON begins below the first line, which its reader will refuse.
fn has_late_object(text: &str) -> bool {
    lines::all(text).take(5).any(|line| line.text.starts_with('{'))
}

/// Reads one instance in a format other than a table's.
fn parse(text: &str, format: Option<InputFormat>, is_fjs: bool) -> Result<Shop, Problem> {
    let has_numbers = || lines::after_title(text).next().is_some_and(|line| line.is_numbers());
    match format {
        Some(InputFormat::Json) => json::parse(text),
        Some(InputFormat::Taillard) => taillard::parse(text),
        Some(InputFormat::Fjs) => fjs::parse(text),
        Some(InputFormat::Standard | InputFormat::Table) => standard::parse(text),
        None if input::is_json(text) || has_late_object(text) && !has_numbers() => {
            json::parse(text)
        }
        None if minizinc::recognise(text) => minizinc::parse(text),
        None => {
            let shop = if taillard::recognise(text) {
                taillard::parse(text)
            } else {
                fjs::or_standard(text, is_fjs)
            };
            shop.map_err(|problem| taillard::near_miss(text).unwrap_or(problem))
        }
    }
}
