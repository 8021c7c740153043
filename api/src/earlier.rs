//! The earlier schedule that a task continues or improves.

use std::str::FromStr;

use jssp_common::formats::{Decimal, LocalTime, ScheduleFile, Shop, Source};
use jssp_common::{Time, check};
use jssp_solver::{Reconciled, Replan, ReplanError};

use crate::error::Error;
use crate::note::{Note, Notes};
use crate::text::{count, date_or_time, list};
use crate::wording::Wording;

/// The moment of re-planning.
#[derive(Clone, Copy, Debug)]
pub enum Now {
    /// In the shop's unit of time.
    Time(Decimal),
    /// For a shop that has a start.
    Date(LocalTime),
}

impl FromStr for Now {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let why_no_number = match text.parse() {
            Ok(time) => return Ok(Self::Time(time)),
            Err(cause) => cause,
        };
        match text.parse() {
            Ok(date) => Ok(Self::Date(date)),
            Err(_) => Err(format!("{why_no_number}, or a date such as 2026-03-06T14:00")),
        }
    }
}

/// An earlier schedule of the shop.
pub struct EarlierSchedule {
    /// What messages call it.
    name: String,
    file: ScheduleFile,
    /// What starts before this moment is kept. Without one, the schedule is only a starting point.
    pub now: Option<Time>,
}

/// Reads a schedule's file, unless it contradicts itself.
fn read_consistent(shop: &mut Shop, source: &Source) -> Result<ScheduleFile, Error> {
    let file = shop.schedule_from(source)?;
    if !file.contradictions().is_empty() {
        let contradictions = list(file.contradictions().iter().cloned());
        return Err(Error::Invalid(format!("{}:{contradictions}", source.name())));
    }
    Ok(file)
}

impl EarlierSchedule {
    /// Reads a schedule that is kept up to `now`.
    pub fn to_keep(shop: &mut Shop, source: &Source, now: Now) -> Result<Self, Error> {
        let now = match now {
            Now::Time(time) => time,
            Now::Date(date) => shop.time_of(date)?,
        };
        let refuse = |cause: &str| Error::Moment { now, cause: cause.to_owned() };
        if now.is_negative() {
            return Err(refuse("the time must be 0 or later"));
        }
        let too_long = |_| refuse("times would have more than 15 digits");
        let now_in_ticks = shop.ticks(now).map_err(too_long)?;
        shop.extend_calendar(now_in_ticks)?;
        let file = read_consistent(shop, source)?;
        // The last two steps may have made the shop's tick finer, so the moment is converted again.
        let now_in_ticks = shop.ticks(now).map_err(too_long)?;
        Ok(Self { name: source.name(), file, now: Some(now_in_ticks) })
    }

    /// Reads a schedule that the solver starts from.
    pub fn to_improve(shop: &mut Shop, source: &Source) -> Result<Self, Error> {
        let name = source.name();
        let file = read_consistent(shop, source)?;
        let instance = shop.instance();
        if file.placements().iter().all(|placement| placement.operation_in(instance).is_none()) {
            return Err(Error::Invalid(format!("{name}: none of its operations is in the shop")));
        }
        Ok(Self { name, file, now: None })
    }

    /// What the solver has to plan, with notes on what it keeps.
    pub fn replan<'a>(&self, shop: &'a Shop, notes: Notes) -> Result<Replan<'a>, Error> {
        match self.now {
            Some(now) => self.replan_from(now, shop, notes),
            None => Ok(self.replan_all(shop, notes)),
        }
    }

    fn replan_all<'a>(&self, shop: &'a Shop, notes: Notes) -> Replan<'a> {
        let Self { name, file, .. } = self;
        let faults = check(shop.instance(), file.placements());
        if faults.is_empty() {
            notes(Note::Info(format!("starting from {name}")));
        } else {
            let faults = Wording { shop, file }.fault_list(faults);
            notes(Note::Warning(format!(
                "{name} is not feasible, so only its machines and its order are followed:{faults}"
            )));
        }
        Replan::from_plan(shop.instance(), file.placements())
    }

    fn replan_from<'a>(
        &self,
        now: Time,
        shop: &'a Shop,
        notes: Notes,
    ) -> Result<Replan<'a>, Error> {
        let Self { name, file, .. } = self;
        if shop.start().is_some() && file.placements().iter().any(|placement| placement.start < 0) {
            return Err(Error::Invalid(format!(
                "{name} begins before the shop's start: keep the start that it was made with, and \
                 move only the moment of re-planning"
            )));
        }
        let Reconciled { present, left_out, .. } = Reconciled::new(shop.instance(), file, now);
        let replan = Replan::new(shop.instance(), &present, now)
            .map_err(|cause| self.replan_error(cause, now, shop))?;

        let wording = Wording { shop, file };
        if !left_out.is_empty() {
            let gone = list(left_out.iter().map(|&(job, operation)| match operation {
                Some(operation) => wording.operation(job, operation),
                None => wording.job(job),
            }));
            notes(Note::Info(format!("left out, as {name} has them and the shop does not:{gone}")));
        }
        if !replan.interrupted().is_empty() {
            let operations =
                list(replan.interrupted().iter().map(|&one| wording.operation_of(one)));
            notes(Note::Info(format!(
                "will meet a stop, so given up now and run again:{operations}"
            )));
        }
        let kept = count(replan.kept(), "operation");
        notes(Note::Info(format!(
            "keeping {kept} of {name}, and planning from {}",
            shop.time(now)
        )));
        Ok(replan)
    }

    fn replan_error(&self, cause: ReplanError, now: Time, shop: &Shop) -> Error {
        let Self { name, file, .. } = self;
        let ReplanError::Conflict(faults) = cause else {
            return Error::Moment { now: shop.time(now), cause: cause.to_string() };
        };
        let faults = Wording { shop, file }.fault_list(faults);
        let now = date_or_time(shop, now);
        Error::Invalid(format!(
            "{name}: what starts before {now} does not fit the shop:{faults}\nif started work has \
             changed, correct it in the plan as well as in the shop"
        ))
    }
}
