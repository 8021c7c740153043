//! Names that stand for several machines, such as `Lathe` for `Lathe #1` and `Lathe #2`.

use std::collections::HashMap;

use super::labels::{Names, loose_form};
use crate::messages::listed;

/// The machines that each name in a table of machines stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MachineGroups {
    /// By the loose form of the name.
    members: HashMap<String, Vec<String>>,
    /// The names that stand for other than one machine.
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

    pub fn knows(&self, name: &str) -> bool {
        !self.members.is_empty() && self.members.contains_key(&loose_form(name))
    }

    /// The machines that a name stands for: itself, unless the table of machines says otherwise.
    pub fn members<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let members =
            if self.members.is_empty() { None } else { self.members.get(&loose_form(name)) };
        let members =
            members.filter(|all| all.len() != 1 || loose_form(&all[0]) != loose_form(name));
        members.into_iter().flatten().map(String::as_str).chain(members.is_none().then_some(name))
    }

    /// A warning about counts that change nothing, as a slip in a name would cause.
    pub fn unused(&self, machines: &Names) -> Option<String> {
        let is_idle = |name: &&String| {
            self.members(name).next().is_some_and(|first| machines.find(first).is_none())
        };
        listed(self.several.iter().filter(is_idle).map(String::as_str))
            .map(|names| format!("no operation uses {names} of the table of machines"))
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
