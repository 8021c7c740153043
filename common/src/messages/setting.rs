//! The options that messages recommend, and how each front end spells them.

use std::fmt;

use super::quoting::quoted;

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
    pub(crate) fn new(name: &'static str, value: impl fmt::Display) -> Self {
        Self { name, value: value.to_string() }
    }

    pub(crate) fn column(role: impl fmt::Display, title: &str) -> Self {
        Self::new("column", format!("{role}={title}"))
    }
}

/// How messages spell a [`Setting`], so that each front end can name its own flags or arguments.
#[derive(Clone, Copy, Debug)]
pub struct Dialect(fn(&Setting) -> String);

impl Dialect {
    /// One that writes each setting with this function.
    pub fn new(spell: fn(&Setting) -> String) -> Self {
        Self(spell)
    }

    /// A setting as the user would write it.
    pub(crate) fn spell(self, setting: &Setting) -> String {
        (self.0)(setting)
    }

    /// The option with this name and value, as the user would write it.
    pub(crate) fn say(self, name: &'static str, value: impl fmt::Display) -> String {
        self.spell(&Setting::new(name, value))
    }

    /// The option that gives a column a role, as the user would write it.
    pub(crate) fn column(self, role: impl fmt::Display, title: &str) -> String {
        self.spell(&Setting::column(role, title))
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
