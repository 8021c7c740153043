//! Names that stand for several machines, such as `Lathe` for `Lathe #1` and `Lathe #2`.

use std::collections::HashMap;

use super::labels::{Names, loose_form};
use crate::messages::listed;

/// The machines that each name in a table of machines stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MachineGroups {
    /// The machines of each name, by its [`loose_form`].
    members: HashMap<String, Vec<String>>,
    /// The names that stand for several machines, or for none.
    several: Vec<String>,
}

impl MachineGroups {
    /// Adds machines to those that a name stands for.
    pub fn add(&mut self, name: &str, machines: &[String]) {
        let members = self.members.entry(loose_form(name)).or_default();
        if members.is_empty() && machines.len() != 1 {
            self.several.push(name.to_owned());
        }
        members.extend_from_slice(machines);
    }

    /// Whether the table of machines has this name.
    pub fn knows(&self, name: &str) -> bool {
        !self.members.is_empty() && self.members.contains_key(&loose_form(name))
    }

    /// The machines that a name stands for: itself, unless the table of machines says otherwise.
    pub fn members<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let expansion = self.expansion(name);
        let itself = expansion.is_none().then_some(name);
        expansion.unwrap_or_default().iter().map(String::as_str).chain(itself)
    }

    /// The machines of a name in the table of machines, unless they are just that machine itself.
    fn expansion(&self, name: &str) -> Option<&[String]> {
        // Most shops have no groups, and the loose form of a name takes time to make.
        if self.members.is_empty() {
            return None;
        }
        let key = loose_form(name);
        match &self.members.get(&key)?[..] {
            [only] if loose_form(only) == key => None,
            members => Some(members),
        }
    }

    /// A warning about counts that change nothing, as a slip in a name would cause.
    pub fn unused(&self, machines: &Names) -> Option<String> {
        let is_idle = |name: &&str| {
            self.members(name).next().is_some_and(|first| machines.find(first).is_none())
        };
        let idle = listed(self.several.iter().map(String::as_str).filter(is_idle))?;
        Some(format!("no operation uses {idle} of the table of machines"))
    }

    /// Leaves each machine in each group once, where it first appears.
    pub fn remove_repeated_members(&mut self) {
        for members in self.members.values_mut() {
            let mut distinct = Names::default();
            for member in members.iter() {
                distinct.intern(member);
            }
            *members = distinct.all().to_vec();
        }
    }
}
