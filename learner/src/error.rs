//! Why a run did not start or did not finish. An error that advises a setting holds it as data,
//! and each front end spells it in its own way.

use std::fmt;
use std::path::{Path, PathBuf};

use jssp_actor::ActorError;

use crate::device::Device;

/// A setting that an error advises the user about, and that is not a key of the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting<'a> {
    /// Continue the run that the directory holds.
    Resume,
    /// The run's directory, with its value if the message advises one.
    Directory(Option<&'a Path>),
    /// The model that a new run starts from.
    Init,
    /// Where gradients are computed, with its value.
    Device(Device),
}

impl Setting<'_> {
    /// The words that `Display` uses, which are those of no front end.
    fn in_plain_words(self) -> String {
        match self {
            Self::Resume => "`resume`".to_owned(),
            Self::Directory(None) => "output directory".to_owned(),
            Self::Directory(Some(path)) => format!("in {}", path.display()),
            Self::Init => "`init`".to_owned(),
            Self::Device(device) => format!("the device {}", device.name()),
        }
    }
}

/// Why a run did not start or did not finish.
#[derive(Debug)]
pub enum Error {
    /// The settings or the input are wrong, and trying again cannot help.
    Invalid(BadInput),
    /// Another process holds this run directory.
    Locked(PathBuf),
    Io {
        path: PathBuf,
        cause: std::io::Error,
    },
    /// A number overflowed in this update.
    Diverged {
        update: u64,
        cause: &'static str,
    },
    /// The run was cancelled, and has saved a checkpoint.
    Interrupted {
        updates: u64,
        directory: PathBuf,
    },
    /// The gRPC service failed.
    Service(String),
    /// An actor could not compute one of the run's leases, for a cause that lies with the run.
    Lease(String),
    /// The actor in the learner's own process failed.
    Actor(ActorError),
    Candle(String),
}

/// What is wrong with a run's settings or its input.
#[derive(Debug)]
pub enum BadInput {
    /// A problem whose message names only files and keys of the configuration.
    Described(String),
    /// The directory holds a run, and the user did not ask to resume it.
    HoldsRun { directory: PathBuf },
    /// The directory holds files that are not a run's.
    NotEmpty { directory: PathBuf },
    /// The directory holds a run with other settings. Each conflict is a line about one of them.
    OtherSettings { directory: PathBuf, conflicts: Vec<String> },
    /// No directory was named, and a numbered one cannot be made under `runs`.
    NoNumberedDirectory { cause: std::io::Error },
    /// The device did not give the right gradient on a trial batch.
    DeviceFailedTrial { device: Device, cause: String },
    /// A GPU was asked of a build without the feature `cuda`.
    NoGpuSupport,
}

impl Error {
    /// Whether the user's settings or input are at fault.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Invalid(_))
    }

    /// The message, with each setting that it names written by `spell`.
    pub fn worded(&self, spell: impl Fn(Setting) -> String) -> String {
        match self {
            Self::Invalid(problem) => problem.worded(spell),
            Self::Locked(directory) => {
                format!("{} is in use by another jssp process", directory.display())
            }
            Self::Io { path, cause } => format!("{}: {cause}", path.display()),
            Self::Diverged { update, cause } => {
                format!("update {update} diverged: {cause}; the last checkpoint is kept")
            }
            Self::Interrupted { updates, directory } => format!(
                "stopped after {updates} updates; the same command with {} {} continues",
                spell(Setting::Resume),
                spell(Setting::Directory(Some(directory)))
            ),
            Self::Service(cause) => format!("the gRPC service: {cause}"),
            Self::Lease(cause) => format!("an actor could not do the run's work: {cause}"),
            // The learner gives its own actor its settings, so none is the user's to change.
            Self::Actor(cause) => cause.to_string(),
            Self::Candle(cause) => format!("Candle: {cause}"),
        }
    }

    pub(crate) fn invalid(message: impl ToString) -> Self {
        Self::Invalid(BadInput::Described(message.to_string()))
    }

    pub(crate) fn output_overflow(update: u64) -> Self {
        Self::Diverged { update, cause: "the network's output is not finite" }
    }

    pub(crate) fn gradient_overflow(update: u64) -> Self {
        Self::Diverged { update, cause: "the gradient is not finite" }
    }

    /// For `map_err`: an I/O error at `path`.
    pub(crate) fn at(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}

impl BadInput {
    fn worded(&self, spell: impl Fn(Setting) -> String) -> String {
        let out = spell(Setting::Directory(None));
        match self {
            Self::Described(message) => message.clone(),
            Self::HoldsRun { directory } => format!(
                "{}: it holds a run already; add {}, or choose another {out}",
                directory.display(),
                spell(Setting::Resume)
            ),
            Self::NotEmpty { directory } => format!(
                "{}: it is not empty, and not a run; choose another {out}",
                directory.display()
            ),
            Self::OtherSettings { directory, conflicts } => format!(
                "{}: it holds a run with other settings:\n{}\n\
                 To train its model further, start a new run with {}",
                directory.display(),
                conflicts.join("\n"),
                spell(Setting::Init)
            ),
            Self::NoNumberedDirectory { cause } => {
                format!("runs: cannot hold a run: {cause}; choose an {out}")
            }
            Self::DeviceFailedTrial { device, cause } => format!(
                "{}: {cause}; use {} or actors",
                spell(Setting::Device(*device)),
                spell(Setting::Device(Device::Cpu))
            ),
            Self::NoGpuSupport => format!(
                "{}: this build has no GPU support; install the CUDA toolkit, then \
                 `cargo install --locked --path cli --features cuda`",
                spell(Setting::Device(Device::Cuda))
            ),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(|setting| setting.in_plain_words()))
    }
}

impl std::error::Error for Error {}

impl From<BadInput> for Error {
    fn from(problem: BadInput) -> Self {
        Self::Invalid(problem)
    }
}

impl From<candle_core::Error> for Error {
    fn from(cause: candle_core::Error) -> Self {
        Self::Candle(cause.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_front_end_spells_the_settings_and_leaves_the_users_text_alone() {
        let spell = |setting: Setting| format!("<{setting:?}>");
        let holds_run = Error::from(BadInput::HoldsRun { directory: "a--out".into() });
        assert_eq!(
            holds_run.worded(spell),
            "a--out: it holds a run already; add <Resume>, or choose another <Directory(None)>"
        );
        let no_gpu = Error::from(BadInput::NoGpuSupport);
        assert!(no_gpu.worded(spell).starts_with("<Device(Cuda)>: this build has no GPU"));
    }
}
