//! From paths to a shop, with notes on how it was read.

use std::path::Path;

use jssp_common::formats::{ReadOptions, Shop, Source};
use jssp_common::{Instance, Objective};

use crate::error::Error;
use crate::note::{Note, Notes};
use crate::read_notes::{operation_longer_than_any_shift, what_was_read};

/// The files, or the tables in memory, that describe one shop. `-` is standard input.
#[derive(Clone, Debug)]
pub struct ShopFiles {
    /// The shop's own file or table, or the name of a built-in instance.
    pub shop: Source,
    /// How to read it, the tables beside it, and what to minimise.
    pub options: ReadOptions,
}

impl ShopFiles {
    /// One file or table, or a built-in instance, with nothing beside it.
    pub fn new(shop: impl Into<Source>) -> Self {
        Self { shop: shop.into(), options: ReadOptions::default() }
    }

    /// Every file that [`Self::read`] opens.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.options.sources().chain([&self.shop]).filter_map(Source::path)
    }

    /// Whether `path` names a built-in instance, and no file.
    pub fn is_built_in(path: &Path) -> Result<bool, Error> {
        Ok(built_in(path)?.is_some())
    }

    /// How many of its files, and of the `schedule` beside them, are standard input.
    pub fn stdin_count(&self, schedule: Option<&Path>) -> usize {
        self.paths().chain(schedule).filter(|path| is_stdin(path)).count()
    }

    /// Reads the shop and the tables beside it, and says how.
    pub fn read(&self, notes: Notes) -> Result<Shop, Error> {
        let name = self.shop.name();
        let built_in_instance = match self.shop.path() {
            Some(path) => built_in(path)?,
            None => None,
        };
        let mut how = Vec::new();
        let mut shop = match built_in_instance {
            Some(instance) => {
                how.push("built in".to_owned());
                self.options.complete(Shop::numbered(instance), &name)?
            }
            None => self.options.read(&self.shop)?,
        };
        how.extend_from_slice(shop.notes());
        notes(Note::Info(format!("read {name}: {}", what_was_read(&shop, &how))));
        for warning in shop.warnings() {
            notes(Note::Warning(format!("{name}: {warning}")));
        }
        if let Some(warning) = operation_longer_than_any_shift(&shop) {
            notes(Note::Warning(format!("{name}: {warning}")));
        }
        set_objective(&mut shop, self.options.objective, &name, notes)?;
        Ok(shop)
    }

    /// [`Self::read`] for a `plan` of the shop. If that fails and no start is given, it tries again
    /// with the start that the plan was made with.
    pub fn read_for(&self, plan: &Source, notes: Notes) -> Result<Shop, Error> {
        let error = match self.read(notes) {
            Ok(shop) => return Ok(shop),
            Err(error) => error,
        };
        // Standard input cannot be read twice.
        if self.options.start.is_some() || self.paths().any(is_stdin) {
            return Err(error);
        }
        let Some(start) = plan.planned_start() else { return Err(error) };
        let mut dated = self.clone();
        dated.options.start = Some(start);
        notes(Note::Info(format!("starting at {start}, as {} does", plan.name())));
        dated.read(notes)
    }

    /// What a chart calls the shop.
    pub fn title(&self) -> String {
        let file = self.shop.path().filter(|path| !is_stdin(path));
        match file.and_then(Path::file_stem) {
            Some(stem) => stem.to_string_lossy().into_owned(),
            None => "Schedule".to_owned(),
        }
    }
}

/// Sets the objective of the shop that messages call `name`.
pub(crate) fn set_objective(
    shop: &mut Shop,
    objective: Objective,
    name: &str,
    notes: Notes,
) -> Result<(), Error> {
    if objective.needs_due_dates() && !shop.instance().has_due_dates() {
        notes(Note::Warning(format!(
            "{name}: no job has a due date, so the objective `{objective}` is always 0"
        )));
    }
    shop.set_objective(objective).map_err(|cause| Error::Invalid(format!("{name}: {cause}")))
}

/// The built-in instance that `path` names, or `None` if it is a file.
pub(crate) fn built_in(path: &Path) -> Result<Option<Instance>, Error> {
    let is_absent = !is_stdin(path) && matches!(path.try_exists(), Ok(false));
    if !is_absent {
        return Ok(None);
    }
    let Some(name) = path.to_str() else { return Ok(None) };
    let instance = jssp_common::taillard(name);
    let looks_built_in = name.starts_with("ta") && !name.contains(['.', '/']);
    if instance.is_none() && looks_built_in {
        return Err(Error::Invalid(format!(
            "{name}: no such file; built in are ta01 to ta80, which `jssp eval` calls `taillard`"
        )));
    }
    Ok(instance)
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}
