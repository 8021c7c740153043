//! The role that a user gives a column.

use std::str::FromStr;

use jssp_core::UnknownName;

use super::role::Role;

/// A column's role, as the user gives it. It parses from `ROLE=TITLE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub(crate) role: Role,
    pub(crate) title: String,
}

impl Column {
    /// The column with this `title` has the `role`, such as `job` or `unit-time`.
    pub fn new(role: &str, title: &str) -> Result<Self, UnknownName> {
        let name = role.trim().to_lowercase().replace(['_', ' '], "-");
        let Some(&known) = Role::OFFERED.iter().find(|known| known.name() == name) else {
            let choices = Role::OFFERED.iter().map(|known| known.name()).collect();
            return Err(jssp_core::internal::unknown_name("role", role, choices));
        };
        Ok(Self { role: known, title: title.trim().to_owned() })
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
