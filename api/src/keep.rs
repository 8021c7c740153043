//! The earlier schedule that a task continues.

use std::str::FromStr;

use jssp_common::formats::{Decimal, LocalTime, ScheduleFile, Shop, Source};
use jssp_common::{Time, check};
use jssp_solver::{Reconciled, Replan, ReplanError};

use crate::text::{count, list, when};
use crate::wording::Wording;
use crate::{Error, Note, Notes};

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
        let refuse = |cause| format!("{cause}, or a date such as 2026-03-06T14:00");
        let date = |cause| text.parse().map(Self::Date).map_err(|_| refuse(cause));
        text.parse().map(Self::Time).or_else(date)
    }
}

/// An earlier schedule, and the moment up to which it holds, if any of it is kept.
pub struct Earlier {
    name: String,
    file: ScheduleFile,
    pub now: Option<Time>,
}

fn read(shop: &mut Shop, source: &Source) -> Result<ScheduleFile, Error> {
    let file = shop.schedule_from(source)?;
    match file.contradictions() {
        [] => Ok(file),
        all => Err(Error::Invalid(format!("{}:{}", source.name(), list(all.iter().cloned())))),
    }
}

impl Earlier {
    pub fn read(shop: &mut Shop, source: &Source, now: Now) -> Result<Self, Error> {
        let now = match now {
            Now::Time(time) => time,
            Now::Date(date) => shop.time_of(date)?,
        };
        let refuse = |cause: &str| Error::Moment { now, cause: cause.to_owned() };
        if now.is_negative() {
            return Err(refuse("the time must be 0 or later"));
        }
        let too_long = |_| refuse("times would have more than 15 digits");
        // Each of these may need a finer tick, which outdates what was read before.
        let from = shop.ticks(now).map_err(too_long)?;
        shop.extend_calendar(from)?;
        let file = read(shop, source)?;
        Ok(Self { name: source.name(), file, now: Some(shop.ticks(now).map_err(too_long)?) })
    }

    pub fn read_whole(shop: &mut Shop, source: &Source) -> Result<Self, Error> {
        let (name, file) = (source.name(), read(shop, source)?);
        if file
            .placements()
            .iter()
            .all(|placement| placement.operation_in(shop.instance()).is_none())
        {
            return Err(Error::Invalid(format!("{name}: none of its operations is in the shop")));
        }
        Ok(Self { name, file, now: None })
    }

    fn start<'a>(&self, shop: &'a Shop, notes: Notes) -> Replan<'a> {
        let Self { name, file, .. } = self;
        let faults = check(shop.instance(), file.placements());
        notes(if faults.is_empty() {
            Note::Info(format!("starting from {name}"))
        } else {
            let faults = list(faults.into_iter().map(|fault| Wording { shop, file }.fault(fault)));
            Note::Warning(format!(
                "{name} is not feasible, so only its machines and its order are followed:{faults}"
            ))
        });
        Replan::from_plan(shop.instance(), file.placements())
    }

    /// Splits the shop's work, and says what is not kept as one might expect.
    pub fn replan<'a>(&self, shop: &'a Shop, notes: Notes) -> Result<Replan<'a>, Error> {
        let Self { name, file, now: Some(now) } = self else { return Ok(self.start(shop, notes)) };
        let (wording, time) = (Wording { shop, file }, shop.time(*now));
        if shop.start().is_some() && file.placements().iter().any(|placement| placement.start < 0) {
            return Err(Error::Invalid(format!(
                "{name} begins before the shop's start: keep the start that it was made with, and \
                 move only the moment of re-planning"
            )));
        }
        let Reconciled { present, left_out, .. } = Reconciled::new(shop.instance(), file, *now);
        let replan = Replan::new(shop.instance(), &present, *now).map_err(|error| match error {
            ReplanError::Conflict(faults) => {
                let faults = list(faults.into_iter().map(|fault| wording.fault(fault)));
                Error::Invalid(format!(
                    "{name}: what starts before {} does not fit the shop:{faults}\nif started work \
                     has changed, correct it in the plan as well as in the shop",
                    when(shop, *now)
                ))
            }
            other => Error::Moment { now: time, cause: other.to_string() },
        })?;
        let note = |text| notes(Note::Info(text));
        if !left_out.is_empty() {
            let gone = list(left_out.iter().map(|&(job, operation)| match operation {
                Some(operation) => wording.operation(job, operation),
                None => wording.job(job),
            }));
            note(format!("left out, as {name} has them and the shop does not:{gone}"));
        }
        if !replan.interrupted().is_empty() {
            let operations = replan.interrupted().iter();
            let operations = list(operations.map(|p| wording.operation(p.job, p.operation)));
            note(format!("will meet a stop, so given up now and run again:{operations}"));
        }
        let kept = count(replan.kept(), "operation");
        note(format!("keeping {kept} of {name}, and planning from {time}"));
        Ok(replan)
    }
}
