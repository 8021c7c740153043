//! The kernel and the tensor path against Candle's autograd, and against finite differences.

use jssp_common::Family;
use jssp_policy::internal::{Epsilon, Forward, Heads, Kernel};
use jssp_proto::wire::Lease;
use jssp_proto::{Curriculum, Source};

use super::*;
use crate::{Config, Played, Settings};

const OBJECTIVE: Objective = Objective { clip: 0.2, value_weight: 0.5, entropy_weight: 0.1 };

/// Both views and every network option, at widths that fill vectors and that do not.
const VARIANTS: [&str; 4] = [
    "preset = 'default'",
    "preset = 'paper'",
    "preset = 'paper-text'\npolicy = { width = 21, layers = 2 }",
    "policy = { width = 9, layers = 1, actions = 'non-delay', pooling = 'sum', epsilon = 'learned' }",
];

/// Random weights, biases and epsilons, and uneven episodes that slightly different ones played.
fn case(variant: &str) -> (Network, Minibatch) {
    let config = Config::resolve(&[Settings::new("", variant.parse().unwrap())]).unwrap();
    let mut rng = Rng::new(Stream::Test, &[]);
    let mut disturb = |mut network: Network, size: f32| {
        for (_, _, place) in network.layout.tensors.clone() {
            network.parameters[place]
                .iter_mut()
                .for_each(|p| *p += size * (rng.unit() as f32 - 0.5));
        }
        network
    };
    let mut old = disturb(Network::initial(config.policy, 1.0, 3), 0.1);
    if config.policy.pooling == jssp_policy::internal::Pooling::Sum {
        // Sums would saturate the heads, and leave no gradient to compare.
        for head in [&old.layout.actor, &old.layout.critic] {
            old.parameters[head.first.weight.clone()].iter_mut().for_each(|weight| *weight *= 0.05);
        }
    }
    let new = disturb(Network::new(old.spec, &old.parameters), 0.05);
    let sizes = vec!["4x3".parse().unwrap(), "5x2".parse().unwrap()];
    let source = Source::Generated { sizes, families: vec![Family::Reentrant.into()] };
    let curriculum = Curriculum { seed: 0, source, episodes_per_instance: 1 };
    let lease = Lease { episodes: 4, ..Lease::default() };
    let trajectories = jssp_actor::roll_out(&old.into(), &curriculum, &lease).unwrap();
    let episodes = trajectories.into_iter().map(|mut trajectory| {
        // Push some ratios past the clip range, on both sides.
        let shifts = [0.0, -0.5, 0.5].into_iter().cycle();
        for (log_p, shift) in trajectory.log_probabilities.iter_mut().zip(shifts) {
            *log_p = (*log_p + shift).min(0.0);
        }
        Played::replay(&config, &curriculum.instance(0, trajectory.episode), trajectory, true)
            .unwrap()
    });
    let ppo = Ppo { episodes_per_instance: 1, ..config.ppo };
    let batch = Arc::new(Batch::new(episodes.collect(), &ppo));
    (new, Minibatch::deal(&batch, 1, Deal::Decisions, &mut rng).remove(0))
}

fn optimiser(network: &Network, device: Device) -> Optimiser {
    Optimiser::new(network, Config::resolve(&[]).unwrap().ppo, 0, device).unwrap()
}

fn gradient(network: &Network, minibatch: &Minibatch, device: Device) -> (Vec<f32>, Losses) {
    let (gradient, losses) =
        optimiser(network, device).gradient(minibatch.clone(), OBJECTIVE).unwrap();
    (gradient.to_vec1().unwrap(), losses)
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
        minibatch.decisions().0.into_iter().for_each(|graph| graphs.push(graph));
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
        let (graphs, labels) = minibatch.decisions();
        let (expected, losses) =
            tensors::autograd::gradient(&network, OBJECTIVE, (&graphs, &labels)).unwrap();
        assert!(0.1 < losses.clip_fraction && losses.clip_fraction < 0.9);
        for device in [Device::Cpu, Device::CpuTensor] {
            let (slopes, own_losses) = gradient(&network, &minibatch, device);
            assert_close(&own_losses.to_array(), &losses.to_array(), variant);
            for (name, _, place) in &network.layout.tensors {
                let (slopes, what) = (&slopes[place.clone()], format!("{variant}: {name}"));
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
                place.clone().for_each(|at| moved.parameters[at] += step * slopes[at] / norm);
                let (_, l) = gradient(&moved, &minibatch, Device::Cpu);
                l.policy + OBJECTIVE.value_weight * l.value - OBJECTIVE.entropy_weight * l.entropy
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
fn whole_episodes_are_dealt_evenly_and_none_is_lost() {
    let batch = case(VARIANTS[1]).1.batch;
    let deal =
        |count| Minibatch::deal(&batch, count, Deal::Episodes, &mut Rng::new(Stream::Test, &[]));
    let episodes = |hand: &Minibatch| hand.samples.chunk_by(|a, b| a.episode == b.episode).count();
    assert_eq!(deal(2).iter().map(episodes).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(deal(9).iter().map(episodes).collect::<Vec<_>>(), [1; 4]);
    assert_eq!(deal(3).iter().map(Minibatch::len).sum::<usize>(), batch.len());
}

#[test]
fn a_non_finite_gradient_never_reaches_the_weights() {
    let (mut network, minibatch) = case(VARIANTS[0]);
    network.parameters[network.layout.layers[0].first.weight.clone()].fill(3e38);
    let mut optimiser = optimiser(&network, Device::Cpu);
    let error = optimiser.update(&minibatch.batch, 7, 1.0).unwrap_err();
    assert!(matches!(error, Error::Diverged { update: 7, .. }), "{error}");
    assert_eq!(optimiser.network().unwrap().parameters[..], network.parameters[..]);
}
