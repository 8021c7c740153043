//! The instances of an evaluation, each with the makespan that its gap is measured from.

use std::collections::HashSet;
use std::path::Path;

use jssp_common::formats::{Shop, read_best_known, read_shop, shop_files};
use jssp_common::{Family, Size, Time, known_bounds, lower_bound, taillard, taillard_names};

use crate::read::built_in;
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
    /// Whether `reference` is a best known makespan, and not the computed lower bound.
    pub is_known: bool,
}

/// The sizes of the generated suite, unless others are asked for.
pub fn synthetic_sizes() -> Vec<Size> {
    let sizes = "5x5 5x10 6x6 10x5 10x10 10x20 15x10 15x15 20x10 20x15 20x20 30x10 30x15 30x20 \
                 50x10 50x15 50x20 100x20";
    sizes.split(' ').filter_map(|size| size.parse().ok()).collect()
}

impl Case {
    fn new(name: String, shop: Shop) -> Self {
        let known = known_bounds(shop.instance()).map(|known| known.best_known);
        let reference = shop.time_as_f64(known.unwrap_or_else(|| lower_bound(shop.instance())));
        Self { name, shop, reference, is_known: known.is_some() }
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
        let operations: u64 = sizes.iter().map(|size| size.operations() as u64).sum();
        if operations.saturating_mul(count) > MAX_SUITE_OPERATIONS {
            return Err(Error::Invalid(format!(
                "a suite may have {MAX_SUITE_OPERATIONS} operations at most"
            )));
        }
        let case = |size: Size, index| {
            let shop = Shop::numbered(family.test_instance(size, 0, index));
            Self::new(format!("{family}-{size}-s0-{index:03}"), shop)
        };
        Ok(sizes.iter().flat_map(|&size| (0..count).map(move |index| case(size, index))).collect())
    }

    /// A file, the files of a directory, or a built-in instance if no file has its name.
    pub fn read(path: &Path, notes: Notes) -> Result<Vec<Self>, Error> {
        if let Some(instance) = built_in(path)? {
            return Ok(vec![Self::new(path.display().to_string(), Shop::numbered(instance))]);
        }
        let files = if path.is_dir() { shop_files(path)? } else { vec![path.to_owned()] };
        // `a.1` and `a.2` keep their endings.
        let stems: HashSet<_> = files.iter().map(|file| file.file_stem()).collect();
        let part = if stems.len() == files.len() { Path::file_stem } else { Path::file_name };
        let case = |file: &std::path::PathBuf| {
            let name = part(file).unwrap_or(file.as_os_str()).to_string_lossy();
            let shop = read_shop(file, None)?;
            for warning in shop.warnings() {
                notes(Note::Warning(format!("{}: {warning}", file.display())));
            }
            Ok(Self::new(name.into_owned(), shop))
        };
        files.iter().map(case).collect()
    }

    /// Jobs and machines.
    pub fn size(&self) -> (usize, usize) {
        (self.shop.instance().job_count(), self.shop.instance().machine_count())
    }

    /// In percent.
    pub fn gap(&self, makespan: Time) -> f64 {
        if self.reference == 0.0 {
            return 0.0;
        }
        100.0 * (self.shop.time_as_f64(makespan) / self.reference - 1.0)
    }
}

/// Takes the best known makespans of a table, for the cases that it names.
pub fn apply_bounds(path: &Path, cases: &mut [Case], notes: Notes) -> Result<(), Error> {
    let (makespans, mut used) = (read_best_known(path)?, false);
    for case in cases {
        if let Some(&makespan) = makespans.get(&case.name) {
            (case.reference, case.is_known, used) = (makespan, true, true);
        }
    }
    if !used {
        notes(Note::Warning(format!("{} names none of these instances", path.display())));
    }
    Ok(())
}
