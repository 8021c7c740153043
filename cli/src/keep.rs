//! `--keep` and `--now`: the earlier schedule that `solve` continues.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use jssp_common::formats::{Decimal, ScheduleFile, Shop};
use jssp_common::{Instance, JobId, MachineId, Placement, Time};
use jssp_solver::{Replan, ReplanError};

use crate::check::Wording;
use crate::process::bad_input;
use crate::shop_flags::{count, name};
use crate::terminal;

/// The most faults or jobs that one message lists.
const LISTED: usize = 10;

#[derive(clap::Args)]
pub struct KeepFlags {
    /// Re-plan: keep what this schedule starts before --now, and plan the rest from then
    #[arg(long, value_name = "SCHEDULE", requires = "now")]
    keep: Option<PathBuf>,
    /// The moment of re-planning, in the shop's unit of time
    #[arg(long, value_name = "T", requires = "keep", allow_negative_numbers = true)]
    now: Option<Decimal>,
}

/// An earlier schedule, and the moment up to which it holds.
pub struct Earlier {
    name: String,
    file: ScheduleFile,
    pub now: Time,
}

impl KeepFlags {
    pub fn path(&self) -> Option<&Path> {
        self.keep.as_deref()
    }

    pub fn read(&self, shop: &mut Shop) -> Result<Option<Earlier>> {
        let Some((path, now)) = self.path().zip(self.now) else { return Ok(None) };
        if now.is_negative() {
            return Err(bad_input(format!("--now {now}: the time must be 0 or later")));
        }
        let too_long = |_| bad_input(format!("--now {now}: times would have more than 15 digits"));
        // Either of the two may need a finer tick, which outdates what was read before.
        shop.ticks(now).map_err(too_long)?;
        let file = shop.read_schedule(path)?;
        Ok(Some(Earlier { name: name(path), file, now: shop.ticks(now).map_err(too_long)? }))
    }
}

impl Earlier {
    /// Splits the shop's work, and says what is not kept as one might expect.
    pub fn replan<'a>(&self, shop: &'a Shop) -> Result<Replan<'a>> {
        let Self { name, file, now } = self;
        let (wording, time) = (Wording { shop, file }, shop.time(*now));
        // A job or a step may leave the shop, finished or cancelled, unless it holds a machine.
        let lacks_job = |p: &Placement| p.job.index() >= shop.instance().job_count();
        let unplanned = unplanned(shop.instance(), file.placements());
        let has_left = |p: &Placement| {
            // A finished step that was only renumbered would be done twice.
            let is_done = p.end <= *now && !unplanned.contains(&(p.job, p.machine));
            (lacks_job(p) || file.foreign_step(p.job, p.operation).is_some())
                && (is_done || p.start >= *now)
        };
        let (gone, present): (Vec<_>, Vec<_>) =
            file.placements().iter().copied().partition(has_left);
        let replan = Replan::new(shop.instance(), &present, *now).map_err(|error| match error {
            ReplanError::Conflict(faults) => {
                let faults = list(faults.into_iter().map(|fault| wording.fault(fault)));
                bad_input(format!(
                    "{name}: what starts before {time} does not fit the shop:{faults}"
                ))
            }
            other => bad_input(format!("--now {time}: {other}")),
        })?;
        let mut gone: Vec<_> =
            gone.iter().map(|p| (p.job, (!lacks_job(p)).then_some(p.operation))).collect();
        gone.sort_unstable();
        gone.dedup();
        if !gone.is_empty() {
            let gone = list(gone.iter().map(|&(job, operation)| match operation {
                Some(operation) => wording.operation(job, operation),
                None => wording.job(job),
            }));
            terminal::note(format!("left out, as {name} has them and the shop does not:{gone}"));
        }
        if !replan.interrupted().is_empty() {
            let operations = replan.interrupted().iter();
            let operations = list(operations.map(|p| wording.operation(p.job, p.operation)));
            terminal::note(format!("will meet a stop, so given up now and run again:{operations}"));
        }
        let kept = count(replan.kept(), "operation");
        terminal::note(format!("keeping {kept} of {name}, and planning from {time}"));
        Ok(replan)
    }
}

/// The job and the machine of each operation that is not in `plan`.
fn unplanned(instance: &Instance, plan: &[Placement]) -> HashSet<(JobId, MachineId)> {
    let planned: HashSet<_> = plan.iter().map(|p| (p.job, p.operation)).collect();
    let all =
        instance.jobs().flat_map(|job| (0..).zip(instance.route(job)).map(move |at| (job, at)));
    let left = all.filter(|&(job, (operation, _))| !planned.contains(&(job, operation)));
    left.map(|(job, (_, step))| (job, step.machine)).collect()
}

/// An indented line for each of the first items.
fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(LISTED);
    let lines = items.take(LISTED).chain((more > 0).then(|| format!("and {more} more")));
    lines.map(|line| format!("\n  {line}")).collect()
}
