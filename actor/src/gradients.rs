//! Answers a lease on some of a gradient's shards. The lease and its weights are all that it needs.

use jssp_policy::internal::{Graphs, Network};
use jssp_proto::Curriculum;
use jssp_proto::wire::{GradientLease, Gradients, Lesson};
use rayon::prelude::*;

use crate::loss::{Label, Objective};
use crate::messages::decode_reward;
use crate::replay::{checksum, replay};
use crate::shards::{Shards, Summation};

/// The sums of the lease's shards, or the first of its episodes that is illegal. It fails only on
/// a lease that contradicts itself.
pub fn differentiate(
    network: &Network,
    curriculum: &Curriculum,
    lease: &GradientLease,
) -> Result<Gradients, &'static str> {
    let &GradientLease { id, weights_version, clip, value_weight, entropy_weight, .. } = lease;
    let shards = Shards { decisions: lease.decisions, count: lease.shard_count };
    let run = lease.first_shard..lease.first_shard.saturating_add(lease.shards);
    if !(shards.count.is_power_of_two() && run.end <= shards.count && shards.count <= Shards::MOST)
    {
        return Err("a lease's shards are not those of a minibatch");
    }
    let (span, lessons) = (shards.span(&run), &lease.lessons);
    let counted: Option<Vec<_>> = lessons.iter().map(decode_decisions).collect();
    let fills = |counted: &Vec<Vec<_>>| counted.iter().map(Vec::len).sum::<usize>() == span.len();
    let counted = counted.filter(fills).ok_or("a lease's lessons do not fill its shards")?;
    let reward = lease.reward.and_then(decode_reward).ok_or("a lease has no known reward")?;

    let observe = |(lesson, counted): (&Lesson, &Vec<(u32, Label)>)| {
        let mut wanted = counted.iter().map(|&(position, _)| position).peekable();
        let instance = curriculum.instance(lease.update, lesson.episode);
        let wanted = |decision| wanted.next_if_eq(&decision).is_some();
        let (earnings, graphs) =
            replay((&network.spec, reward), &instance, &lesson.actions, wanted)?;
        (checksum(&earnings) == lesson.checksum).then_some(graphs)
    };
    let mut answer = Gradients { lease_id: id, weights_version, ..Gradients::default() };
    let graphs: Vec<Option<Graphs>> = lessons.par_iter().zip(&counted).map(observe).collect();
    if let Some(illegal) = graphs.iter().position(Option::is_none) {
        answer.illegal_episode = Some(lessons[illegal].episode);
        return Ok(answer);
    }
    let graphs = graphs.iter().flatten().flat_map(Graphs::iter);
    let decisions: Vec<_> = graphs.zip(counted.iter().flatten().map(|&(_, label)| label)).collect();
    let decision = |position: usize| decisions[position - span.start];
    let objective = Objective { clip, value_weight, entropy_weight };
    let summation = Summation::new(network, objective, shards, decision);
    let nodes: Vec<_> = Shards::nodes(run).collect();
    answer.sums = nodes.into_par_iter().map(|node| summation.node(node).encode()).collect();
    Ok(answer)
}

/// `Lesson.decisions`, from each one's position in its episode and its label.
pub fn encode_decisions(decisions: impl Iterator<Item = (u32, Label)>) -> Vec<u8> {
    let words = |(position, label): (u32, Label)| {
        let Label { log_probability, advantage, target, .. } = label;
        [position, log_probability.to_bits(), advantage.to_bits(), target.to_bits()]
            .map(u32::to_le_bytes)
    };
    decisions.map(words).collect::<Vec<_>>().into_flattened().into_flattened()
}

/// None unless they are whole, in order, and among the lesson's actions.
fn decode_decisions(lesson: &Lesson) -> Option<Vec<(u32, Label)>> {
    let (words, []) = lesson.decisions.as_chunks::<4>() else { return None };
    let (records, []) = words.as_chunks::<4>() else { return None };
    let decode = |&[position, numbers @ ..]: &[[u8; 4]; 4]| {
        let position = u32::from_le_bytes(position);
        let action = *lesson.actions.get(position as usize)?;
        let [log_probability, advantage, target] = numbers.map(f32::from_le_bytes);
        Some((position, Label { action, log_probability, advantage, target }))
    };
    let decisions: Vec<_> = records.iter().map(decode).collect::<Option<_>>()?;
    decisions.is_sorted_by(|a, b| a.0 < b.0).then_some(decisions)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decisions_are_read_back_only_whole_in_order_and_in_range() {
        let label = Label { action: 0, log_probability: -0.5, advantage: 2.0, target: -3.0 };
        let read = |positions: &[u32], cut: usize| {
            let mut bytes = encode_decisions(positions.iter().map(|&position| (position, label)));
            bytes.truncate(bytes.len() - cut);
            let (actions, decisions) = (vec![7, 8, 9], bytes.into());
            decode_decisions(&Lesson { actions, decisions, ..Lesson::default() })
        };
        let (position, last) = read(&[0, 2], 0).unwrap()[1];
        assert_eq!((position, last.action), (2, 9));
        assert_eq!([last.log_probability, last.advantage, last.target], [-0.5, 2.0, -3.0]);
        for (positions, cut) in [([0, 2], 1), ([0, 2], 4), ([2, 0], 0), ([1, 1], 0), ([0, 3], 0)] {
            assert!(read(&positions, cut).is_none(), "{positions:?} less {cut} bytes");
        }
    }
}
