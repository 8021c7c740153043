//! Why an actor gave up. An error that advises a setting holds it as data, and each front end
//! spells it in its own way.

use std::fmt;
use std::time::Duration;

/// A setting that an error advises the user about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// The certificate that the actor trusts: [`Connection::authority`](crate::Connection).
    TlsAuthority,
    /// The certificate that a learner serves TLS with.
    LearnerCertificate,
    /// The address at which a learner listens for actors.
    LearnerAddress,
}

impl Setting {
    /// The words that `Display` uses, which are those of no front end.
    fn in_plain_words(self) -> String {
        let words = match self {
            Self::TlsAuthority => "the trusted certificate",
            Self::LearnerCertificate => "certificate",
            Self::LearnerAddress => "listener for actors",
        };
        words.to_owned()
    }
}

/// Why an actor stopped before its learner's run was finished.
#[derive(Debug)]
pub enum ActorError {
    /// The settings are wrong, and trying again cannot help.
    Settings(BadSettings),
    /// No learner answered for as long as the actor was told to wait.
    Unreachable { learner: String, patience: Duration, cause: String },
    /// The actor could not do what its learner asked.
    Failed(String),
}

/// What is wrong with an actor's settings. Each `learner` is the address that it was given.
#[derive(Debug)]
pub enum BadSettings {
    NotAnAddress {
        learner: String,
    },
    /// A certificate to trust was given with an `http://` address.
    AuthorityWithoutTls {
        learner: String,
    },
    /// An `https://` address was given without a certificate to trust.
    TlsWithoutAuthority {
        learner: String,
    },
    UnusableAuthority {
        cause: String,
    },
    /// The TLS handshake failed on the learner's certificate.
    UntrustedLearner {
        learner: String,
        cause: String,
    },
    /// The TLS handshake failed as it does with a server that speaks plain text.
    LearnerWithoutTls {
        learner: String,
        cause: String,
    },
    /// The server at the address has no learner's service.
    NotALearner {
        learner: String,
    },
    /// The learner does not admit this actor, for the reason that it gave.
    Refused {
        reason: String,
    },
}

impl ActorError {
    /// Whether the user's settings are at fault.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Settings(_))
    }

    /// The message, with each setting that it names written by `spell`.
    pub fn worded(&self, spell: impl Fn(Setting) -> String) -> String {
        match self {
            Self::Settings(problem) => problem.worded(spell),
            Self::Unreachable { learner, patience, cause } => {
                format!("no learner answered at {learner} for {patience:?}: {cause}")
            }
            Self::Failed(cause) => cause.clone(),
        }
    }
}

impl BadSettings {
    fn worded(&self, spell: impl Fn(Setting) -> String) -> String {
        let authority = spell(Setting::TlsAuthority);
        match self {
            Self::NotAnAddress { learner } => {
                format!("`{learner}` is not an address like http://HOST:PORT")
            }
            Self::AuthorityWithoutTls { learner } => {
                format!("{authority} needs https://, not `{learner}`")
            }
            Self::TlsWithoutAuthority { learner } => {
                format!("`{learner}` needs {authority}, to verify the learner")
            }
            Self::UnusableAuthority { cause } => format!("{authority}: {cause}"),
            Self::UntrustedLearner { learner, cause } => format!(
                "TLS with {learner} failed: {cause}; {authority} must have signed the learner's \
                 certificate, which must name this host"
            ),
            Self::LearnerWithoutTls { learner, cause } => format!(
                "TLS with {learner} failed: {cause}; use http:// for a learner that has no {}",
                spell(Setting::LearnerCertificate)
            ),
            Self::NotALearner { learner } => format!(
                "{learner} is not a jssp learner; give the address of its {}",
                spell(Setting::LearnerAddress)
            ),
            Self::Refused { reason } => format!("the learner refused this actor: {reason}"),
        }
    }
}

impl fmt::Display for ActorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Setting::in_plain_words))
    }
}

impl std::error::Error for ActorError {}
