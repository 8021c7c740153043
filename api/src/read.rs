//! From paths to a shop, with notes on how it was read.

use std::path::Path;

use jssp_common::formats::{ReadOptions, Shop, Source};
use jssp_common::{Instance, Objective, Operation, Stop};

use crate::text::count;
use crate::{Error, Note, Notes};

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

    /// Reads the shop and the tables beside it, and says how.
    pub fn read(&self, notes: Notes) -> Result<Shop, Error> {
        let name = self.shop.name();
        let (mut shop, mut how) = match self.shop.path().map(built_in).transpose()?.flatten() {
            Some(instance) => (
                self.options.complete(Shop::numbered(instance), &name)?,
                vec!["built in".to_owned()],
            ),
            None => (self.options.read(&self.shop)?, Vec::new()),
        };
        how.extend_from_slice(shop.notes());
        notes(Note::Info(format!("read {name}: {}{}", contents(&shop), laid_out(&how))));
        for warning in shop.warnings().iter().chain(&longer_than_any_shift(&shop)) {
            notes(Note::Warning(format!("{name}: {warning}")));
        }
        aim(&mut shop, self.options.objective, &name, notes)?;
        Ok(shop)
    }

    /// [`Self::read`] for a `plan` of the shop, whose start counts if the shop needs one.
    pub fn read_for(&self, plan: &Source, notes: Notes) -> Result<Shop, Error> {
        let error = match self.read(notes) {
            Err(error) if self.options.start.is_none() && !self.paths().any(is_stdin) => error,
            outcome => return outcome,
        };
        let Some(start) = plan.planned_start() else { return Err(error) };
        let mut dated = self.clone();
        dated.options.start = Some(start);
        notes(Note::Info(format!("starting at {start}, as {} does", plan.name())));
        dated.read(notes)
    }

    /// What a chart calls the shop.
    pub fn title(&self) -> String {
        let file = self.shop.path().filter(|path| !is_stdin(path));
        file.and_then(Path::file_stem)
            .map_or("Schedule".into(), |stem| stem.to_string_lossy().into())
    }
}

/// A few phrases in brackets; of more, the first, and then a line for each.
fn laid_out(phrases: &[String]) -> String {
    const SHORT: usize = 80;
    match phrases {
        [] => String::new(),
        _ if phrases.concat().len() <= SHORT => format!(" ({})", phrases.join("; ")),
        [first, rest @ ..] => {
            rest.iter().fold(format!(" ({first})"), |text, line| text + "\n  " + line)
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
    // A calendar has as many breaks as any plan could meet.
    let breaks = instance.machines().map(|machine| instance.breaks(machine).len()).sum();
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
        (if shop.calendar_end().is_some() { 0 } else { breaks }, "break"),
        (instance.downtime().len(), "stop"),
    ];
    let counts = counts.into_iter().filter(|&(number, _)| number > 0);
    counts.map(|(number, noun)| count(number, noun)).collect::<Vec<_>>().join(", ")
}
