//! The greedy and sampled passes that a solver asks a dispatcher for.

use std::ops::Range;

use jssp_common::{ActionSet, Instance, Rng, Rule, Schedule, Simulator, Stream};

use super::decision::Decision;
use crate::error::{Cause, DispatchError, SolveError};

/// A dispatcher that gives no probabilities is sampled by taking a random candidate now and then.
/// This is how often that happens in an average pass.
const DEVIATIONS_PER_PASS: f64 = 16.0;
/// In a small shop, no more than this share of the decisions deviates.
const MOST_DEVIATION_CHANCE: f64 = 0.2;

/// Some numbered passes over one instance. Pass 0 is greedy, and the others are sampled.
pub struct Passes<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) seed: u64,
    pub(crate) numbers: Range<usize>,
    /// Once this is true, unfinished passes are dropped.
    pub(crate) give_up: &'a (dyn Fn() -> bool + Sync),
}

/// One pass's source of chance. It depends only on the seed and on the number of the pass.
pub(super) struct PassDraws {
    pub is_sampled: bool,
    pub rng: Rng,
    deviation_chance: f64,
}

impl PassDraws {
    /// Draws whether this decision takes a random candidate in place of the dispatcher's choice.
    #[inline]
    pub fn deviates(&mut self) -> bool {
        self.is_sampled && self.rng.unit() < self.deviation_chance
    }
}

impl Passes<'_> {
    /// The draws of each pass, in order.
    pub(super) fn draws(&self) -> Vec<PassDraws> {
        let operations = self.instance.operations().len() as f64;
        let deviation_chance = (DEVIATIONS_PER_PASS / operations).min(MOST_DEVIATION_CHANCE);
        let draws_of = |number: usize| PassDraws {
            is_sampled: number > 0,
            rng: Rng::new(Stream::Solving, &[self.seed, number as u64]),
            deviation_chance,
        };
        self.numbers.clone().map(draws_of).collect()
    }

    /// Plays all the passes in step, so that each call of `choose` gets one decision of each.
    pub(super) fn play_side_by_side(
        &self,
        actions: ActionSet,
        choose: impl Fn(&[Decision]) -> Result<Vec<usize>, DispatchError>,
    ) -> Result<Vec<Schedule>, SolveError> {
        let mut draws = self.draws();
        let mut simulators = vec![Simulator::new(self.instance, actions); draws.len()];
        // Each step schedules one operation, so all the passes end together.
        for _ in self.instance.operations() {
            if (self.give_up)() {
                return Ok(Vec::new());
            }
            let choices = checked_choices(&simulators, &choose)?;
            for (pass, simulator) in simulators.iter_mut().enumerate() {
                let mut choice = choices[pass];
                if draws[pass].deviates() {
                    choice = Rule::Random.choose(simulator, &mut draws[pass].rng);
                }
                simulator.step(choice);
            }
        }
        Ok(simulators.iter().filter_map(Simulator::schedule).collect())
    }
}

/// What `choose` picks for each simulator, if that is one of its candidates.
fn checked_choices(
    simulators: &[Simulator],
    choose: impl Fn(&[Decision]) -> Result<Vec<usize>, DispatchError>,
) -> Result<Vec<usize>, SolveError> {
    let decisions: Vec<Decision> = simulators.iter().map(Decision::new).collect();
    let choices = choose(&decisions).map_err(SolveError::of_dispatcher)?;
    if choices.len() != decisions.len() {
        let cause = Cause::WrongBatch { decisions: decisions.len(), choices: choices.len() };
        return Err(cause.into());
    }
    for (decision, &choice) in decisions.iter().zip(&choices) {
        decision.checked(choice)?;
    }
    Ok(choices)
}
