//! The instances of an evaluation, each with the value that its gap is measured from.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use jssp_common::formats::{ReadOptions, Shop, read_best_known, shop_files};
use jssp_common::{
    Constraint, Family, Objective, Size, Value, known_bounds, objective_bound, taillard,
    taillard_names,
};

use crate::generate::test_shop;
use crate::read::{aim, built_in};
use crate::{Error, Note, Notes};

/// A generated suite is held in memory, with at most this many operations.
const MAX_SUITE_OPERATIONS: u64 = 100_000_000;

/// One instance of an evaluation.
pub struct Case {
    /// What results call it.
    pub name: String,
    /// The instance, with its unit of time.
    pub shop: Shop,
    /// In the shop's own unit.
    pub reference: f64,
    /// Whether `reference` is a best known value, and not the computed lower bound.
    pub is_known: bool,
    /// The name of its file's directory.
    set: Option<String>,
}

/// The sizes of the generated suite, unless others are asked for.
pub fn synthetic_sizes() -> Vec<Size> {
    let sizes = "5x5 5x10 6x6 10x5 10x10 10x20 15x10 15x15 20x10 20x15 20x20 30x10 30x15 30x20 \
                 50x10 50x15 50x20 100x20";
    sizes.split(' ').filter_map(|size| size.parse().ok()).collect()
}

/// The set `synthetic`. What is left out has its default.
#[derive(Clone, Debug, Default)]
pub struct Suite {
    /// By default `uniform`.
    pub family: Option<Family>,
    /// The rules of a real shop that it has. An objective that needs due dates brings them.
    pub constraints: Vec<Constraint>,
    /// By default the [`synthetic_sizes`].
    pub sizes: Vec<Size>,
    /// The instances of each size; by default 100.
    pub count: Option<u64>,
}

impl Case {
    /// The instances of each set, for the objective of `options`. A set is `taillard`, the
    /// `synthetic` suite, or a file or a directory.
    pub fn of_sets(
        sets: &[PathBuf],
        suite: &Suite,
        options: &ReadOptions,
        notes: Notes,
    ) -> Result<Vec<Self>, Error> {
        let (mut cases, mut constraints) = (Vec::new(), suite.constraints.clone());
        constraints.extend(options.objective.needs_due_dates().then_some(Constraint::DueDates));
        for set in sets {
            cases.extend(match set.to_str() {
                Some("taillard") => Self::taillard(),
                Some("synthetic") => Self::synthetic_with(
                    suite.family.unwrap_or(Family::Uniform),
                    &constraints,
                    &if suite.sizes.is_empty() { synthetic_sizes() } else { suite.sizes.clone() },
                    suite.count.unwrap_or(100),
                )?,
                _ => Self::read(set, options, notes)?,
            });
        }
        cases.into_iter().map(|case| case.with_objective(options.objective, notes)).collect()
    }

    /// Its reference is the best known value of a classic benchmark, or else the lower bound.
    pub fn new(name: String, shop: Shop) -> Self {
        let known = known_bounds(shop.instance()).map(|known| known.best_known);
        let reference =
            shop.value_as_f64(known.unwrap_or_else(|| objective_bound(shop.instance())));
        Self { name, shop, reference, is_known: known.is_some(), set: None }
    }

    /// The same instance with another objective, and the reference for that.
    pub fn with_objective(mut self, objective: Objective, notes: Notes) -> Result<Self, Error> {
        let is_aimed = objective == self.shop.instance().objective();
        aim(&mut self.shop, objective, &self.name, notes)?;
        if is_aimed {
            return Ok(self);
        }
        Ok(Self { set: self.set, ..Self::new(self.name, self.shop) })
    }

    /// Taillard's 80 instances.
    pub fn taillard() -> Vec<Self> {
        let case = |name: String| {
            taillard(&name).map(|instance| Self::new(name, Shop::numbered(instance)))
        };
        taillard_names().filter_map(case).collect()
    }

    /// The first `count` instances of each size that `jssp generate` writes with seed 0.
    pub fn synthetic(family: Family, sizes: &[Size], count: u64) -> Result<Vec<Self>, Error> {
        Self::synthetic_with(family, &[], sizes, count)
    }

    /// [`Self::synthetic`] with the rules of a real shop.
    pub fn synthetic_with(
        family: Family,
        constraints: &[Constraint],
        sizes: &[Size],
        count: u64,
    ) -> Result<Vec<Self>, Error> {
        let operations: u64 = sizes.iter().map(|size| size.operations() as u64).sum();
        if operations.saturating_mul(count) > MAX_SUITE_OPERATIONS {
            return Err(Error::Invalid(format!(
                "a suite may have {MAX_SUITE_OPERATIONS} operations at most"
            )));
        }
        let case = |size: Size, index| {
            let shop = test_shop(family, size, constraints, 0, index)?;
            Ok(Self::new(format!("{family}-{size}-s0-{index:03}"), shop))
        };
        sizes.iter().flat_map(|&size| (0..count).map(move |index| case(size, index))).collect()
    }

    /// Every instance of a file or of a directory's files, or a built-in one if no file has its name.
    fn read(path: &Path, options: &ReadOptions, notes: Notes) -> Result<Vec<Self>, Error> {
        if let Some(instance) = built_in(path)? {
            let name = path.display().to_string();
            let shop = options.complete(Shop::numbered(instance), &name)?;
            return Ok(vec![Self::new(name, shop)]);
        }
        let files = if path.is_dir() { shop_files(path)? } else { vec![path.to_owned()] };
        // `a.1` and `a.2` keep their endings.
        let stems: HashSet<_> = files.iter().map(|file| file.file_stem()).collect();
        let part = if stems.len() == files.len() { Path::file_stem } else { Path::file_name };
        let mut cases = Vec::new();
        for file in &files {
            let stem = part(file).unwrap_or(file.as_os_str()).to_string_lossy();
            let set = std::path::absolute(file).ok();
            let set = set.and_then(|file| Some(file.parent()?.file_name()?.to_str()?.to_owned()));
            for (own, shop) in options.read_all(&file.into())? {
                for warning in shop.warnings() {
                    notes(Note::Warning(format!("{}: {warning}", file.display())));
                }
                let name = match own {
                    Some(number) if number.parse::<u64>().is_ok() => format!("{stem}-{number}"),
                    own => own.unwrap_or_else(|| stem.to_string()),
                };
                cases.push(Self { set: set.clone(), ..Self::new(name, shop) });
            }
        }
        Ok(cases)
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

/// In percent. It is infinite above a reference of 0.
pub(super) fn gap(value: f64, reference: f64) -> f64 {
    if value == reference { 0.0 } else { 100.0 * (value / reference - 1.0) }
}

/// Takes the best known values of a table, for the cases that it names. Its `set` is a directory.
pub fn apply_bounds(path: &Path, cases: &mut [Case], notes: Notes) -> Result<(), Error> {
    let (values, mut used) = (read_best_known(path)?, false);
    for case in cases {
        let in_set = case.set.as_ref().and_then(|set| values.get(&format!("{set}/{}", case.name)));
        if let Some(&value) = in_set.or(values.get(&case.name)) {
            (case.reference, case.is_known, used) = (value, true, true);
        }
    }
    if !used {
        notes(Note::Warning(format!("{} names none of these instances", path.display())));
    }
    Ok(())
}
