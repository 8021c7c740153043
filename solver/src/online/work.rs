//! An operation that a machine has turned to.

use jssp_common::{JobId, Operation, OperationId, Time};

/// Its `start` and `end` are the scenario's. No decision may depend on them until they have passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Work {
    pub job: JobId,
    pub operation: OperationId,
    pub option: Operation,
    /// When it was decided, and its changeover began.
    pub decided: Time,
    pub changeover: Time,
    pub start: Time,
    pub end: Time,
}
