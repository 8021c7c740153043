//! `jssp learner` and `jssp actor` as real processes, and what becomes of a run when they fail.
//!
//! | Module | Job |
//! | --- | --- |
//! | `processes` | Processes, their logs and their run directories |
//! | `relay` | One address for a learner that comes and goes, and a slow link |
//! | `actors` | Nothing that happens to an actor changes the result |
//! | `slow_links` | Only silence ends a connection or makes a lease overdue |
//! | `checkpoints` | Signals, resuming, damage and a full disk |
//! | `security` | Tokens and TLS |
//!
//! The tests wait for conditions, never for a time. They use `/proc` and `/dev/full`.
#![cfg(target_os = "linux")]

mod actors;
mod checkpoints;
mod processes;
mod relay;
mod security;
mod slow_links;
