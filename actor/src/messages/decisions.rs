//! The decisions of one episode that a gradient lease counts, packed as `Lesson.decisions`.

use crate::gradient::Experience;

/// A packed decision is four little-endian words: its position, its log-probability, its
/// advantage and its value target. Its action is in the episode's list of actions.
const WORDS: usize = 4;
const WORD_BYTES: usize = 4;

/// A decision that counts towards a gradient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decision {
    /// How many decisions of its episode come before it.
    pub position: u32,
    pub experience: Experience,
}

pub fn encode_decisions(decisions: impl Iterator<Item = Decision>) -> Vec<u8> {
    let records: Vec<_> = decisions.map(encode_decision).collect();
    records.into_flattened().into_flattened()
}

fn encode_decision(Decision { position, experience }: Decision) -> [[u8; WORD_BYTES]; WORDS] {
    [
        position.to_le_bytes(),
        experience.log_probability.to_le_bytes(),
        experience.advantage.to_le_bytes(),
        experience.value_target.to_le_bytes(),
    ]
}

/// Returns `None` unless the decisions are whole, in order, and among the episode's `actions`.
pub(crate) fn decode_decisions(bytes: &[u8], actions: &[u32]) -> Option<Vec<Decision>> {
    if !bytes.len().is_multiple_of(WORDS * WORD_BYTES) {
        return None;
    }
    let (words, _) = bytes.as_chunks::<WORD_BYTES>();
    let (records, _) = words.as_chunks::<WORDS>();
    let mut decisions = Vec::with_capacity(records.len());
    for &[position, log_probability, advantage, value_target] in records {
        let position = u32::from_le_bytes(position);
        let experience = Experience {
            action: *actions.get(position as usize)?,
            log_probability: f32::from_le_bytes(log_probability),
            advantage: f32::from_le_bytes(advantage),
            value_target: f32::from_le_bytes(value_target),
        };
        decisions.push(Decision { position, experience });
    }
    let is_in_order = decisions.is_sorted_by(|earlier, later| earlier.position < later.position);
    is_in_order.then_some(decisions)
}

#[cfg(test)]
mod tests {
    use super::*;

    const ACTIONS: [u32; 3] = [7, 8, 9];

    fn decision(position: u32) -> Decision {
        let action = 7 + position;
        let experience =
            Experience { action, log_probability: -0.5, advantage: 2.0, value_target: -3.0 };
        Decision { position, experience }
    }

    fn encoded(positions: [u32; 2]) -> Vec<u8> {
        encode_decisions(positions.into_iter().map(decision))
    }

    #[test]
    fn decisions_survive_the_wire() {
        let decoded = decode_decisions(&encoded([0, 2]), &ACTIONS);
        assert_eq!(decoded, Some(vec![decision(0), decision(2)]));
    }

    #[test]
    fn decisions_that_are_cut_out_of_order_or_out_of_range_are_refused() {
        let whole = encoded([0, 2]);
        for cut in [1, 4] {
            assert_eq!(decode_decisions(&whole[..whole.len() - cut], &ACTIONS), None);
        }
        for positions in [[2, 0], [1, 1], [0, 3]] {
            assert_eq!(decode_decisions(&encoded(positions), &ACTIONS), None, "{positions:?}");
        }
    }
}
