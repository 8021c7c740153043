//! The contract between actors and their learner.
//!
//! `jssp/v1/training.proto` is the public interface. These Rust items serve the `jssp` binary,
//! and any release may change them.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`wire`] | The generated messages, client and server |
//! | `curriculum` | [`Curriculum`]: the instance and random draws of each episode |
//! | `ingredient` | [`Ingredient`]: one kind of generated instance in a training mix |
//! | `instances` | Instances as the wire has them |
//! | `token` | [`Token`]: the secret that admits an actor |

mod curriculum;
mod ingredient;
mod instances;
mod token;

pub use curriculum::{Curriculum, InvalidCurriculum, Source};
pub use ingredient::{Ingredient, Rules};
pub use token::{InvalidToken, Token};

/// The generated messages, client and server.
pub mod wire {
    tonic::include_proto!("jssp.v1");

    /// The contract as an encoded `FileDescriptorSet`, for reflection.
    pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
}

/// The `protocol_version` that this build speaks.
pub const PROTOCOL_VERSION: u32 = 1;

/// The largest message that an actor accepts, in bytes.
pub const MAX_LEARNER_MESSAGE: usize = 128 << 20;

/// Actors clamp log-probabilities to this, so that no importance ratio can overflow.
pub const LOG_PROBABILITIES: std::ops::RangeInclusive<f32> = -30.0..=0.0;

/// Actors clamp values to this, so that no advantage can overflow.
pub const VALUES: std::ops::RangeInclusive<f32> = -1e9..=1e9;

/// HTTP/2's window and frame size, in bytes. At its defaults, a gradient would take ten frames and
/// wait for several acknowledgements.
pub const WINDOW: u32 = 4 << 20;

/// Each side pings a silent peer this often, and drops it if no answer comes in twice as long.
pub const KEEPALIVE: std::time::Duration = std::time::Duration::from_secs(5);
