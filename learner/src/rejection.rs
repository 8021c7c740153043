//! Why an actor, or one of its messages, is refused.

use jssp_actor::Extension;
use jssp_proto::PROTOCOL_VERSION;

/// Why a connection or a message was refused. The actor is told this message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("the token is missing or wrong")]
    Unauthenticated,
    #[error(
        "it speaks protocol version {0}, and the learner {PROTOCOL_VERSION}; run the same jssp on both"
    )]
    Protocol(u32),
    #[error("it does not know the constraints of real shops; run the same jssp on both")]
    Outdated,
    #[error("it can serve only a single run, and this is a sweep; run the same jssp on both")]
    SingleRunOnly,
    #[error("it lacks {}; run the learner's own program as the actor", list(.0))]
    MissingExtensions(Vec<MissingExtension>),
    #[error("a message is larger than any answer to a lease")]
    Oversized,
    #[error("a message is malformed: {0}")]
    Malformed(&'static str),
    #[error("it answered a lease that it does not hold, or answered twice")]
    Duplicate,
    #[error("it used other weights than the lease named")]
    WrongVersion,
    #[error("a trajectory is not a legal and complete episode")]
    IllegalAction,
    #[error("a schedule does not pass the checker")]
    Infeasible,
    #[error("a log-probability, a value, a reward or a gradient is not a number in range")]
    NonFinite,
}

/// An extension that the run needs and an actor lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MissingExtension {
    pub needed: Extension,
    /// The other version that the actor has of it, if it has one.
    pub actors_version: Option<u32>,
}

fn list(missing: &[MissingExtension]) -> String {
    let mut phrases = Vec::new();
    for MissingExtension { needed, actors_version } in missing {
        phrases.push(match actors_version {
            Some(version) => format!("{needed} (it has version {version})"),
            None => needed.to_string(),
        });
    }
    phrases.join(" and ")
}

impl Rejection {
    /// One rejection for each [label](Self::label).
    pub(crate) const ONE_OF_EACH_LABEL: [Self; 8] = [
        Self::Unauthenticated,
        Self::Protocol(0),
        Self::Oversized,
        Self::Malformed(""),
        Self::Duplicate,
        Self::WrongVersion,
        Self::IllegalAction,
        Self::NonFinite,
    ];

    /// The `reason` under which Prometheus counts it.
    pub(crate) fn label(&self) -> &'static str {
        match self {
            Self::Unauthenticated => "unauthenticated",
            Self::Protocol(_)
            | Self::Outdated
            | Self::SingleRunOnly
            | Self::MissingExtensions(_) => "protocol",
            Self::Oversized => "oversized",
            Self::Malformed(_) => "malformed",
            Self::Duplicate => "duplicate",
            Self::WrongVersion => "wrong_version",
            Self::IllegalAction | Self::Infeasible => "illegal_action",
            Self::NonFinite => "non_finite",
        }
    }
}
