//! A gradient and its losses as the wire has them.

use jssp_policy::internal::Buffer;
use jssp_proto::wire;

use crate::gradient::{Gradient, Losses};

pub(crate) fn encode_gradient(gradient: &Gradient) -> wire::Gradient {
    let bytes: Vec<u8> = gradient.slopes.iter().flat_map(|slope| slope.to_le_bytes()).collect();
    wire::Gradient { slopes: bytes.into(), losses: gradient.losses.to_array().into() }
}

/// Returns `None` unless the message has every loss, and a slope for each of the `parameters`.
pub fn decode_gradient(message: &wire::Gradient, parameters: usize) -> Option<Gradient> {
    let losses = Losses::from_array(message.losses[..].try_into().ok()?);
    let (words, left_over) = message.slopes.as_chunks();
    if words.len() != parameters || !left_over.is_empty() {
        return None;
    }
    let mut slopes = Buffer::default();
    for (slope, &word) in slopes.resize(parameters).iter_mut().zip(words) {
        *slope = f32::from_le_bytes(word);
    }
    Some(Gradient { slopes, losses })
}
