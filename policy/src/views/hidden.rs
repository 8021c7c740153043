//! The setting `policy.hide`: the features that read as zero, for an ablation.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize};

use super::registry::ViewHandle;

/// Each distinct list is allocated once and kept for the rest of the process. That lets a list,
/// and so a whole policy's specification, be `Copy`.
static LISTS: Mutex<BTreeSet<&'static [String]>> = Mutex::new(BTreeSet::new());

/// The names of the hidden features: sorted, and each once.
///
/// A name is a feature's full name, such as `node.clb`. The part after the dot is enough if no
/// other feature and no group of the view has that name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct HiddenFeatures(&'static [String]);

impl HiddenFeatures {
    pub const NONE: Self = Self(&[]);

    pub fn new(mut names: Vec<String>) -> Self {
        names.sort();
        names.dedup();
        let mut lists = LISTS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = lists.get(names.as_slice()) {
            return Self(known);
        }
        let kept: &'static [String] = names.leak();
        lists.insert(kept);
        Self(kept)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The place of each hidden feature in a node's row, or else what is wrong with the names.
    pub(crate) fn columns(self, view: ViewHandle) -> Result<Vec<usize>, String> {
        if self.is_empty() {
            return Ok(Vec::new());
        }
        let features = view.feature_names();
        let mut columns = Vec::new();
        let mut unknown = Vec::new();
        for name in self.0 {
            match column_of(name, &features) {
                Some(column) => columns.push(column),
                None => unknown.push(format!("`{name}`")),
            }
        }
        if unknown.is_empty() {
            return Ok(columns);
        }
        Err(format!(
            "policy.hide = {:?}: the `{view}` view has no single feature named {}; choose from {}",
            self.0,
            unknown.join(" or "),
            features.join(", ")
        ))
    }
}

impl<'de> Deserialize<'de> for HiddenFeatures {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::new)
    }
}

/// The position among the full names of `features` of the only one that `name` can mean.
fn column_of(name: &str, features: &[String]) -> Option<usize> {
    let mut matches = Vec::new();
    for (column, full_name) in features.iter().enumerate() {
        let (group, short_name) = full_name.split_once('.')?;
        if name == group {
            return None;
        }
        if name == full_name || name == short_name {
            matches.push(column);
        }
    }
    match matches[..] {
        [column] => Some(column),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hidden(names: &[&str]) -> HiddenFeatures {
        HiddenFeatures::new(names.iter().map(|&name| name.to_owned()).collect())
    }

    #[test]
    fn order_and_repeats_do_not_matter() {
        assert_eq!(hidden(&["progress", "clb", "clb"]), hidden(&["clb", "progress"]));
        assert_eq!(hidden(&[]), HiddenFeatures::NONE);
    }

    #[test]
    fn every_feature_of_every_view_is_found_by_its_full_name() {
        for view in [ViewHandle::FOCUS, ViewHandle::FULL, ViewHandle::SHOP] {
            for (column, name) in view.feature_names().iter().enumerate() {
                assert_eq!(hidden(&[name]).columns(view), Ok(vec![column]));
            }
        }
    }

    #[test]
    fn a_short_name_must_have_one_meaning() {
        let features = ["is.machine", "machine.load", "machine.slack", "job.slack"];
        let features = features.map(String::from);
        assert_eq!(column_of("load", &features), Some(1));
        assert_eq!(column_of("slack", &features), None);
        assert_eq!(column_of("machine", &features), None);
    }

    #[test]
    fn an_unknown_name_is_refused_with_the_choices() {
        let refusal = hidden(&["clb", "cbl"]).columns(ViewHandle::FULL).unwrap_err();
        assert!(refusal.contains("named `cbl`; choose from node.clb, node.sched"), "{refusal}");
    }
}
