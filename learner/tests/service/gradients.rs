//! `--device actors`, against actors that send bad gradients, lie about episodes, or are old.

use jssp_learner::Device;
use jssp_policy::Model;
use jssp_proto::wire::learner_message::Body as Told;
use jssp_proto::wire::{Gradients, Hello, Rollouts};
use jssp_proto::{Curriculum, PROTOCOL_VERSION};
use tonic::{Code, Status};

use super::{Body, Client, Run, SECRET, survives_on};

/// A sound actor that shows each answer before it sends it.
struct Puppet {
    client: Client,
    curriculum: Option<Curriculum>,
    /// The weights to play with, and those to differentiate.
    models: [Option<Model>; 2],
}

impl Puppet {
    async fn join(run: &Run, gradients: bool) -> Self {
        let client = Client::connect(run, Some(SECRET)).await.unwrap();
        let protocol_version = PROTOCOL_VERSION;
        client
            .send(Body::Hello(Hello {
                protocol_version,
                threads: 1,
                gradients,
                ..Hello::default()
            }))
            .await;
        Self { client, curriculum: None, models: [None, None] }
    }

    /// The answer to the next lease, or the status that ends the stream.
    async fn answer(&mut self) -> Result<Body, Status> {
        loop {
            let Self { client, curriculum, models: [playing, learning] } = self;
            match client.inbound.message().await?.unwrap().body.unwrap() {
                Told::Curriculum(told) => *curriculum = told.try_into().ok(),
                Told::Weights(weights) => *playing = Model::from_bytes(&weights.model).ok(),
                Told::Lease(lease) => {
                    let (model, curriculum) = (playing.as_ref(), curriculum.as_ref());
                    let played = jssp_actor::roll_out(model.unwrap(), curriculum.unwrap(), &lease);
                    return Ok(Body::Rollouts(Rollouts {
                        lease_id: lease.id,
                        weights_version: lease.weights_version,
                        trajectories: played.unwrap(),
                    }));
                }
                Told::GradientLease(lease) => {
                    *learning = Model::from_bytes(&lease.model).ok().or(learning.take());
                    let network = learning.as_ref().unwrap().network();
                    let sums =
                        jssp_actor::differentiate(network, curriculum.as_ref().unwrap(), &lease);
                    return Ok(Body::Gradients(sums.unwrap()));
                }
                Told::Finished(_) => panic!("the run has finished too soon"),
            }
        }
    }

    /// Plays until it is asked for a gradient.
    async fn gradients(&mut self) -> Gradients {
        loop {
            match self.answer().await.unwrap() {
                Body::Gradients(gradients) => return gradients,
                rollouts => self.client.send(rollouts).await,
            }
        }
    }
}

fn set_slope(answer: &mut Gradients, slope: f32) {
    let mut bytes = answer.sums[0].slopes.to_vec();
    bytes[40..44].copy_from_slice(&slope.to_le_bytes());
    answer.sums[0].slopes = bytes.into();
}

#[test]
fn each_kind_of_bad_gradient_is_rejected_and_counted() {
    type Spoil = fn(&mut Gradients);
    let faults: [(&str, Spoil); 12] = [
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
    survives_on(Device::Actors, async |run| {
        for (reason, spoil) in faults {
            let before = run.rejections(reason);
            let mut puppet = Puppet::join(run, true).await;
            let mut answer = puppet.gradients().await;
            // If any part of a rejected answer were kept, this would change the model.
            set_slope(&mut answer, 7.0);
            spoil(&mut answer);
            puppet.client.send(Body::Gradients(answer)).await;
            let status = puppet.client.last_word().await;
            assert_eq!(status.code(), Code::InvalidArgument, "{reason}: {status}");
            assert_eq!(run.rejections(reason), before + 1, "{reason}: {status}");
        }
    });
}

#[test]
fn a_second_gradient_for_a_lease_is_rejected() {
    survives_on(Device::Actors, async |run| {
        let mut puppet = Puppet::join(run, true).await;
        let mut answer = puppet.gradients().await;
        puppet.client.send(Body::Gradients(answer.clone())).await;
        set_slope(&mut answer, 7.0);
        puppet.client.send(Body::Gradients(answer)).await;
        assert!(puppet.client.last_word().await.message().contains("answered twice"));
        assert_eq!(run.rejections("duplicate"), 1);
    });
}

#[test]
fn an_episode_that_fails_its_replay_is_played_again() {
    type Spoil = fn(&mut Rollouts);
    let faults: [Spoil; 2] = [
        |r| r.trajectories[0].actions[0] = 99,
        |r| r.trajectories[0].earnings.as_mut().unwrap().rewards[0] += 1.0,
    ];
    for spoil in faults {
        survives_on(Device::Actors, async |run| {
            let mut puppet = Puppet::join(run, true).await;
            let mut spoil = Some(spoil);
            while let Ok(mut answer) = puppet.answer().await {
                if let (Body::Rollouts(rollouts), Some(spoil)) = (&mut answer, spoil.take()) {
                    spoil(rollouts);
                }
                puppet.client.send(answer).await;
            }
            assert_eq!(run.rejections("illegal_action"), 1);
        });
    }
}

#[test]
fn the_learner_computes_for_actors_that_only_play() {
    survives_on(Device::Actors, async |run| {
        let mut puppet = Puppet::join(run, false).await;
        loop {
            let Ok(Body::Rollouts(mut rollouts)) = puppet.answer().await else {
                panic!("it was asked for a gradient");
            };
            if rollouts.weights_version == 1 {
                break;
            }
            rollouts.trajectories.iter_mut().for_each(|trajectory| trajectory.earnings = None);
            puppet.client.send(Body::Rollouts(rollouts)).await;
        }
        assert!(run.metric("jssp_learner_shards_total") > 0);
    });
}
