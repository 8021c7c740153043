//! Why a stream ended before the run did, and whether to try again.

use std::error::Error;
use std::io;

use jssp_proto::root_cause;
use tonic::{Code, Status};

use crate::error::{ActorError, BadSettings};

pub(super) enum Disconnect {
    /// The learner may come back, so the actor tries again.
    Transient(String),
    /// Another attempt would end in the same way.
    Fatal(ActorError),
}

impl Disconnect {
    /// The actor cannot do what the learner asked.
    pub(super) fn failed(cause: impl ToString) -> Self {
        Self::Fatal(ActorError::Failed(cause.to_string()))
    }

    fn bad_settings(problem: BadSettings) -> Self {
        Self::Fatal(ActorError::Settings(problem))
    }

    /// No connection to `learner` could be made.
    pub(super) fn while_connecting(error: &tonic::transport::Error, learner: &str) -> Self {
        let cause = root_cause(error);
        let learner = learner.to_owned();
        if !is_failed_tls_handshake(error) {
            Self::Transient(cause)
        } else if cause.contains("certificate") {
            Self::bad_settings(BadSettings::UntrustedLearner { learner, cause })
        } else {
            Self::bad_settings(BadSettings::LearnerWithoutTls { learner, cause })
        }
    }

    /// A connection to `learner` was made, but no stream could be opened on it.
    pub(super) fn while_opening_stream(status: Status, learner: &str, uses_tls: bool) -> Self {
        if status.code() == Code::Unimplemented {
            return Self::bad_settings(BadSettings::NotALearner { learner: learner.to_owned() });
        }
        // A TLS server just hangs up on plain text, as does a learner that is being killed.
        let may_need_tls = status.source().is_some() && !uses_tls;
        match Self::from(status) {
            Self::Transient(cause) if may_need_tls => {
                Self::Transient(format!("{cause} (if it serves TLS, use https://)"))
            }
            other => other,
        }
    }
}

impl From<Status> for Disconnect {
    fn from(status: Status) -> Self {
        let reason = status.message().to_owned();
        match status.code() {
            Code::Unauthenticated | Code::FailedPrecondition => {
                Self::bad_settings(BadSettings::Refused { reason })
            }
            Code::InvalidArgument | Code::OutOfRange => {
                Self::failed(format!("the learner refused this actor: {reason}"))
            }
            _ => Self::Transient(status.source().map_or(reason, root_cause)),
        }
    }
}

/// The TLS library reports a failed handshake as an I/O error of invalid data.
fn is_failed_tls_handshake(mut error: &(dyn Error + 'static)) -> bool {
    while let Some(source) = error.source() {
        if source.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::InvalidData) {
            return true;
        }
        error = source;
    }
    false
}
