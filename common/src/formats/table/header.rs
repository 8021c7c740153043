//! Which column is which.

use super::Cell;
use crate::formats::error::{Place, Problem, quoted};

/// Whether a table must have a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Need {
    Required,
    Optional,
    /// A header with this column is that of another kind of table, named here.
    Foreign(&'static str),
}

/// A column that a reader looks for.
pub(in crate::formats) struct Column {
    pub name: &'static str,
    pub need: Need,
    /// Other titles, in lower case and run together, with spaces between them. The name beats
    /// every group, and each group beats the next.
    pub synonyms: &'static [&'static str],
}

impl Column {
    /// How well a title fits, if at all; the smallest is the best.
    fn rank(&self, title: &Title) -> Option<(usize, bool)> {
        // `Machine` beats `Machine hours`.
        let is_amiss = title.unit.is_some() && matches!(self.name, "job" | "machine");
        Some((self.wording_rank(title)?, is_amiss))
    }

    fn wording_rank(&self, title: &Title) -> Option<usize> {
        let groups = || [&self.name].into_iter().chain(self.synonyms);
        let has = |group: &str, key: &str| group.split_whitespace().any(|known| known == key);
        // `job` beats `job id`, and `job name`.
        let plain = groups().position(|group| has(group, &title.key)).map(|rank| 3 * rank);
        plain.or_else(|| {
            let (stem, penalty) = title.stem()?;
            groups().position(|group| has(group, stem)).map(|rank| 3 * rank + penalty)
        })
    }
}

const UNITS: [(&str, &str); 6] = [
    ("ms", "ms milliseconds"),
    ("s", "s sec secs second seconds"),
    ("min", "m min mins minute minutes"),
    ("h", "h hr hrs hour hours"),
    ("d", "d day days"),
    ("wk", "wk week weeks"),
];

/// The unit of time that a word in lower case names.
pub(super) fn unit_of(word: &str) -> Option<&'static str> {
    let known = UNITS.iter().find(|(_, spellings)| spellings.split(' ').any(|s| s == word));
    known.map(|(unit, _)| *unit)
}

/// A header's cell.
struct Title {
    column: usize,
    text: String,
    /// Its letters and digits in lower case, without a unit or anything in brackets.
    key: String,
    unit: Option<&'static str>,
}

impl Title {
    fn new(cell: &Cell) -> Self {
        let text: String = cell.text.chars().take(100).collect();
        let lower = text.to_lowercase();
        let (name, remark) = lower.split_once(['(', '[']).unwrap_or((&lower, ""));
        let words = |text| -> Vec<&str> {
            str::split(text, |c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect()
        };
        let mut name = words(name);
        let last_word = name.last().and_then(|word| unit_of(word));
        if last_word.is_some() && name.len() > 1 {
            name.pop();
            name.pop_if(|word| *word == "in");
        }
        let unit = words(remark).into_iter().find_map(unit_of).or(last_word);
        Self { column: cell.column, key: name.concat(), unit, text }
    }

    /// The key without a word such as `id`, and how much less it then counts.
    fn stem(&self) -> Option<(&str, usize)> {
        let endings = ["id", "no", "nr", "num", "number", "code", "index"].map(|word| (word, 1));
        let mut endings = endings.into_iter().chain([("name", 2), ("s", 2)]);
        endings.find_map(|(ending, penalty)| Some((self.key.strip_suffix(ending)?, penalty)))
    }
}

/// The titles of a table, and the columns that they were taken for.
pub(in crate::formats) struct Header {
    place: Place,
    found: Vec<(&'static str, Title)>,
    others: Vec<Title>,
    width: usize,
}

impl Header {
    fn find(&self, column: &str) -> Option<&Title> {
        self.found.iter().find(|(name, _)| *name == column).map(|(_, title)| title)
    }

    pub(super) fn position(&self, column: &str) -> Option<usize> {
        self.find(column).map(|title| title.column)
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// A column's title as the file has it.
    pub fn title(&self, column: &str) -> Option<&str> {
        self.find(column).map(|title| &*title.text)
    }

    /// A column's title in lower case and run together.
    pub fn key(&self, column: &str) -> Option<&str> {
        self.find(column).map(|title| &*title.key)
    }

    /// The titles that no column was found under, with their positions.
    pub(super) fn others(&self) -> impl Iterator<Item = (usize, &str)> {
        self.others.iter().map(|title| (title.column, &*title.text))
    }

    /// The positions of the other columns that are titled as holding a unit.
    pub(super) fn unit_columns(&self) -> impl Iterator<Item = usize> {
        let is_unit = |title: &&Title| title.key.contains("unit") || title.key.ends_with("uom");
        self.others.iter().filter(is_unit).map(|title| title.column)
    }

    /// Whether the column of units at `position` names no subject, or one of `columns`.
    pub(super) fn gives_unit_of(&self, position: usize, columns: &[&str]) -> bool {
        let subject = |key: &str| {
            let fillers = ["unitofmeasure", "unitof", "units", "unit", "uom", "time"];
            fillers.iter().fold(key.to_owned(), |key, filler| key.replace(filler, ""))
        };
        let keys = columns.iter().filter_map(|column| self.key(column));
        let mut subjects = keys.chain(columns.iter().copied()).chain([""]).map(subject);
        let title = self.others.iter().find(|title| title.column == position);
        title.is_some_and(|title| subjects.any(|known| known == subject(&title.key)))
    }

    /// The unit of time on which the titles of `columns` agree with the `known` one.
    pub(super) fn unit(
        &self,
        columns: &[&str],
        mut known: Option<&'static str>,
    ) -> Result<Option<&'static str>, Problem> {
        for title in columns.iter().filter_map(|column| self.find(column)) {
            if let (Some(unit), Some(known)) = (title.unit, known)
                && unit != known
            {
                let title = quoted(&title.text);
                let cause = format!("{title} is in {unit}, other times in {known}: use one unit");
                return Err(self.place.problem(cause));
            }
            known = known.or(title.unit);
        }
        Ok(known)
    }
}

/// The search for a header, which remembers the nearest miss.
pub(super) struct Search {
    columns: &'static [Column],
    nearest: Option<Header>,
}

impl Search {
    pub fn new(columns: &'static [Column]) -> Self {
        Self { columns, nearest: None }
    }

    fn required(&self) -> impl Iterator<Item = &'static str> {
        self.columns.iter().filter(|column| column.need == Need::Required).map(|column| column.name)
    }

    fn missing(&self, header: &Header) -> Vec<&'static str> {
        self.required().filter(|name| header.find(name).is_none()).collect()
    }

    /// What shows that a header is that of another kind of table.
    fn foreign(&self, header: &Header) -> Option<String> {
        self.columns.iter().find_map(|column| {
            let Need::Foreign(kind) = column.need else { return None };
            let title = quoted(header.title(column.name)?);
            Some(format!("with the column {title} this is {kind}; if it is not, remove the column"))
        })
    }

    /// The header, if this row is one.
    pub fn try_row(&mut self, place: Place, cells: &[Cell]) -> Result<Option<Header>, Problem> {
        let width = cells.last().map_or(0, |cell| cell.column + 1);
        let others = cells.iter().map(Title::new).collect();
        let mut header = Header { place, found: Vec::new(), others, width };
        let mut doubt = None;
        for column in self.columns {
            let titles = header.others.iter().enumerate();
            let mut ranked: Vec<_> =
                titles.filter_map(|(index, title)| Some((column.rank(title)?, index))).collect();
            ranked.sort_unstable();
            if let [(best, first), (next, second), ..] = ranked[..]
                && best == next
            {
                let [first, second] = [first, second].map(|i| quoted(&header.others[i].text));
                let name = column.name;
                doubt = Some(format!("both {first} and {second} could be the {name}: rename one"));
            }
            if let Some(&(_, index)) = ranked.first() {
                header.found.push((column.name, header.others.remove(index)));
            }
        }
        let missing = self.missing(&header).len();
        if missing == 0 && self.foreign(&header).is_none() {
            return doubt.map_or(Ok(Some(header)), |doubt| Err(place.problem(doubt)));
        }
        let is_nearer = self.nearest.as_ref().is_none_or(|old| missing < self.missing(old).len());
        if is_nearer && !header.found.is_empty() {
            self.nearest = Some(header);
        }
        Ok(None)
    }

    /// Why no row was a header.
    pub fn failure(&self) -> Problem {
        let all = self.required().collect::<Vec<_>>().join(", ");
        let Some(header) = &self.nearest else {
            return Problem::new(format!("found no header with the columns {all}"));
        };
        let missing = self.missing(header).join("` or `");
        header.place.problem(match self.foreign(header) {
            Some(cause) if missing.is_empty() => cause,
            _ => format!("the header has no column `{missing}`; it needs {all}"),
        })
    }
}
