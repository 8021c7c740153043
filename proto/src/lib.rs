//! The contract between actors and their learner.
//!
//! `jssp/v1/training.proto` is the public interface. These Rust items serve the `jssp` binary,
//! and any release may change them.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`wire`] | The generated messages, client and server |
//! | `limits` | The protocol's version, and the limits that both sides keep to |
//! | `socket` | [`WatchedSocket`]: tells a slow peer from a silent one |
//! | `token` | [`Token`]: the secret that admits an actor |

mod limits;
mod socket;
mod token;

pub use limits::{
    KEEPALIVE, LOG_PROBABILITIES, LONGEST_CAUSE, LONGEST_SILENCE, MAX_LEARNER_MESSAGE,
    PING_TIMEOUT, PROTOCOL_VERSION, VALUES, WINDOW,
};
pub use socket::{Arrivals, Peer, WatchedSocket, root_cause};
pub use token::{InvalidToken, Token};

/// The generated messages, client and server.
pub mod wire {
    tonic::include_proto!("jssp.v1");

    /// The contract as an encoded `FileDescriptorSet`, for reflection.
    pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
}
