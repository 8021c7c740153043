//! Bad hellos and bad trajectories, and a run that diverges.

use std::fs;
use std::net::TcpStream;
use std::time::Duration;

use jssp_learner::{Device, MODEL};
use jssp_policy::Model;
use jssp_policy::internal::Network;
use jssp_proto::PROTOCOL_VERSION;
use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::{ActorMessage, Hello, Rollouts};
use tempfile::TempDir;
use tonic::Code;

use crate::client::{Client, ManualActor, hello};
use crate::run::{Run, SECRET, config_with, survives};

/// Joins, and plays a lease properly, but does not send the answer.
async fn join_and_play(run: &Run) -> (Client, Rollouts) {
    let mut actor = ManualActor::join(run, hello()).await;
    let answer = actor.rollouts().await;
    (actor.client, answer)
}

#[test]
fn each_kind_of_bad_answer_is_rejected_and_counted() {
    type Corrupt = fn(&mut Rollouts);
    let faults: [(&str, Corrupt); 15] = [
        ("illegal_action", |r| r.trajectories[3].actions[0] = u32::MAX),
        ("illegal_action", |r| r.trajectories[0] = Default::default()),
        ("non_finite", |r| r.trajectories[1].values[0] = f32::NAN),
        ("non_finite", |r| r.trajectories[1].values[0] = f32::MAX),
        ("non_finite", |r| r.trajectories[2].log_probabilities[0] = f32::NAN),
        ("non_finite", |r| r.trajectories[2].log_probabilities[0] = f32::NEG_INFINITY),
        ("non_finite", |r| r.trajectories[2].log_probabilities[0] = 0.5),
        ("wrong_version", |r| r.weights_version += 1),
        ("duplicate", |r| r.lease_id += 1),
        ("malformed", |r| r.trajectories[1] = r.trajectories[0].clone()),
        ("malformed", |r| r.trajectories[3].episode = u32::MAX),
        ("malformed", |r| r.trajectories.clear()),
        ("malformed", |r| r.trajectories.push(r.trajectories[0].clone())),
        ("malformed", |r| r.trajectories[0].values.push(0.0)),
        ("oversized", |r| r.trajectories[0].values.resize(2000, 0.0)),
    ];
    survives(Device::Cpu, async |run| {
        for (reason, corrupt) in faults {
            let before = run.rejections(reason);
            let (client, mut answer) = join_and_play(run).await;
            // If any sound part of a rejected answer were kept, this would change the model.
            for trajectory in &mut answer.trajectories {
                trajectory.values.fill(7.0);
            }
            corrupt(&mut answer);
            client.send(Body::Rollouts(answer)).await;
            let status = client.final_status().await;
            assert_eq!(status.code(), Code::InvalidArgument, "{reason}: {status}");
            assert_eq!(run.rejections(reason), before + 1, "{reason}: {status}");
        }
    });
}

#[test]
fn a_second_answer_to_a_lease_is_rejected() {
    survives(Device::Cpu, async |run| {
        let (client, mut answer) = join_and_play(run).await;
        client.send(Body::Rollouts(answer.clone())).await;
        answer.trajectories[0].values.fill(7.0);
        client.send(Body::Rollouts(answer)).await;
        assert!(client.final_status().await.message().contains("answered twice"));
        assert_eq!(run.rejections("duplicate"), 1);
    });
}

#[test]
fn messages_that_are_out_of_turn_or_do_not_decode_are_rejected() {
    survives(Device::Cpu, async |run| {
        let greeting = || Some(Body::Hello(hello()));
        let answer = Some(Body::Rollouts(Rollouts::default()));
        for bodies in [vec![None], vec![answer], vec![greeting(), greeting()]] {
            let client = Client::connect(&run.url, Some(SECRET)).await.unwrap();
            for body in bodies {
                client.send(body).await;
            }
            assert_eq!(client.final_status().await.code(), Code::InvalidArgument);
        }
        // Bytes encode as field 1, where the learner expects a hello.
        let client = Client::<Vec<u8>>::connect(&run.url, Some(SECRET)).await.unwrap();
        client.outbound.send(vec![0xff; 3]).await.unwrap();
        assert!(client.final_status().await.message().contains("does not decode"));
        assert_eq!(run.rejections("malformed"), 4);
    });
}

#[test]
fn another_protocol_version_is_named() {
    survives(Device::Cpu, async |run| {
        let mut client = Client::connect(&run.url, Some(SECRET)).await.unwrap();
        client.send(Body::Hello(Hello { protocol_version: 99, ..hello() })).await;
        let status = client.inbound.message().await.unwrap_err();
        assert_eq!(status.code(), Code::FailedPrecondition);
        let expected = format!("version 99, and the learner {PROTOCOL_VERSION}");
        assert!(status.message().contains(&expected), "{status}");
        assert_eq!(run.rejections("protocol"), 1);
    });
}

#[test]
fn a_client_without_the_token_gets_no_stream() {
    survives(Device::Cpu, async |run| {
        for secret in [None, Some("wrong"), Some("secre"), Some("secrets")] {
            let refusal = Client::<ActorMessage>::connect(&run.url, secret).await.err();
            assert_eq!(refusal.map(|status| status.code()), Some(Code::Unauthenticated));
        }
        assert_eq!(run.rejections("unauthenticated"), 4);
    });
}

#[test]
fn silent_connections_and_a_hung_actor_block_nobody() {
    survives(Device::Cpu, async |run| {
        let socket = TcpStream::connect(run.url.trim_start_matches("http://")).unwrap();
        let mute = Client::<ActorMessage>::connect(&run.url, Some(SECRET)).await.unwrap();
        // It answers once, and from then on only pings, while it holds all of the next update.
        let (mut hung, answer) = join_and_play(run).await;
        hung.send(Body::Rollouts(answer)).await;
        hung.inbound.message().await.unwrap();
        (socket, mute, hung)
    });
}

#[test]
fn a_gradient_that_is_not_finite_stops_the_run_and_keeps_the_checkpoint() {
    let scratch = TempDir::new().unwrap();
    let init = scratch.path().join("init");
    let directory = scratch.path().join("run");
    // These weights make the gradient's norm overflow, while the outputs stay finite.
    let Network { spec, layout, parameters, .. } = Network::initial(config_with("").policy, 1.0, 0);
    let mut parameters = parameters.to_vec();
    parameters[layout.critic.output.weight].fill(1e30);
    fs::write(&init, Model::from(Network::new(spec, &parameters)).to_bytes()).unwrap();

    let config = config_with(&format!("init = '{}'", init.display()));
    Run::start(config.clone(), Device::Cpu, &directory).cancel();
    let checkpoint = || fs::read(directory.join("checkpoint.safetensors")).unwrap();
    let before = checkpoint();

    let run = Run::start(config, Device::Cpu, &directory);
    let error = run.finish(Duration::from_secs(3)).unwrap_err().to_string();
    assert!(error.contains("update 0 diverged: the gradient is not finite"), "{error}");
    assert!(checkpoint() == before && !directory.join(MODEL).exists());
}
