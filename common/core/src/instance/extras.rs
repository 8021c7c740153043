//! What a real shop has beyond the classic one. Each table is empty while its constraint is unused.

use super::changeovers::Changeovers;
use super::lists::Lists;
use crate::elements::{FamilyId, JobId, MachineStart, Operation, Time, Weight};
use crate::objective::Objective;

/// What a job and the assemblies that wait for it ask of it together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    /// The latest completion that makes none of them late.
    pub due: Option<Time>,
    /// The largest of their weights.
    pub weight: Weight,
    /// The least time from its completion to the last of theirs.
    pub tail: Time,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Extras {
    pub objective: Objective,
    /// Per operation that has alternatives, all its options, shortest first.
    pub options: Lists<Operation>,
    pub waits: Vec<Time>,
    /// Per operation: its own wait plus those of its job's later operations.
    pub waits_left: Vec<Time>,
    pub families: Vec<Option<FamilyId>>,
    pub changeovers: Changeovers,
    pub dues: Vec<Option<Time>>,
    pub weights: Vec<Weight>,
    pub after: Lists<JobId>,
    pub followers: Lists<JobId>,
    /// Per job, if there are assemblies.
    pub demands: Vec<Demand>,
    pub machine_starts: Vec<MachineStart>,
    /// The most that longer options, waits and changeovers can add to the total work.
    pub most_extra_time: Time,
}

impl Default for Extras {
    fn default() -> Self {
        Self {
            objective: Objective::Makespan,
            options: Lists::default(),
            waits: Vec::new(),
            waits_left: Vec::new(),
            families: Vec::new(),
            changeovers: Changeovers::default(),
            dues: Vec::new(),
            weights: Vec::new(),
            after: Lists::default(),
            followers: Lists::default(),
            demands: Vec::new(),
            machine_starts: Vec::new(),
            most_extra_time: 0,
        }
    }
}
