//! The kernel and the tensor path against Candle's autograd, and against finite differences.

use std::sync::Arc;

use jssp_actor::{Curriculum, Losses, Mix, PpoLoss, Source};
use jssp_core::{Family, Rng, Stream};
use jssp_policy::internal::{Epsilon, Forward, Graphs, Heads, Kernel, Network, Pooling};
use jssp_proto::wire::Lease;

use super::batch::{Batch, Minibatch};
use super::tensors::{autograd, evaluate_with_tensors};
use super::update::{Optimiser, Progress};
use crate::config::{Config, MinibatchUnit, Ppo, Settings};
use crate::device::Device;
use crate::episode::{CheckedEpisode, Observations};
use crate::error::Error;

const LOSS: PpoLoss = PpoLoss { clip: 0.2, value_weight: 0.5, entropy_weight: 0.1 };

/// Both views and every network option, at widths that fill vectors and that do not.
const VARIANTS: [&str; 4] = [
    "preset = 'default'",
    "preset = 'paper'",
    "preset = 'paper-text'\npolicy = { width = 21, layers = 2 }",
    "policy = { width = 9, layers = 1, actions = 'non-delay', pooling = 'sum', epsilon = 'learned' }",
];

/// A copy of `network` with uniform noise of this `width` on every weight, bias and epsilon.
fn with_noise(network: &Network, width: f32, rng: &mut Rng) -> Network {
    let mut noisy = Network::new(network.spec, &network.parameters);
    for (_, _, place) in &network.layout.tensors {
        for parameter in &mut noisy.parameters[place.clone()] {
            *parameter += width * (rng.unit() as f32 - 0.5);
        }
    }
    noisy
}

/// Four uneven episodes that `network` played, with some ratios past each end of the clip range.
fn play(config: &Config, network: Network) -> Vec<CheckedEpisode> {
    let sizes = vec!["4x3".parse().unwrap(), "5x2".parse().unwrap()];
    let source = Source::Generated(Mix { sizes, generators: vec![Family::Reentrant.into()] });
    let curriculum = Curriculum { seed: 0, source, episodes_per_instance: 1 };
    let lease = Lease { episodes: 4, ..Lease::default() };
    let mut episodes = Vec::new();
    for mut trajectory in jssp_actor::roll_out(&network.into(), &curriculum, &lease).unwrap() {
        let shifts = [0.0, -0.5, 0.5].into_iter().cycle();
        for (log_probability, shift) in trajectory.log_probabilities.iter_mut().zip(shifts) {
            *log_probability = (*log_probability + shift).min(0.0);
        }
        let instance = curriculum.instance(0, trajectory.episode);
        episodes.push(
            CheckedEpisode::replay(config, &instance, trajectory, Observations::Keep).unwrap(),
        );
    }
    episodes
}

/// A random network, and a minibatch that a slightly different one played.
fn case(variant: &str) -> (Network, Minibatch) {
    let config = Config::resolve(&[Settings::new("", variant.parse().unwrap())]).unwrap();
    let mut rng = Rng::new(Stream::Test, &[]);
    let mut old = with_noise(&Network::initial(config.policy, 1.0, 3), 0.1, &mut rng);
    if config.policy.pooling == Pooling::Sum {
        // Sums would saturate the heads, and leave no gradient to compare.
        for head in [&old.layout.actor, &old.layout.critic] {
            for weight in &mut old.parameters[head.first.weight.clone()] {
                *weight *= 0.05;
            }
        }
    }
    let new = with_noise(&old, 0.05, &mut rng);
    let ppo = Ppo { episodes_per_instance: 1, ..config.ppo };
    let batch = Arc::new(Batch::new(play(&config, old), &ppo));
    (new, Minibatch::split(&batch, 1, MinibatchUnit::Decisions, &mut rng).remove(0))
}

fn optimiser(network: &Network, device: Device) -> Optimiser {
    Optimiser::new(network, Config::resolve(&[]).unwrap().ppo, 0, device).unwrap()
}

fn gradient(network: &Network, minibatch: &Minibatch, device: Device) -> (Vec<f32>, Losses) {
    let gradient = optimiser(network, device).local_gradient(minibatch.clone(), LOSS).unwrap();
    (gradient.slopes.to_vec(), gradient.losses.mean_over(minibatch.len()))
}

fn assert_close(a: &[f32], b: &[f32], what: &str) {
    assert_eq!(a.len(), b.len());
    let scale = b.iter().fold(1e-3f32, |most, b| most.max(b.abs()));
    for (a, b) in a.iter().zip(b) {
        assert!((a - b).abs() <= 2e-4 * scale, "{what}: {a} against {b}");
    }
}

#[test]
fn every_kernel_path_gives_the_logits_and_values_of_candle() {
    for variant in VARIANTS {
        let (network, minibatch) = case(variant);
        let mut graphs = Graphs::default();
        let (observed, _) = minibatch.graphs_and_experiences();
        for graph in observed {
            graphs.push(graph);
        }
        let (logits, values) = evaluate_with_tensors(&network, &graphs).unwrap();
        for kernel in Kernel::available() {
            let mut forward = Forward::new(kernel);
            forward.run(&network, &graphs, Heads::Both);
            assert_close(forward.logits(), &logits, kernel.name());
            assert_close(forward.values(), &values, kernel.name());
        }
    }
}

#[test]
fn both_gradients_are_that_of_autograd_and_reach_every_parameter() {
    for variant in VARIANTS {
        let (network, minibatch) = case(variant);
        let (graphs, experiences) = minibatch.graphs_and_experiences();
        let (expected, losses) = autograd::gradient(&network, LOSS, &graphs, &experiences).unwrap();
        assert!(0.1 < losses.clip_fraction && losses.clip_fraction < 0.9);
        for device in [Device::Cpu, Device::CpuTensor] {
            let (slopes, own_losses) = gradient(&network, &minibatch, device);
            assert_close(&own_losses.to_array(), &losses.to_array(), variant);
            for (name, _, place) in &network.layout.tensors {
                let slopes = &slopes[place.clone()];
                let what = format!("{variant}: {name}");
                assert_close(slopes, &expected[place.clone()], &what);
                // A softmax ignores what is added to all its logits.
                let frozen = name == "actor.output.bias"
                    || (name.ends_with("epsilon") && network.spec.epsilon == Epsilon::Fixed);
                assert_eq!(slopes.iter().all(|slope| slope.abs() < 1e-6), frozen, "{what}");
            }
        }
    }
}

#[test]
fn slices_of_a_minibatch_add_up_to_its_gradient() {
    let (network, mut minibatch) = case(VARIANTS[1]);
    let (whole, losses) = gradient(&network, &minibatch, Device::CpuTensor);
    // More than a CPU's slice, with the same mean.
    minibatch.samples = minibatch.samples.repeat(3);
    let (sliced, sliced_losses) = gradient(&network, &minibatch, Device::CpuTensor);
    assert_close(&sliced, &whole, "slopes");
    assert_close(&sliced_losses.to_array(), &losses.to_array(), "losses");
}

#[test]
fn the_gradient_agrees_with_finite_differences() {
    for variant in VARIANTS {
        let (network, minibatch) = case(variant);
        let (slopes, _) = gradient(&network, &minibatch, Device::Cpu);
        for (name, _, place) in &network.layout.tensors {
            // Along the tensor's own gradient, where the difference stands clearest of rounding.
            let norm = slopes[place.clone()].iter().map(|slope| slope * slope).sum::<f32>().sqrt();
            if norm < 1e-6 {
                continue;
            }
            let loss = |step: f32| {
                let mut moved = Network::new(network.spec, &network.parameters);
                for at in place.clone() {
                    moved.parameters[at] += step * slopes[at] / norm;
                }
                let (_, Losses { policy, value, entropy, .. }) =
                    gradient(&moved, &minibatch, Device::Cpu);
                policy + LOSS.value_weight * value - LOSS.entropy_weight * entropy
            };
            let difference = (loss(5e-4) - loss(-5e-4)) / 1e-3;
            assert!(
                (difference - norm).abs() < 0.03 * norm + 1e-3,
                "{name}: {difference} against {norm}"
            );
        }
    }
}

#[test]
fn whole_episodes_are_split_evenly_and_none_is_lost() {
    let (_, Minibatch { batch, .. }) = case(VARIANTS[1]);
    let split = |count| {
        Minibatch::split(&batch, count, MinibatchUnit::Episodes, &mut Rng::new(Stream::Test, &[]))
    };
    let episodes = |part: &Minibatch| part.samples.chunk_by(|a, b| a.episode == b.episode).count();
    assert_eq!(split(2).iter().map(episodes).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(split(9).iter().map(episodes).collect::<Vec<_>>(), [1; 4]);
    assert_eq!(split(3).iter().map(Minibatch::len).sum::<usize>(), batch.len());
}

#[test]
fn a_non_finite_gradient_never_reaches_the_weights() {
    let (mut network, minibatch) = case(VARIANTS[0]);
    network.parameters[network.layout.layers[0].first.weight.clone()].fill(3e38);
    let mut optimiser = optimiser(&network, Device::Cpu);
    let error =
        optimiser.update(&minibatch.batch, Progress { update: 7, budget_left: 1.0 }).unwrap_err();
    assert!(matches!(error, Error::Diverged { update: 7, .. }), "{error}");
    assert_eq!(optimiser.network().unwrap().parameters[..], network.parameters[..]);
}
