//! x

#[allow(dead_code, reason = "not called yet")]
mod search;
