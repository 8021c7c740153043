//! Simulating a shop: from settings in its own unit to an [`Outlook`].

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

use jssp_common::Time;
use jssp_common::formats::{Shop, Source};
use jssp_solver::{Disturbances, Outcomes, Simulation};

use crate::check::feasible;
use crate::outlook::Outlook;
use crate::{Error, NamedSolver, Note, Notes};

/// Who decides what runs where and when.
#[derive(Clone, Debug)]
pub enum Dispatcher {
    /// A feasible schedule, whose machines and order are kept.
    Plan(Source),
    /// A rule or a model, which decides as things happen.
    Policy(NamedSolver),
}

/// What to simulate.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// A plan or a policy.
    pub dispatcher: Dispatcher,
    /// In the shop's own unit of time.
    pub disturbances: Disturbances,
    /// How often the shop is played.
    pub runs: NonZeroUsize,
    /// It gives every dispatcher the same luck.
    pub seed: u64,
}

impl Scenario {
    /// Plays the shop. `on_progress` hears the share of the runs that is done.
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
            Dispatcher::Plan(plan) => format!("the plan {}, in its order", plan.name()),
            Dispatcher::Policy(named) => {
                format!("policy {}, deciding as things happen", named.name_for(&shop, notes))
            }
        };
        loop {
            let outcomes = self.play(&mut shop, cancelled, on_progress)?;
            let last = outcomes.makespans().into_iter().fold(0.0, f64::max).ceil() as Time;
            let Some(end) = shop.calendar_end().filter(|&end| last > end) else {
                return Ok(Outlook::new(shop, self, dispatcher, &outcomes));
            };
            // Those runs went on where no breaks were laid out, so they ended too early.
            let reached = shop.time_as_f64(end);
            shop.extend_calendar(last.saturating_mul(2))?;
            if shop.calendar_end().is_none_or(|end| shop.time_as_f64(end) <= reached) {
                let cause = "the calendar leaves too little room to work under these disturbances";
                return Err(Error::Invalid(cause.to_owned()));
            }
        }
    }

    fn play(
        &self,
        shop: &mut Shop,
        cancelled: &AtomicBool,
        on_progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Outcomes, Error> {
        // Reading a plan may change the shop's tick.
        let simulation = |shop: &Shop| {
            let (mut disturbances, ticks) =
                (self.disturbances, (1.0 / shop.time_as_f64(1)).round());
            disturbances.arrival_noise *= ticks;
            disturbances.breakdowns =
                disturbances.breakdowns.map(|(up, repair)| (up * ticks, repair * ticks));
            let simulation = Simulation::new(shop.instance(), disturbances, self.runs, self.seed);
            simulation.map(|simulation| simulation.watched(cancelled, on_progress))
        };
        Ok(match &self.dispatcher {
            Dispatcher::Plan(source) => {
                let plan = feasible(shop, source)?;
                simulation(shop)?.of_plan(&plan)?
            }
            Dispatcher::Policy(named) => simulation(shop)?.of_policy(&named.solver)?,
        })
    }
}
