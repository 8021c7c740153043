//! From the names of sets, files and directories to the cases of an evaluation.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use jssp_common::formats::{ReadOptions, Shop, shop_files};
use jssp_common::{Constraint, Family, Objective, Size, taillard, taillard_names};

use super::case::Case;
use crate::error::Error;
use crate::generate::{generated_name, test_shop};
use crate::note::{Note, Notes};
use crate::read::built_in;

/// The name of the set of Taillard's 80 instances.
pub const TAILLARD: &str = "taillard";
/// The name of the set that a [`Suite`] describes.
pub const SYNTHETIC: &str = "synthetic";

/// A generated suite is held in memory, with at most this many operations.
const MAX_SUITE_OPERATIONS: u64 = 100_000_000;
const DEFAULT_COUNT: u64 = 100;
/// The seed of every generated suite, so that results can be compared.
const SUITE_SEED: u64 = 0;

/// The sizes of the generated suite, unless others are asked for.
pub fn synthetic_sizes() -> Vec<Size> {
    let sizes = "5x5 5x10 6x6 10x5 10x10 10x20 15x10 15x15 20x10 20x15 20x20 30x10 30x15 30x20 \
                 50x10 50x15 50x20 100x20";
    sizes.split(' ').map(|size| size.parse().expect("each of these is a size")).collect()
}

/// The set [`SYNTHETIC`]. What is left out has its default.
#[derive(Clone, Debug, Default)]
pub struct Suite {
    /// The generator; by default `uniform`.
    pub family: Option<Family>,
    /// The constraints of its shops. An objective that needs due dates adds them.
    pub constraints: Vec<Constraint>,
    /// By default the [`synthetic_sizes`].
    pub sizes: Vec<Size>,
    /// The instances of each size; by default 100.
    pub count: Option<u64>,
}

impl Suite {
    /// Whether everything is left out.
    pub fn is_default(&self) -> bool {
        let Self { family, constraints, sizes, count } = self;
        family.is_none() && constraints.is_empty() && sizes.is_empty() && count.is_none()
    }

    fn cases(&self, objective: Objective) -> Result<Vec<Case>, Error> {
        let generator = self.family.unwrap_or(Family::Uniform);
        let mut constraints = self.constraints.clone();
        if objective.needs_due_dates() {
            constraints.push(Constraint::DueDates);
        }
        let sizes = if self.sizes.is_empty() { synthetic_sizes() } else { self.sizes.clone() };
        Case::synthetic_with(generator, &constraints, &sizes, self.count.unwrap_or(DEFAULT_COUNT))
    }
}

impl Case {
    /// The instances of each set, for the objective of `options`. A set is [`TAILLARD`],
    /// [`SYNTHETIC`], or a file or a directory.
    pub fn of_sets(
        sets: &[PathBuf],
        suite: &Suite,
        options: &ReadOptions,
        notes: Notes,
    ) -> Result<Vec<Self>, Error> {
        let mut cases = Vec::new();
        for set in sets {
            cases.extend(match set.to_str() {
                Some(TAILLARD) => Self::taillard(),
                Some(SYNTHETIC) => suite.cases(options.objective)?,
                _ => read_cases(set, options, notes)?,
            });
        }
        cases.into_iter().map(|case| case.with_objective(options.objective, notes)).collect()
    }

    /// Taillard's 80 instances.
    pub fn taillard() -> Vec<Self> {
        let mut cases = Vec::new();
        for name in taillard_names() {
            if let Some(instance) = taillard(&name) {
                cases.push(Self::new(name, Shop::numbered(instance)));
            }
        }
        cases
    }

    /// The first `count` instances of each size that `jssp generate` writes with seed 0.
    pub fn synthetic(generator: Family, sizes: &[Size], count: u64) -> Result<Vec<Self>, Error> {
        Self::synthetic_with(generator, &[], sizes, count)
    }

    /// [`Self::synthetic`] with the constraints of a real shop.
    pub fn synthetic_with(
        generator: Family,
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
        let mut cases = Vec::new();
        for &size in sizes {
            for index in 0..count {
                let shop = test_shop(generator, size, constraints, SUITE_SEED, index)?;
                cases.push(Self::new(generated_name(generator, size, SUITE_SEED, index), shop));
            }
        }
        Ok(cases)
    }
}

/// Every instance of a file or of a directory's files, or a built-in one if no file has its name.
fn read_cases(path: &Path, options: &ReadOptions, notes: Notes) -> Result<Vec<Case>, Error> {
    if let Some(instance) = built_in(path)? {
        let name = path.display().to_string();
        let shop = options.complete(Shop::numbered(instance), &name)?;
        return Ok(vec![Case::new(name, shop)]);
    }
    let files = if path.is_dir() { shop_files(path)? } else { vec![path.to_owned()] };
    // Files such as `a.1` and `a.2` keep their extensions, as their stems are the same.
    let stems: HashSet<_> = files.iter().map(|file| file.file_stem()).collect();
    let stems_differ = stems.len() == files.len();

    let mut cases = Vec::new();
    for file in &files {
        let file_name = if stems_differ { file.file_stem() } else { file.file_name() };
        let file_name = file_name.unwrap_or(file.as_os_str()).to_string_lossy();
        let set = directory_name(file);
        for (own_name, shop) in options.read_all(&file.into())? {
            for warning in shop.warnings() {
                notes(Note::Warning(format!("{}: {warning}", file.display())));
            }
            let name = match own_name {
                Some(number) if number.parse::<u64>().is_ok() => format!("{file_name}-{number}"),
                Some(name) => name,
                None => file_name.to_string(),
            };
            cases.push(Case { set: set.clone(), ..Case::new(name, shop) });
        }
    }
    Ok(cases)
}

/// The name of the directory that holds `file`.
fn directory_name(file: &Path) -> Option<String> {
    let file = std::path::absolute(file).ok()?;
    Some(file.parent()?.file_name()?.to_str()?.to_owned())
}
