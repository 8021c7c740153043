//! Our update against one that was recorded from the training loop of the paper's authors.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use jssp_actor::PpoLoss;
use jssp_core::{Instance, Job, MachineId, Operation, Rng, Stream};
use jssp_policy::internal::{Episode, EpisodeRunner, Heads, Layout, Network, log_softmax_offset};
use jssp_proto::wire::Trajectory;
use serde_json::Value;

use super::advantage::gae;
use super::batch::{Batch, Minibatch};
use super::update::{Optimiser, Progress};
use crate::config::{Config, MinibatchUnit, Settings};
use crate::device::Device;
use crate::episode::{CheckedEpisode, Observations};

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
fn play(config: &Config, network: &Network, episode: &Value) -> CheckedEpisode {
    let operation = |pair: &Value| Operation {
        machine: MachineId(pair[0].as_u64().unwrap() as u32),
        duration: pair[1].as_i64().unwrap(),
    };
    let job = |route| Job { release: 0, operations: list(route).iter().map(operation).collect() };
    let instance = Instance::new(6, list(&episode["jobs"]).iter().map(job)).unwrap();
    let mut ours = [Episode::new(&instance, &config.policy)];
    let mut trajectory = Trajectory::default();
    let mut runner = EpisodeRunner::new(network, Heads::Both);
    for step in list(&episode["steps"]) {
        let mut candidates = ours[0].simulator().candidates().iter();
        let action = candidates.position(|candidate| step["job"] == candidate.job.0).unwrap();
        let mut choose = |_, logits: &[f32], value| {
            trajectory.actions.push(action as u32);
            trajectory.log_probabilities.push(logits[action] - log_softmax_offset(logits));
            trajectory.values.push(value);
            action
        };
        runner.advance(&mut ours, &mut choose).unwrap();
    }
    assert_eq!(episode["makespan"], ours[0].simulator().makespan());
    CheckedEpisode::replay(config, &instance, trajectory, Observations::Keep).unwrap()
}

#[track_caller]
fn assert_within(ours: &[f32], theirs: &[f32], tolerance: f32, what: &str) {
    assert_eq!(ours.len(), theirs.len(), "{what}");
    for (at, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        assert!((ours - theirs).abs() <= tolerance, "{what}[{at}]: {ours} against {theirs}");
    }
}

fn number(value: &Value) -> f32 {
    value.as_f64().unwrap() as f32
}

/// Their record of one update, and our batch of the same episodes.
struct Recording {
    update: Value,
    config: Config,
    network: Network,
    batch: Arc<Batch>,
}

impl Recording {
    fn read() -> Self {
        let update: Value =
            serde_json::from_slice(&std::fs::read(recorded("update.json")).unwrap()).unwrap();
        let config =
            Config::resolve(&[Settings::new("", "preset = 'paper'".parse().unwrap())]).unwrap();
        let weights = flat("weights.safetensors", &Layout::new(&config.policy));
        let network = Network::new(config.policy, &weights);
        let episodes =
            list(&update["episodes"]).iter().map(|episode| play(&config, &network, episode));
        let batch = Arc::new(Batch::new(episodes.collect(), &config.ppo));
        Self { update, config, network, batch }
    }

    fn whole_minibatch(&self) -> Minibatch {
        let mut rng = Rng::new(Stream::Test, &[]);
        Minibatch::split(&self.batch, 1, MinibatchUnit::Decisions, &mut rng).remove(0)
    }

    /// Compares a `field` of each of their steps with ours.
    #[track_caller]
    fn assert_steps(&self, field: &str, tolerance: f32, ours: impl Iterator<Item = f32>) {
        let steps =
            list(&self.update["episodes"]).iter().flat_map(|episode| list(&episode["steps"]));
        let theirs: Vec<f32> = steps.map(|step| number(&step[field])).collect();
        assert_within(&ours.collect::<Vec<_>>(), &theirs, tolerance, field);
    }
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn rewards_values_and_advantages_are_those_of_the_authors_code() {
    let recording = Recording::read();
    let ppo = recording.config.ppo;
    let episodes = || recording.batch.episodes().iter();
    recording.assert_steps("reward", 1e-7, episodes().flat_map(|one| one.earnings.rewards.clone()));
    recording.assert_steps("value", 5e-6, episodes().flat_map(|one| one.trajectory.values.clone()));
    let estimates = episodes()
        .flat_map(|one| gae(&one.earnings.rewards, &one.trajectory.values, ppo.gamma, ppo.lambda));
    recording.assert_steps("advantage", 5e-6, estimates.map(|estimate| estimate as f32));

    let samples = recording.whole_minibatch().samples;
    let experiences = || samples.iter().map(|sample| sample.experience);
    recording.assert_steps("log_probability", 2e-6, experiences().map(|one| one.log_probability));
    recording.assert_steps("value_target", 2e-6, experiences().map(|one| one.value_target));
    recording.assert_steps("normalised_advantage", 5e-5, experiences().map(|one| one.advantage));
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn an_update_is_that_of_the_authors_code_on_both_paths() {
    let recording = Recording::read();
    let Recording { update, config, network, batch } = &recording;
    let layout = &network.layout;
    let slopes = flat("gradient.safetensors", layout);
    let after = flat("after.safetensors", layout);
    let loss = PpoLoss { clip: 0.2, value_weight: 0.5, entropy_weight: 0.001 };
    for device in [Device::Cpu, Device::CpuTensor] {
        let mut optimiser = Optimiser::new(network, config.ppo, 0, device).unwrap();
        let gradient = optimiser.local_gradient(recording.whole_minibatch(), loss).unwrap().slopes;
        let losses = optimiser.update(batch, Progress { update: 0, budget_left: 1.0 }).unwrap();
        let theirs = ["objective", "critic", "entropy"].map(|term| number(&update["losses"][term]));
        let ours = [losses.policy, 0.5 * losses.value, -0.001 * losses.entropy];
        assert_within(&ours, &theirs, 1e-6, "losses");
        assert_within(&[losses.entropy], &[number(&update["mean_entropy"])], 2e-6, "entropy");

        let stepped = optimiser.network().unwrap().parameters;
        let clipping = 0.5 / number(&update["gradient_norm"]);
        for (name, _, place) in &layout.tensors {
            let what = format!("{device:?} {name}");
            // Each tensor is judged by its own size, or the critic's would hide the actor's errors.
            let size =
                slopes[place.clone()].iter().fold(0.0_f32, |most, slope| most.max(slope.abs()));
            let rounding = 2e-5 * size + 3e-8;
            assert_within(&gradient[place.clone()], &slopes[place.clone()], rounding, &what);
            // The true gradient of the logits' bias is 0, and Adam magnifies the rounding error.
            if name == "actor.output.bias" {
                continue;
            }
            for at in place.clone() {
                // The first step is `rate * g / (|g| + epsilon)`, which is steep only near 0.
                let step = |slope: f32| 3e-4 * slope / (slope.abs() + 1e-8 / clipping);
                let moved = step(slopes[at] + rounding) - step(slopes[at] - rounding);
                assert_within(&[stepped[at]], &[after[at]], 6e-8 + moved, &what);
            }
        }
    }
}
