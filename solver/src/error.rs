//! Why a policy gave no schedule.

use std::error::Error;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use jssp_policy::internal::NonFinite;

/// Whatever stops a [`Dispatcher`](crate::Dispatcher) from choosing.
pub type DispatchError = Box<dyn Error + Send + Sync>;

/// A policy gave no usable choice, or cannot see the shop.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct SolveError(Cause);

// A trait object would take these from `SolveError`, and callers may rely on them.
impl UnwindSafe for SolveError {}
impl RefUnwindSafe for SolveError {}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(transparent)]
    NonFinite(NonFinite),
    #[error("the model cannot see {0}: use the built-in model `shop`, or a rule")]
    Unseen(String),
    #[error("the dispatcher failed: {0}")]
    Dispatcher(Arc<dyn Error + Send + Sync>),
    #[error(
        "at decision {decision} the dispatcher chose position {choice}, but the candidates have \
         the positions 0 to {}",
        candidates - 1
    )]
    IllegalChoice { decision: usize, choice: usize, candidates: usize },
    #[error("the dispatcher gave {choices} choices for a batch of {decisions}")]
    WrongBatch { decisions: usize, choices: usize },
}

impl From<Cause> for SolveError {
    fn from(cause: Cause) -> Self {
        Self(cause)
    }
}

impl SolveError {
    pub(crate) fn of_dispatcher(cause: DispatchError) -> Self {
        Self(Cause::Dispatcher(cause.into()))
    }

    /// Whether the shop has something that the model cannot see.
    pub fn is_unsuited_model(&self) -> bool {
        matches!(self.0, Cause::Unseen(_))
    }

    /// The error that your own dispatcher returned, if that is what ended the solve.
    pub fn dispatcher_error(&self) -> Option<&(dyn Error + Send + Sync + 'static)> {
        match &self.0 {
            Cause::Dispatcher(cause) => Some(cause.as_ref()),
            _ => None,
        }
    }
}
