//! What to read, and what a user can say about it.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::error::quoted;
use super::table::Role;
use super::{DateOrder, InputFormat, LocalTime, Unit};
use crate::{Objective, UnknownName};

/// One cell of a table in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field<'a> {
    /// Nothing.
    Blank,
    /// Text. On reading, it may also spell a number or a date.
    Text(Cow<'a, str>),
    /// A number. On reading, NaN is a blank.
    Number(f64),
    /// A date with a time of day.
    Moment(LocalTime),
    /// The day of this moment, without a time.
    Date(LocalTime),
}

/// A table in memory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rows<'a> {
    /// The title of each column.
    pub titles: Vec<String>,
    /// The rows below the titles.
    pub rows: Vec<Vec<Field<'a>>>,
}

impl<'a> Rows<'a> {
    /// A table of these titles and rows.
    pub fn new(titles: Vec<String>, rows: Vec<Vec<Field<'a>>>) -> Self {
        Self { titles, rows }
    }
}

/// Where a shop or one of its tables comes from. Messages use the name of what is in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A file, or standard input if the path is `-`.
    File(PathBuf),
    /// A name, and the content of a file.
    Bytes(String, Vec<u8>),
    /// A name, and a table.
    Rows(String, Rows<'static>),
}

impl Source {
    /// Its path, if it is a file.
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => super::source::name(path),
            Self::Bytes(name, _) | Self::Rows(name, _) => name.clone(),
        }
    }
}

impl<P: Into<PathBuf>> From<P> for Source {
    fn from(path: P) -> Self {
        Self::File(path.into())
    }
}

/// A column's role, as the user gives it. It parses from `ROLE=TITLE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub(super) role: Role,
    pub(super) title: String,
}

impl Column {
    /// The column with this `title` has the `role`, such as `job` or `unit-time`.
    pub fn new(role: &str, title: &str) -> Result<Self, UnknownName> {
        let name = role.trim().to_lowercase().replace(['_', ' '], "-");
        let choices = || Role::OFFERED.iter().map(|role| role.name()).collect();
        let unknown = || crate::internal::unknown_name("role", role, choices());
        let role = Role::OFFERED.iter().find(|role| role.name() == name).ok_or_else(unknown)?;
        Ok(Self { role: *role, title: title.trim().to_owned() })
    }
}

impl FromStr for Column {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('=').filter(|(_, title)| !title.trim().is_empty());
        let (role, title) = parts.ok_or("write ROLE=TITLE, as in job=Order")?;
        Self::new(role, title).map_err(|unknown| unknown.to_string())
    }
}

/// An option that a message recommends, such as `column` with the value `job=Auftrag`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// `column`, `start`, `unit`, `date-order`, `instance`, `orders`, `machines`, `changeovers` or
    /// `calendar`.
    pub name: &'static str,
    /// Its value, or a word in capitals that stands for one.
    pub value: String,
}

impl Setting {
    pub(super) fn new(name: &'static str, value: impl fmt::Display) -> Self {
        Self { name, value: value.to_string() }
    }

    pub(super) fn column(role: Role, title: &str) -> Self {
        Self::new("column", format!("{role}={title}"))
    }
}

/// How messages spell a [`Setting`], so that each front end can name its own flags or arguments.
#[derive(Clone, Copy, Debug)]
pub struct Dialect(pub(super) fn(&Setting) -> String);

impl Dialect {
    /// One that writes each setting with this function.
    pub fn new(spell: fn(&Setting) -> String) -> Self {
        Self(spell)
    }

    pub(super) fn say(self, name: &'static str, value: impl fmt::Display) -> String {
        self.0(&Setting::new(name, value))
    }

    pub(super) fn column(self, role: Role, title: &str) -> String {
        self.0(&Setting::column(role, title))
    }
}

impl Default for Dialect {
    fn default() -> Self {
        Self(|setting| format!("the option {} {}", setting.name, quoted(&setting.value)))
    }
}

/// Shops are equal whatever the wording of their messages.
impl PartialEq for Dialect {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Dialect {}

/// How to read a shop, and the tables that go with it.
///
/// ```
/// use jssp_common::formats::{ReadOptions, Source};
///
/// let table = "Auftrag;Platz;Menge;min/Stk\nA-17;Säge;50;2\n";
/// let mut options = ReadOptions::default();
/// for column in ["job=Auftrag", "machine=Platz", "quantity=Menge", "unit-time=min/Stk"] {
///     options.columns.push(column.parse()?);
/// }
/// let shop = options.read(&Source::Bytes("orders".into(), table.into()))?;
/// assert_eq!((shop.instance().total_work(), shop.unit()), (100, Some("min")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The shop's format; without one, the content decides.
    pub format: Option<InputFormat>,
    /// Which instance of a file of many, or which sheet: its name, or its number from 1.
    pub instance: Option<String>,
    /// Each applies to every table that has its title.
    pub columns: Vec<Column>,
    /// Orders, which the shop's table gives the routings of.
    pub orders: Option<Source>,
    /// How many there are of each machine, or which machines make up a group.
    pub machines: Option<Source>,
    /// Changeover times between families.
    pub changeovers: Option<Source>,
    /// Shifts and holidays, which make breaks.
    pub calendars: Vec<Source>,
    /// Stops.
    pub downtime: Vec<Source>,
    /// The date and time of the moment 0.
    pub start: Option<LocalTime>,
    /// The unit of the times whose titles name none.
    pub unit: Option<Unit>,
    /// The order of day and month, where the dates do not show it.
    pub date_order: Option<DateOrder>,
    /// What the shop is to minimise. A column that this does not need is never refused.
    pub objective: Objective,
    /// How messages name these options.
    pub dialect: Dialect,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            format: None,
            instance: None,
            columns: Vec::new(),
            orders: None,
            machines: None,
            changeovers: None,
            calendars: Vec::new(),
            downtime: Vec::new(),
            start: None,
            unit: None,
            date_order: None,
            objective: Objective::Makespan,
            dialect: Dialect::default(),
        }
    }
}

impl ReadOptions {
    /// Every table beside the shop's own.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        let single = [&self.orders, &self.machines, &self.changeovers].into_iter().flatten();
        single.chain(&self.calendars).chain(&self.downtime)
    }

    /// Follows a message's advice. It fails if the setting is no value, or there already.
    pub(super) fn adopt(&mut self, Setting { name, value }: &Setting) -> Option<()> {
        let is_new = match *name {
            "column" => {
                let column = value.parse().ok().filter(|column| !self.columns.contains(column))?;
                self.columns.push(column);
                true
            }
            "start" => self.start.replace(value.parse().ok()?).is_none(),
            "unit" => self.unit.replace(value.parse().ok()?).is_none(),
            "date-order" => self.date_order.replace(value.parse().ok()?).is_none(),
            "instance" => self.instance.replace(value.clone()).is_none(),
            _ => false,
        };
        is_new.then_some(())
    }
}
