//! Our update against one that was recorded from the training loop of the paper's authors.

use std::collections::HashMap;
use std::path::PathBuf;

use jssp_common::{Instance, Job, MachineId, Operation};
use jssp_policy::internal::{Episode, Heads, Layout, Player, log_softmax_offset};
use jssp_proto::wire::Trajectory;
use serde_json::Value;

use super::*;
use crate::{Config, Played, Settings};

fn recorded(name: &str) -> PathBuf {
    let data = std::env::var_os("JSSP_DATA").expect("JSSP_DATA names the data directory");
    PathBuf::from(data).join("authors-model/update").join(name)
}

/// One of their files of tensors, as our flat parameters.
fn flat(name: &str, layout: &Layout) -> Vec<f32> {
    let mut tensors: HashMap<_, _> =
        candle_core::safetensors::load(recorded(name), &candle_core::Device::Cpu).unwrap();
    let gin =
        (0..3).flat_map(|k| [0, 2].map(|map| format!("shared_extractor.gnn.convs.{k}.nn.{map}")));
    let heads = ["policy_head.actor_policy_head", "value_head.value_head"];
    let heads = heads.into_iter().flat_map(|head| [0, 2, 4].map(|map| format!("{head}.{map}")));
    let mut flat = vec![0.0; layout.len];
    for (name, linear) in gin.chain(heads).zip(layout.linears()) {
        let mut take = |part| tensors.remove(&format!("{name}.{part}")).unwrap();
        let weight = take("weight").t().unwrap().flatten_all().unwrap();
        flat[linear.weight.clone()].copy_from_slice(&weight.to_vec1().unwrap());
        flat[linear.bias.clone()].copy_from_slice(&take("bias").to_vec1().unwrap());
    }
    assert!(tensors.is_empty());
    flat
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Makes their choices, with our own log-probabilities and values.
fn play(config: &Config, network: &Network, episode: &Value) -> Played {
    let operation = |pair: &Value| Operation {
        machine: MachineId(pair[0].as_u64().unwrap() as u32),
        duration: pair[1].as_i64().unwrap(),
    };
    let job = |route| Job { release: 0, operations: list(route).iter().map(operation).collect() };
    let instance = Instance::new(6, list(&episode["jobs"]).iter().map(job)).unwrap();
    let (mut ours, mut trajectory) =
        ([Episode::new(&instance, &config.policy)], Trajectory::default());
    let mut player = Player::new(network, Heads::Both);
    for step in list(&episode["steps"]) {
        let mut candidates = ours[0].simulator().candidates().iter();
        let action = candidates.position(|candidate| step["job"] == candidate.job.0).unwrap();
        let mut choose = |_, logits: &[f32], value| {
            trajectory.actions.push(action as u32);
            trajectory.log_probabilities.push(logits[action] - log_softmax_offset(logits));
            trajectory.values.push(value);
            action
        };
        player.advance(&mut ours, &mut choose).unwrap();
    }
    assert_eq!(episode["makespan"], ours[0].simulator().makespan());
    Played::replay(config, &instance, trajectory, true).unwrap()
}

#[track_caller]
fn assert_within(ours: &[f32], theirs: &[f32], tolerance: f32, what: &str) {
    assert_eq!(ours.len(), theirs.len(), "{what}");
    for (at, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        assert!((ours - theirs).abs() <= tolerance, "{what}[{at}]: {ours} against {theirs}");
    }
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn an_update_is_that_of_the_authors_code_on_both_paths() {
    let update: Value =
        serde_json::from_slice(&std::fs::read(recorded("update.json")).unwrap()).unwrap();
    let config =
        Config::resolve(&[Settings::new("", "preset = 'paper'".parse().unwrap())]).unwrap();
    let layout = Layout::new(&config.policy);
    let [weights, slopes, after] =
        ["weights", "gradient", "after"].map(|name| flat(&format!("{name}.safetensors"), &layout));
    let (network, episodes) = (Network::new(config.policy, &weights), list(&update["episodes"]));
    let played = episodes.iter().map(|episode| play(&config, &network, episode)).collect();
    let batch = Arc::new(Batch::new(played, &config.ppo));
    let minibatch =
        Minibatch::deal(&batch, 1, Deal::Decisions, &mut Rng::new(Stream::Test, &[])).remove(0);

    let number = |value: &Value| value.as_f64().unwrap() as f32;
    let compare = |field: &str, tolerance, ours: &dyn Fn(&Played) -> Vec<f32>| {
        let steps = episodes.iter().flat_map(|episode| list(&episode["steps"]));
        let theirs: Vec<_> = steps.map(|step| number(&step[field])).collect();
        let ours: Vec<_> = batch.episodes().iter().flat_map(ours).collect();
        assert_within(&ours, &theirs, tolerance, field);
    };
    compare("reward", 1e-7, &|played| played.earnings.rewards.clone());
    compare("log_probability", 2e-6, &|played| played.trajectory.log_probabilities.clone());
    compare("value", 5e-6, &|played| played.trajectory.values.clone());
    compare("advantage", 5e-6, &|Played { earnings, trajectory, .. }| {
        let Ppo { gamma, lambda, .. } = config.ppo;
        let advantages = advantage::gae(&earnings.rewards, &trajectory.values, gamma, lambda);
        advantages.into_iter().map(|advantage| advantage as f32).collect()
    });
    for (sample, step) in
        minibatch.samples.iter().zip(episodes.iter().flat_map(|e| list(&e["steps"])))
    {
        assert_within(&[sample.target], &[number(&step["value_target"])], 2e-6, "target");
        let theirs = number(&step["normalised_advantage"]);
        assert_within(&[sample.advantage], &[theirs], 5e-5, "normalised advantage");
    }

    let objective = Objective { clip: 0.2, value_weight: 0.5, entropy_weight: 0.001 };
    for device in [Device::Cpu, Device::CpuTensor] {
        let mut optimiser = Optimiser::new(&network, config.ppo, 0, device).unwrap();
        let gradient = optimiser.gradient(minibatch.clone(), objective).unwrap().0;
        let gradient: Vec<f32> = gradient.to_vec1().unwrap();
        let losses = optimiser.update(&batch, 0, 1.0).unwrap();
        let theirs = ["objective", "critic", "entropy"].map(|term| number(&update["losses"][term]));
        let ours = [losses.policy, 0.5 * losses.value, -0.001 * losses.entropy];
        assert_within(&ours, &theirs, 1e-6, "losses");
        assert_within(&[losses.entropy], &[number(&update["mean_entropy"])], 2e-6, "entropy");

        let stepped = optimiser.network().unwrap().parameters;
        let clipping = 0.5 / number(&update["gradient_norm"]);
        for (name, _, place) in &layout.tensors {
            let what = format!("{device:?} {name}");
            // Against each tensor's own size, or the critic's would hide an error in the actor's.
            let size =
                slopes[place.clone()].iter().fold(0.0_f32, |most, slope| most.max(slope.abs()));
            let rounding = 2e-5 * size + 3e-8;
            assert_within(&gradient[place.clone()], &slopes[place.clone()], rounding, &what);
            // Its true gradient is 0, and Adam magnifies the rounding error.
            for at in place.clone().filter(|_| name != "actor.output.bias") {
                // The first step is `rate * g / (|g| + epsilon)`, which is steep only near 0.
                let step = |slope: f32| 3e-4 * slope / (slope.abs() + 1e-8 / clipping);
                let moved = step(slopes[at] + rounding) - step(slopes[at] - rounding);
                assert_within(&[stepped[at]], &[after[at]], 6e-8 + moved, &what);
            }
        }
    }
}
