//! The arguments that `solve` and `check` share, and the shop that they become.

use std::path::{Path, PathBuf};

use anyhow::Result;
use jssp_common::formats::{InputFormat, Shop, read_shop};
use jssp_common::{Instance, Stop};

use crate::process::bad_input;
use crate::solver_flags::one_of;
use crate::terminal;

#[derive(clap::Args)]
pub struct ShopFlags {
    /// A table (CSV, TSV, xlsx), a benchmark file, `-` for stdin, or the built-in ta01 to ta80
    shop: PathBuf,
    /// The shop's format [default: by its content]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(InputFormat::ALL))]
    input_format: Option<InputFormat>,
    /// A table of stops, with the columns machine, start and end; may be repeated
    #[arg(long, value_name = "FILE")]
    downtime: Vec<PathBuf>,
}

impl ShopFlags {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.downtime.iter().chain([&self.shop]).map(PathBuf::as_path)
    }

    /// Reads the shop and its downtime, and says how. `schedule` is the command's other input.
    pub fn read(&self, schedule: Option<&Path>) -> Result<Shop> {
        if self.files().chain(schedule).filter(|&path| is_stdin(path)).count() > 1 {
            return Err(bad_input("only one file can be `-`, standard input"));
        }
        let mut shop = match built_in(&self.shop)? {
            Some(instance) => Shop::numbered(instance),
            None => read_shop(&self.shop, self.input_format)?,
        };
        for path in &self.downtime {
            shop.read_downtime(path)?;
        }
        let how = if shop.notes().is_empty() { "built in".into() } else { shop.notes().join("; ") };
        terminal::note(format!("read {}: {} ({how})", name(&self.shop), contents(&shop)));
        for warning in shop.warnings().iter().chain(&longer_than_any_shift(&shop)) {
            terminal::note(format!("warning: {}: {warning}", name(&self.shop)));
        }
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

/// The built-in instance that `path` names, or `None` if it is a file.
pub fn built_in(path: &Path) -> Result<Option<Instance>> {
    let is_absent = !is_stdin(path) && matches!(path.try_exists(), Ok(false));
    let Some(name) = path.to_str().filter(|_| is_absent) else { return Ok(None) };
    match jssp_common::taillard(name) {
        None if name.starts_with("ta") && !name.contains(['.', '/']) => Err(bad_input(format!(
            "{name}: no such file; built in are ta01 to ta80, which `jssp eval` calls `taillard`"
        ))),
        instance => Ok(instance),
    }
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call a file.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// Such as `1 job` or `2 jobs`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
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
        let mut route = instance.route(job).iter();
        let step = route.find(|s| longest[s.machine.index()].is_some_and(|l| s.duration > l))?;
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
    let counts = [
        (instance.job_count(), "job"),
        (instance.machine_count(), "machine"),
        (instance.operations().len(), "operation"),
        (instance.jobs().filter(|&job| instance.release(job) > 0).count(), "release time"),
        (instance.downtime().len(), "stop"),
    ];
    let counts = counts.into_iter().filter(|&(number, _)| number > 0);
    counts.map(|(number, noun)| count(number, noun)).collect::<Vec<_>>().join(", ")
}
