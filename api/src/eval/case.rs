//! An instance of an evaluation, with the value that its gap is measured from.

use std::path::Path;

use jssp_common::formats::{Shop, read_best_known};
use jssp_common::internal::gap;
use jssp_common::{Objective, Time, Value, known_bounds, objective_bound};

use crate::error::Error;
use crate::note::{Note, Notes};
use crate::read::set_objective;

/// One instance of an evaluation.
pub struct Case {
    /// What results call it.
    pub name: String,
    /// The instance, with its unit of time.
    pub shop: Shop,
    /// The value that its gap is measured from, in the shop's own unit.
    pub reference: f64,
    /// Whether `reference` is a best known value, and not the computed lower bound.
    pub is_known: bool,
    /// The name of its file's directory.
    pub(super) set: Option<String>,
}

impl Case {
    /// Its reference is the best known value of a classic benchmark, or else the lower bound.
    pub fn new(name: String, shop: Shop) -> Self {
        let best_known = known_bounds(shop.instance()).map(|known| known.best_known);
        let reference = best_known.unwrap_or_else(|| objective_bound(shop.instance()));
        let reference = shop.value_as_f64(reference);
        Self { name, shop, reference, is_known: best_known.is_some(), set: None }
    }

    /// The same instance with another objective, and the reference for that.
    pub fn with_objective(mut self, objective: Objective, notes: Notes) -> Result<Self, Error> {
        let is_unchanged = objective == self.shop.instance().objective();
        // This also warns of a lack of due dates, so it is called even if nothing changes.
        set_objective(&mut self.shop, objective, &self.name, notes)?;
        if is_unchanged {
            return Ok(self);
        }
        Ok(Self { set: self.set, ..Self::new(self.name, self.shop) })
    }

    /// Jobs and machines.
    pub fn size(&self) -> (usize, usize) {
        (self.shop.instance().job_count(), self.shop.instance().machine_count())
    }

    /// How far a value of its objective lies above the reference, in percent.
    pub fn gap(&self, value: Value) -> f64 {
        gap(self.shop.value_as_f64(value), self.reference)
    }
}

/// The mean of the cases' gaps, in percent.
pub fn mean_gap(cases: &[Case], makespans: &[Time]) -> f64 {
    let gaps = cases.iter().zip(makespans).map(|(case, &makespan)| case.gap(makespan));
    gaps.sum::<f64>() / cases.len() as f64
}

/// Takes the references from a table of best known values, for the cases that it names. A row whose
/// `set` is the name of the case's directory comes before a row without one.
pub fn apply_bounds(path: &Path, cases: &mut [Case], notes: Notes) -> Result<(), Error> {
    let best_known = read_best_known(path)?;
    let mut is_used = false;
    for case in cases {
        let in_set =
            case.set.as_ref().and_then(|set| best_known.get(&format!("{set}/{}", case.name)));
        if let Some(&value) = in_set.or(best_known.get(&case.name)) {
            case.reference = value;
            case.is_known = true;
            is_used = true;
        }
    }
    if !is_used {
        notes(Note::Warning(format!("{} names none of these instances", path.display())));
    }
    Ok(())
}
