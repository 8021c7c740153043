//! Why a lease has no answer. Every actor would fail on it alike, so the fault is its run's.

use jssp_policy::internal::NonFinite;
use jssp_proto::{LONGEST_CAUSE, wire};

/// Why a lease has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LeaseError {
    #[error("the network's output or its gradient is not finite")]
    Overflow,
    /// `unit` is the number of the instance at fault, in a lease on schedules.
    #[error("{cause}")]
    Failed { cause: String, unit: Option<u32> },
}

impl LeaseError {
    pub(crate) fn failed(cause: impl ToString) -> Self {
        Self::Failed { cause: cause.to_string(), unit: None }
    }

    /// The answer that tells the learner of it.
    pub(crate) fn report(self, lease_id: u64) -> wire::Failure {
        let mut cause = self.to_string();
        cause.truncate(cause.floor_char_boundary(LONGEST_CAUSE));
        match self {
            Self::Overflow => wire::Failure { lease_id, overflow: true, cause, unit: None },
            Self::Failed { unit, .. } => wire::Failure { lease_id, overflow: false, cause, unit },
        }
    }
}

impl From<NonFinite> for LeaseError {
    fn from(_: NonFinite) -> Self {
        Self::Overflow
    }
}
