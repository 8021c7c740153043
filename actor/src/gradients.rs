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
    let counted: usize = lessons.iter().map(|lesson| lesson.decisions.len()).sum();
    if counted != span.len() || !lessons.iter().all(is_sound) {
        return Err("a lease's lessons do not fill its shards");
    }
    let reward = lease.reward.and_then(decode_reward).ok_or("a lease has no known reward")?;

    let observe = |lesson: &Lesson| {
        let mut wanted = lesson.decisions.iter().peekable();
        let instance = curriculum.instance(lease.update, lesson.episode);
        let wanted = |decision| wanted.next_if_eq(&&decision).is_some();
        let (earnings, graphs) =
            replay((&network.spec, reward), &instance, &lesson.actions, wanted)?;
        (checksum(&earnings) == lesson.checksum).then_some(graphs)
    };
    let mut answer = Gradients { lease_id: id, weights_version, ..Gradients::default() };
    let graphs: Vec<Option<Graphs>> = lessons.par_iter().map(observe).collect();
    if let Some(illegal) = graphs.iter().position(Option::is_none) {
        answer.illegal_episode = Some(lessons[illegal].episode);
        return Ok(answer);
    }
    let places = lessons.iter().zip(graphs.iter().flatten());
    let places: Vec<_> = places
        .flat_map(|(lesson, graphs)| (0..graphs.len()).map(move |k| (lesson, graphs, k)))
        .collect();
    let decision = |position: usize| {
        let (lesson, graphs, k) = places[position - span.start];
        let label = Label {
            action: lesson.actions[lesson.decisions[k] as usize],
            log_probability: lesson.log_probabilities[k],
            advantage: lesson.advantages[k],
            target: lesson.targets[k],
        };
        (graphs.get(k), label)
    };
    let objective = Objective { clip, value_weight, entropy_weight };
    let summation = Summation::new(network, objective, shards, decision);
    let nodes: Vec<_> = Shards::nodes(run).collect();
    answer.sums = nodes.into_par_iter().map(|node| summation.node(node).encode()).collect();
    Ok(answer)
}

fn is_sound(lesson: &Lesson) -> bool {
    let Lesson { actions, decisions, log_probabilities, advantages, targets, .. } = lesson;
    [log_probabilities, advantages, targets].iter().all(|list| list.len() == decisions.len())
        && decisions.is_sorted_by(|a, b| a < b)
        && decisions.last().is_none_or(|&last| (last as usize) < actions.len())
}
