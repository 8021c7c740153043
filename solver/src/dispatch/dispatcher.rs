//! The trait of everything that chooses among candidates.

use std::fmt::Debug;

use jssp_common::{ActionSet, Instance, Rng, Schedule, Simulator};

use super::decision::Decision;
use super::passes::Passes;
use crate::error::{DispatchError, SolveError};

/// Chooses among the candidates of a decision. Rules and models are dispatchers, and
/// [`Policy::custom`](crate::Policy::custom) lets one of your own solve, re-plan and simulate.
///
/// Several threads may call one dispatcher at once, each for schedules of its own.
///
/// ```
/// use jssp_solver::{Decision, DispatchError, Dispatcher, Policy, Solver};
///
/// #[derive(Debug)]
/// struct EarliestEnd;
///
/// impl Dispatcher for EarliestEnd {
///     fn choose(&self, decision: Decision) -> Result<usize, DispatchError> {
///         let candidates = decision.candidates();
///         let first = (0..candidates.len()).min_by_key(|&position| candidates[position].end());
///         Ok(first.ok_or("there is no candidate")?)
///     }
/// }
///
/// let instance = jssp_common::taillard("ta01").unwrap();
/// let solution = Solver::new(Policy::custom(EarliestEnd)).solve(&instance)?;
/// assert!(jssp_common::check(&instance, &solution.schedule.placements(&instance)).is_empty());
/// # Ok::<(), jssp_solver::SolveError>(())
/// ```
pub trait Dispatcher: Debug + Send + Sync {
    /// Which operations are its candidates.
    fn actions(&self) -> ActionSet {
        ActionSet::NonDelay
    }

    /// The position of its choice in [`Decision::candidates`]. An error ends the solve.
    fn choose(&self, decision: Decision) -> Result<usize, DispatchError>;

    /// A choice for each of several decisions, which belong to different schedules. Override this
    /// where a batch is cheaper than its decisions one by one.
    fn choose_batch(&self, decisions: &[Decision]) -> Result<Vec<usize>, DispatchError> {
        decisions.iter().map(|&decision| self.choose(decision)).collect()
    }

    // The methods below are no public interface. Rules and models override them, since they carry
    // state from one decision to the next, or break ties as their publications do.

    /// The form in which it wants to see an instance.
    #[doc(hidden)]
    fn instance_form(&self) -> InstanceForm {
        InstanceForm::AsGiven
    }

    /// What it cannot see of a shop, as a phrase.
    #[doc(hidden)]
    fn unseen(&self, _instance: &Instance) -> Option<String> {
        None
    }

    /// The schedules of some passes over an instance, in the order of their numbers.
    #[doc(hidden)]
    fn play(&self, passes: &Passes) -> Result<Vec<Schedule>, SolveError> {
        passes.play_side_by_side(self.actions(), |decisions| self.choose_batch(decisions))
    }

    /// Begins to dispatch a running shop: the simulator to use, and what chooses at its decisions.
    #[doc(hidden)]
    fn go_online<'a>(
        &'a self,
        instance: &'a Instance,
        _rng: Rng,
    ) -> (Simulator<'a>, OnlineChooser<'a>) {
        let chooser = |simulator: &Simulator| {
            let decision = Decision::new(simulator);
            decision.checked(self.choose(decision).map_err(SolveError::of_dispatcher)?)
        };
        (Simulator::new(instance, self.actions()), Box::new(chooser))
    }
}

/// Gives the position of a candidate, for a simulator whose times may change between two calls.
pub type OnlineChooser<'a> = Box<dyn FnMut(&Simulator) -> Result<usize, SolveError> + 'a>;

/// How an instance is presented to a dispatcher.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstanceForm {
    /// With the caller's own job numbers and times.
    AsGiven,
    /// Canonical, so that neither the unit of time nor the order of the jobs changes a choice.
    Canonical,
    /// Canonical, but with the jobs in their order, because ties go to the lowest job as published.
    CanonicalInJobOrder,
}
