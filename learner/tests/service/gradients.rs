//! Gradients on actors that send bad ones, misreport their episodes, or cannot compute any.

use jssp_learner::Device;
use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::{Gradients, Hello, Rollouts};
use tonic::Code;

use crate::client::{ManualActor, hello};
use crate::run::{Run, survives};

async fn join_with_gradients(run: &Run) -> ManualActor {
    ManualActor::join(run, Hello { gradients: true, ..hello() }).await
}

fn set_slope(answer: &mut Gradients, slope: f32) {
    let mut bytes = answer.sums[0].slopes.to_vec();
    bytes[40..44].copy_from_slice(&slope.to_le_bytes());
    answer.sums[0].slopes = bytes.into();
}

#[test]
fn each_kind_of_bad_gradient_is_rejected_and_counted() {
    type Corrupt = fn(&mut Gradients);
    let faults: [(&str, Corrupt); 12] = [
        ("malformed", |g| g.sums[0].slopes = g.sums[0].slopes.slice(4..)),
        ("malformed", |g| g.sums[0].slopes = g.sums[0].slopes.slice(1..)),
        ("malformed", |g| g.sums[0].losses.clear()),
        ("malformed", |g| g.sums.clear()),
        ("malformed", |g| g.sums.push(g.sums[0].clone())),
        ("malformed", |g| g.illegal_episode = Some(0)),
        ("malformed", |g| g.illegal_episode = Some(u32::MAX)),
        ("wrong_version", |g| g.weights_version += 1),
        ("duplicate", |g| g.lease_id += 1),
        ("non_finite", |g| set_slope(g, f32::NAN)),
        ("non_finite", |g| set_slope(g, f32::MAX)),
        ("non_finite", |g| g.sums[0].losses[1] = f32::INFINITY),
    ];
    survives(Device::Actors, async |run| {
        for (reason, corrupt) in faults {
            let before = run.rejections(reason);
            let mut actor = join_with_gradients(run).await;
            let mut answer = actor.gradients().await;
            // If any part of a rejected answer were kept, this would change the model.
            set_slope(&mut answer, 7.0);
            corrupt(&mut answer);
            actor.client.send(Body::Gradients(answer)).await;
            let status = actor.client.final_status().await;
            assert_eq!(status.code(), Code::InvalidArgument, "{reason}: {status}");
            assert_eq!(run.rejections(reason), before + 1, "{reason}: {status}");
        }
    });
}

#[test]
fn a_second_gradient_for_a_lease_is_rejected() {
    survives(Device::Actors, async |run| {
        let mut actor = join_with_gradients(run).await;
        let mut answer = actor.gradients().await;
        actor.client.send(Body::Gradients(answer.clone())).await;
        set_slope(&mut answer, 7.0);
        actor.client.send(Body::Gradients(answer)).await;
        assert!(actor.client.final_status().await.message().contains("answered twice"));
        assert_eq!(run.rejections("duplicate"), 1);
    });
}

#[test]
fn an_episode_that_fails_its_replay_is_played_again() {
    type Corrupt = fn(&mut Rollouts);
    let faults: [Corrupt; 2] = [
        |r| r.trajectories[0].actions[0] = 99,
        |r| r.trajectories[0].earnings.as_mut().unwrap().rewards[0] += 1.0,
    ];
    for corrupt in faults {
        survives(Device::Actors, async |run| {
            let mut actor = join_with_gradients(run).await;
            let mut first = actor.rollouts().await;
            corrupt(&mut first);
            actor.client.send(Body::Rollouts(first)).await;
            while let Ok(answer) = actor.answer().await {
                actor.client.send(answer).await;
            }
            assert_eq!(run.rejections("illegal_action"), 1);
        });
    }
}

#[test]
fn the_learner_computes_for_actors_that_only_play() {
    survives(Device::Actors, async |run| {
        let mut actor = ManualActor::join(run, hello()).await;
        loop {
            let mut rollouts = actor.rollouts().await;
            if rollouts.weights_version == 1 {
                break;
            }
            for trajectory in &mut rollouts.trajectories {
                trajectory.earnings = None;
            }
            actor.client.send(Body::Rollouts(rollouts)).await;
        }
        assert!(run.metric("jssp_learner_shards_total") > 0);
    });
}
