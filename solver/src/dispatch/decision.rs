//! What a dispatcher is shown when it has to choose.

use jssp_common::{Candidate, Instance, Simulator};

use crate::error::{Cause, SolveError};

/// One choice among the operations that may be scheduled next.
///
/// Read jobs and times from [`Self::instance`], and not from a copy of your own. In a re-plan that
/// instance holds only the work that is left, and in a simulation it counts in finer ticks.
#[derive(Clone, Copy, Debug)]
pub struct Decision<'a> {
    simulator: &'a Simulator<'a>,
}

impl<'a> Decision<'a> {
    pub(crate) fn new(simulator: &'a Simulator<'a>) -> Self {
        Self { simulator }
    }

    /// The operations to choose from. There is at least one.
    pub fn candidates(&self) -> &'a [Candidate] {
        self.simulator.candidates()
    }

    /// The shop that is being scheduled.
    pub fn instance(&self) -> &'a Instance {
        self.simulator.instance()
    }

    /// The state of the jobs and the machines.
    pub fn simulator(&self) -> &'a Simulator<'a> {
        self.simulator
    }

    /// Gives back a dispatcher's `choice` if it is the position of a candidate.
    pub(crate) fn checked(&self, choice: usize) -> Result<usize, SolveError> {
        let candidates = self.candidates().len();
        if choice < candidates {
            return Ok(choice);
        }
        Err(Cause::IllegalChoice { decision: self.simulator.steps(), choice, candidates }.into())
    }
}
