//! Why a simulation gave no outcomes.

use crate::error::SolveError;

/// Why a simulation gave no outcomes.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// The settings cannot be simulated on this shop.
    #[error("{0}")]
    Invalid(String),
    /// The policy cannot schedule the shop.
    #[error(transparent)]
    Policy(#[from] SolveError),
    /// The caller's flag was set.
    #[error("the simulation was cancelled")]
    Cancelled,
}

impl SimulationError {
    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::Invalid(cause.into())
    }

    pub(crate) fn too_long() -> Self {
        Self::invalid("these disturbances make the shop's times too long to count")
    }
}
