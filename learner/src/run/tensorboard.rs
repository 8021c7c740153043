//! TensorBoard's event file: the few fields of its messages that scalars need, and their framing.

use std::time::{SystemTime, UNIX_EPOCH};

use prost::Message;

/// The `SessionLog.status` of a process that starts.
const SESSION_START: i32 = 1;

#[derive(Clone, PartialEq, Message)]
struct Event {
    #[prost(double, tag = "1")]
    wall_time: f64,
    #[prost(uint64, tag = "2")]
    step: u64,
    #[prost(string, optional, tag = "3")]
    file_version: Option<String>,
    #[prost(message, optional, tag = "5")]
    summary: Option<Summary>,
    #[prost(message, optional, tag = "7")]
    session_log: Option<SessionLog>,
}

#[derive(Clone, PartialEq, Message)]
struct SessionLog {
    #[prost(int32, tag = "1")]
    status: i32,
}

#[derive(Clone, PartialEq, Message)]
struct Summary {
    #[prost(message, repeated, tag = "1")]
    values: Vec<Scalar>,
}

#[derive(Clone, PartialEq, Message)]
struct Scalar {
    #[prost(string, tag = "1")]
    tag: String,
    /// Optional, so that a zero is written too.
    #[prost(float, optional, tag = "2")]
    simple_value: Option<f32>,
}

/// The first records of a file. They make TensorBoard forget what earlier files hold from `step` on.
pub(super) fn preamble(step: u64) -> Vec<u8> {
    let version = Event { file_version: Some("brain.Event:2".to_owned()), ..Event::default() };
    let start =
        Event { step, session_log: Some(SessionLog { status: SESSION_START }), ..Event::default() };
    [frame(version), frame(start)].concat()
}

/// One event with these tags and values.
pub(super) fn scalars(step: u64, scalars: Vec<(String, f64)>) -> Vec<u8> {
    let mut values = Vec::new();
    for (tag, value) in scalars {
        values.push(Scalar { tag, simple_value: Some(value as f32) });
    }
    frame(Event { step, summary: Some(Summary { values }), ..Event::default() })
}

/// A TFRecord: the length and then the event, each followed by its checksum.
fn frame(event: Event) -> Vec<u8> {
    let wall_time = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64();
    let event = Event { wall_time, ..event }.encode_to_vec();
    let length = (event.len() as u64).to_le_bytes();
    [&length[..], &masked_crc(&length), &event, &masked_crc(&event)].concat()
}

/// The CRC-32C, with the rotation and the offset that the TFRecord format prescribes.
fn masked_crc(bytes: &[u8]) -> [u8; 4] {
    crc32c::crc32c(bytes).rotate_right(15).wrapping_add(0xa282_ead8).to_le_bytes()
}
