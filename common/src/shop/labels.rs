//! What files call jobs and machines.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use unicode_normalization::UnicodeNormalization;

use super::decimal::Decimal;
use crate::messages::{quoted, visible};

/// What a file calls a job or a machine. It displays without control characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(untagged)]
pub enum Label<'a> {
    /// Its number in a numeric format.
    Number(u32),
    /// Its name in a table.
    Name(&'a str),
}

impl<'a> Label<'a> {
    /// As the file has it.
    pub(crate) fn text(self) -> Cow<'a, str> {
        match self {
            Self::Number(number) => number.to_string().into(),
            Self::Name(name) => name.into(),
        }
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => f.pad(&number.to_string()),
            Self::Name(name) => f.pad(&name.chars().map(visible).collect::<String>()),
        }
    }
}

/// The labels of all jobs, or of all machines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Labels {
    /// Consecutive numbers from `first`.
    Numbers {
        first: u32,
        count: usize,
    },
    Names(Names),
}

impl Labels {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers { count, .. } => *count,
            Self::Names(names) => names.all().len(),
        }
    }

    pub fn get(&self, position: u32) -> Label<'_> {
        match self {
            Self::Numbers { first, .. } => Label::Number(first + position),
            Self::Names(names) => Label::Name(&names.all()[position as usize]),
        }
    }

    pub fn find(&self, label: &str) -> Option<u32> {
        match self {
            Self::Numbers { first, count } => {
                let position = label.parse::<Decimal>().ok()?.whole()?.checked_sub(*first)?;
                ((position as usize) < *count).then_some(position)
            }
            Self::Names(names) => names.find(label),
        }
    }

    /// The names such as `007` or `12E3`, by the number that a spreadsheet saves in their place. A
    /// number that could stand for two names is left out. So is a name such as `1.10`, because
    /// `1.1` is likely to be another job.
    pub fn by_number(&self) -> HashMap<Decimal, &str> {
        let Self::Names(names) = self else { return HashMap::new() };
        let mut found = HashMap::new();
        for name in names.all().iter().filter(|name| !name.contains('.')) {
            if let Ok(number) = name.parse() {
                found.entry(number).and_modify(|only| *only = None).or_insert(Some(&**name));
            }
        }
        found.into_iter().filter_map(|(number, name)| Some((number, name?))).collect()
    }
}

/// Distinct names, numbered and spelled as they first appear.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    names: Vec<String>,
    /// By the [`appearance`] of each name.
    positions: HashMap<String, u32>,
}

impl Names {
    pub fn all(&self) -> &[String] {
        &self.names
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.positions.get(&*appearance(name)).copied()
    }

    /// The position of a name, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| {
            let position = self.names.len() as u32;
            self.names.push(name.to_owned());
            self.positions.insert(appearance(name).into_owned(), position);
            position
        })
    }

    /// A warning about the first two names that differ only as a typing slip would.
    pub fn look_alikes(&self, kind: &str) -> Option<String> {
        let mut seen = HashMap::new();
        for name in &self.names {
            let letters: String =
                name.trim_end_matches('.').nfkc().filter(|c| !c.is_whitespace()).collect();
            if let Some(first) = seen.insert(letters.to_lowercase(), name) {
                return Some(format!(
                    "{} and {} are taken as two {kind}",
                    quoted(first),
                    quoted(name)
                ));
            }
        }
        None
    }
}

/// Finds the names of one table in another, which may differ in case, spacing or leading zeros.
pub(crate) struct Lookup {
    exact: Names,
    /// By the [`loose_form`] of each name. It is none where two names have the same form.
    loose: HashMap<String, Option<u32>>,
}

impl Lookup {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut exact = Names::default();
        for name in names {
            exact.intern(name);
        }
        let mut loose = HashMap::new();
        for (position, name) in (0..).zip(exact.all()) {
            loose.entry(loose_form(name)).and_modify(|only| *only = None).or_insert(Some(position));
        }
        Self { exact, loose }
    }

    /// The position of a name among the distinct ones.
    pub fn find(&self, name: &str) -> Option<u32> {
        self.exact.find(name).or_else(|| *self.loose.get(&loose_form(name))?)
    }
}

/// A name without its case and its spaces, and a whole number without its leading zeros.
pub(crate) fn loose_form(name: &str) -> String {
    let whole = name.strip_suffix(".0").unwrap_or(name);
    if !whole.is_empty() && whole.bytes().all(|byte| byte.is_ascii_digit()) {
        return format!("{:0>1}", whole.trim_start_matches('0'));
    }
    appearance(name).chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect()
}

/// A name without the differences that nobody can see: spaces around it, the kind of a space, and
/// whether an accent is a character of its own.
fn appearance(name: &str) -> Cow<'_, str> {
    let name = name.trim();
    if name.is_ascii() {
        return name.into();
    }
    let plain = |c: char| if c.is_whitespace() && !c.is_ascii() { ' ' } else { c };
    name.nfc().filter(|&c| c != '\u{200b}').map(plain).collect()
}
