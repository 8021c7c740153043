//! Simulating a shop: from settings in its own unit of time to an [`Outlook`].

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

use jssp_common::Time;
use jssp_common::formats::{Shop, Source};
use jssp_solver::{Disturbances, Outcomes, Simulation};

use crate::check::feasible_schedule;
use crate::error::Error;
use crate::note::{Note, Notes};
use crate::outlook::{Conditions, Outlook};
use crate::solvers::NamedSolver;

/// What decides, in a simulation, which operation runs where and when.
#[derive(Clone, Debug)]
pub enum PlanOrPolicy {
    /// A feasible schedule, whose machines and order are kept.
    Plan(Source),
    /// A rule, a model or any other policy, which decides as things happen.
    Policy(NamedSolver),
}

/// How to simulate a shop.
#[derive(Clone, Debug)]
pub struct SimulationSettings {
    /// A plan or a policy.
    pub dispatcher: PlanOrPolicy,
    /// In the shop's own unit of time.
    pub disturbances: Disturbances,
    /// How often the shop is simulated.
    pub runs: NonZeroUsize,
    /// With the same seed, every plan and policy meets the same random disturbances.
    pub seed: u64,
}

impl SimulationSettings {
    /// Simulates the shop. `on_progress` is called with the share of the runs that is done.
    pub fn simulate(
        &self,
        mut shop: Shop,
        notes: Notes,
        cancelled: &AtomicBool,
        on_progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Outlook, Error> {
        if self.disturbances == Disturbances::default() {
            notes(Note::Info("no disturbance is on, so luck plays no part".to_owned()));
        }
        let dispatcher = match &self.dispatcher {
            PlanOrPolicy::Plan(plan) => format!("the plan {}, in its order", plan.name()),
            PlanOrPolicy::Policy(named) => {
                format!("policy {}, deciding as things happen", named.name_for(&shop, notes))
            }
        };
        let conditions =
            Conditions { dispatcher, disturbances: self.disturbances, seed: self.seed };
        loop {
            let outcomes = self.run_all(&mut shop, cancelled, on_progress)?;
            let last_end = outcomes.makespans().into_iter().fold(0.0, f64::max).ceil() as Time;
            match shop.calendar_end() {
                // A run that goes past the calendar's end meets no more breaks, so it ends too early.
                Some(end) if last_end > end => {
                    lengthen_calendar(&mut shop, end, last_end.saturating_mul(2))?;
                }
                _ => return Ok(Outlook::new(shop, conditions, &outcomes)),
            }
        }
    }

    fn run_all(
        &self,
        shop: &mut Shop,
        cancelled: &AtomicBool,
        on_progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Outcomes, Error> {
        let outcomes = match &self.dispatcher {
            PlanOrPolicy::Plan(source) => {
                // The plan is read first, as that may make the shop's tick finer.
                let plan = feasible_schedule(shop, source)?;
                self.simulation(shop)?.watched(cancelled, on_progress).of_plan(&plan)?
            }
            PlanOrPolicy::Policy(named) => {
                self.simulation(shop)?.watched(cancelled, on_progress).of_policy(&named.solver)?
            }
        };
        Ok(outcomes)
    }

    /// The solver's simulation, whose disturbances are in ticks.
    fn simulation<'a>(&self, shop: &Shop) -> Result<Simulation<'a>, Error> {
        let ticks_per_unit = (1.0 / shop.time_as_f64(1)).round();
        let mut disturbances = self.disturbances;
        disturbances.arrival_noise *= ticks_per_unit;
        if let Some((mean_up, mean_repair)) = &mut disturbances.breakdowns {
            *mean_up *= ticks_per_unit;
            *mean_repair *= ticks_per_unit;
        }
        Ok(Simulation::new(shop.instance(), disturbances, self.runs, self.seed)?)
    }
}

/// Lays out the shop's breaks from its calendar's `old_end` towards `wanted_end`. It is an error if
/// the calendar gets no longer.
fn lengthen_calendar(shop: &mut Shop, old_end: Time, wanted_end: Time) -> Result<(), Error> {
    // The ends are compared in the shop's unit, since a longer calendar may need a finer tick.
    let old_end = shop.time_as_f64(old_end);
    shop.extend_calendar(wanted_end)?;
    match shop.calendar_end() {
        Some(end) if shop.time_as_f64(end) > old_end => Ok(()),
        _ => {
            let cause = "the calendar leaves too little room to work under these disturbances";
            Err(Error::Invalid(cause.to_owned()))
        }
    }
}
