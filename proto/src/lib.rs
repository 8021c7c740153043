//! The contract between actors and their learner.
//!
//! `jssp/v1/training.proto` is the public interface. These Rust items serve the `jssp` binary,
//! and any release may change them.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`wire`] | The generated messages, client and server |
//! | `limits` | The protocol's version, and the limits that both sides keep to |
//! | `token` | [`Token`]: the secret that admits an actor |

mod limits;
mod token;

pub use limits::{
    KEEPALIVE, LOG_PROBABILITIES, LONGEST_CAUSE, MAX_LEARNER_MESSAGE, PROTOCOL_VERSION, VALUES,
    WINDOW,
};
pub use token::{InvalidToken, Token};

/// The generated messages, client and server.
pub mod wire {
    tonic::include_proto!("jssp.v1");

    /// The contract as an encoded `FileDescriptorSet`, for reflection.
    pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
}
