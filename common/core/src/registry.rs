//! Extensions that a program registers by name, such as generators, views and rewards.

use std::sync::{PoisonError, RwLock};

use crate::names::{UnknownName, unknown_name};

/// Why an extension cannot be registered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegistrationError {
    /// Another extension of the same kind has this name.
    #[error("there is already a {kind} named `{name}`")]
    NameTaken {
        /// What was being registered, such as "generator".
        kind: &'static str,
        /// The name that it asked for.
        name: &'static str,
    },
    /// The name is empty, or has a character that names may not have.
    #[error("`{name}` cannot name a {kind}: use lower-case letters, digits and hyphens")]
    MalformedName {
        /// What was being registered, such as "generator".
        kind: &'static str,
        /// The name that it asked for.
        name: &'static str,
    },
}

/// The implementations of one trait that this process knows, each under a name of its own.
///
/// Keep it in a `static LazyLock`. Entries are never removed, so they are `&'static`.
pub struct Registry<T: ?Sized + 'static> {
    /// What errors call an entry, such as "generator".
    kind: &'static str,
    name_of: fn(&T) -> &'static str,
    /// The built-in entries, and then the others in the order of their registration.
    entries: RwLock<Vec<&'static T>>,
    built_in_count: usize,
}

impl<T: ?Sized> Registry<T> {
    /// A registry that starts with the `built_in` entries. `name_of` gives an entry's name.
    pub fn new(
        kind: &'static str,
        name_of: fn(&T) -> &'static str,
        built_in: Vec<&'static T>,
    ) -> Self {
        Self { kind, name_of, built_in_count: built_in.len(), entries: RwLock::new(built_in) }
    }

    /// Keeps `entry` for the rest of the process, unless its name is malformed or taken.
    pub fn register(&self, entry: Box<T>) -> Result<(), RegistrationError> {
        let name = (self.name_of)(&entry);
        if !is_well_formed(name) {
            return Err(RegistrationError::MalformedName { kind: self.kind, name });
        }
        // A panic under the lock cannot leave the list half changed, so poison means nothing.
        let mut entries = self.entries.write().unwrap_or_else(PoisonError::into_inner);
        if entries.iter().any(|other| (self.name_of)(other) == name) {
            return Err(RegistrationError::NameTaken { kind: self.kind, name });
        }
        entries.push(Box::leak(entry));
        Ok(())
    }

    /// The entry called `name`, or an error that lists all the names.
    pub fn find(&self, name: &str) -> Result<&'static T, UnknownName> {
        let mut choices = Vec::new();
        for entry in self.all() {
            let choice = (self.name_of)(entry);
            if choice == name {
                return Ok(entry);
            }
            choices.push(choice);
        }
        Err(unknown_name(self.kind, name, choices))
    }

    /// Every entry, with the built-in ones first.
    pub fn all(&self) -> Vec<&'static T> {
        self.entries.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The entries that were added by [`Self::register`].
    pub fn registered(&self) -> Vec<&'static T> {
        self.all().split_off(self.built_in_count)
    }

    /// Whether the registry started with an entry called `name`.
    pub fn is_built_in(&self, name: &str) -> bool {
        let built_in = &self.all()[..self.built_in_count];
        built_in.iter().any(|entry| (self.name_of)(entry) == name)
    }
}

/// Whether `name` is safe in a flag, a comma-separated list and a file's name.
fn is_well_formed(name: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
    !name.is_empty() && name.chars().all(is_allowed)
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Colour(&'static str);

    fn colours() -> Registry<Colour> {
        Registry::new("colour", |colour| colour.0, vec![&Colour("red")])
    }

    #[test]
    fn a_registered_entry_is_found_and_listed_after_the_built_in_ones() {
        let colours = colours();
        colours.register(Box::new(Colour("sky-2"))).unwrap();
        assert_eq!(colours.find("sky-2").unwrap().0, "sky-2");
        assert_eq!(colours.registered().len(), 1);
        assert!(colours.is_built_in("red"));
        assert!(!colours.is_built_in("sky-2"));
        let error = colours.find("blue").err().unwrap();
        assert_eq!(error.to_string(), "unknown colour `blue`; choose from red, sky-2");
    }

    #[test]
    fn a_taken_or_malformed_name_is_refused() {
        let colours = colours();
        let kind = "colour";
        let taken = colours.register(Box::new(Colour("red")));
        assert_eq!(taken, Err(RegistrationError::NameTaken { kind, name: "red" }));
        for name in ["", "Red", "dark red", "dark_red", "rosé"] {
            let malformed = colours.register(Box::new(Colour(name)));
            assert_eq!(malformed, Err(RegistrationError::MalformedName { kind, name }));
        }
        assert!(colours.registered().is_empty());
    }
}
