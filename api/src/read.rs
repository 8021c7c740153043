//! From paths to a shop, with notes on how it was read.

use std::path::{Path, PathBuf};

use jssp_common::formats::{InputFormat, Shop, read_shop};
use jssp_common::{Instance, Objective, Operation, Stop};

use crate::text::count;
use crate::{Error, Note, Notes};

/// The files that describe one shop. `-` is standard input.
#[derive(Clone, Debug)]
pub struct ShopFiles {
    /// The shop's own file, or the name of a built-in instance.
    pub shop: PathBuf,
    /// Its format; without one, the content decides.
    pub format: Option<InputFormat>,
    /// Tables of stops.
    pub downtime: Vec<PathBuf>,
    /// What to minimise.
    pub objective: Objective,
}

impl ShopFiles {
    /// One file, or a built-in instance, with nothing beside it.
    pub fn new(shop: impl Into<PathBuf>) -> Self {
        Self {
            shop: shop.into(),
            format: None,
            downtime: Vec::new(),
            objective: Objective::Makespan,
        }
    }

    /// Every file that [`Self::read`] opens.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.downtime.iter().chain([&self.shop]).map(PathBuf::as_path)
    }

    /// Reads the shop and its downtime, and says how.
    pub fn read(&self, notes: Notes) -> Result<Shop, Error> {
        let mut shop = match built_in(&self.shop)? {
            Some(instance) => Shop::numbered(instance),
            None => read_shop(&self.shop, self.format)?,
        };
        for path in &self.downtime {
            shop.read_downtime(path)?;
        }
        let name = name(&self.shop);
        let how = if shop.notes().is_empty() { "built in".into() } else { shop.notes().join("; ") };
        notes(Note::Info(format!("read {name}: {} ({how})", contents(&shop))));
        for warning in shop.warnings().iter().chain(&longer_than_any_shift(&shop)) {
            notes(Note::Warning(format!("{name}: {warning}")));
        }
        aim(&mut shop, self.objective, &name, notes)?;
        Ok(shop)
    }

    /// What a chart calls the shop.
    pub fn title(&self) -> String {
        match self.shop.file_stem().filter(|_| !is_stdin(&self.shop)) {
            Some(stem) => stem.to_string_lossy().into_owned(),
            None => "Schedule".to_owned(),
        }
    }
}

/// Sets the objective of the shop that messages call `name`.
pub(crate) fn aim(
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
    let Some(name) = path.to_str().filter(|_| is_absent) else { return Ok(None) };
    match jssp_common::taillard(name) {
        None if name.starts_with("ta") && !name.contains(['.', '/']) => {
            Err(Error::Invalid(format!(
                "{name}: no such file; built in are ta01 to ta80, which `jssp eval` calls `taillard`"
            )))
        }
        instance => Ok(instance),
    }
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call a file.
pub(crate) fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// A warning about the first operation that fits nowhere in its machine's calendar.
fn longer_than_any_shift(shop: &Shop) -> Option<String> {
    /// Fewer stops than this are single events.
    const CALENDAR: usize = 3;
    let instance = shop.instance();
    let mut longest = vec![None; instance.machine_count()];
    for stops in instance.downtime().chunk_by(|a, b| a.machine == b.machine) {
        let shifts = stops.windows(2).map(|pair: &[Stop]| pair[1].start - pair[0].end);
        let shifts = shifts.chain([stops[0].start]);
        longest[stops[0].machine.index()] = shifts.max().filter(|_| stops.len() >= CALENDAR);
    }
    instance.jobs().find_map(|job| {
        let fits_nowhere =
            |s: &Operation| longest[s.machine.index()].is_some_and(|l| s.duration > l);
        let mut route = instance.operations_of(job).map(|id| instance.options(id));
        let step = route.find(|options| options.iter().all(fits_nowhere))?[0];
        Some(format!(
            "job `{}` needs machine `{}` for {}, which fits between none of its stops, so it waits \
             until the last is over; split it into shorter operations",
            shop.job(job),
            shop.machine(step.machine),
            shop.time(step.duration)
        ))
    })
}

fn contents(shop: &Shop) -> String {
    let instance = shop.instance();
    let operations = || instance.jobs().flat_map(|job| instance.operations_of(job));
    let counts = [
        (instance.job_count(), "job"),
        (instance.machine_count(), "machine"),
        (instance.operations().len(), "operation"),
        (instance.jobs().filter(|&job| instance.release(job) > 0).count(), "release time"),
        (operations().map(|id| instance.options(id).len() - 1).sum(), "alternative"),
        (operations().filter(|&id| instance.wait(id) > 0).count(), "wait"),
        (instance.jobs().filter_map(|job| instance.due(job)).count(), "due date"),
        (instance.jobs().map(|job| instance.after(job).len()).sum(), "component"),
        (instance.changeovers().len(), "changeover"),
        (instance.machines().map(|machine| instance.breaks(machine).len()).sum(), "break"),
        (instance.downtime().len(), "stop"),
    ];
    let counts = counts.into_iter().filter(|&(number, _)| number > 0);
    counts.map(|(number, noun)| count(number, noun)).collect::<Vec<_>>().join(", ")
}
