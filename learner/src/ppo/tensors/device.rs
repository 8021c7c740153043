//! Opens a device for the tensor path, and compares one of its gradients with the SIMD kernel's.
//! A device with a wrong gradient would otherwise train without any sign of it.

use std::sync::{Mutex, PoisonError};

use jssp_actor::{Experience, Gradient, PpoLoss, ShardGradients, Shards};
use jssp_core::{Family, Rng, Stream};
use jssp_policy::internal::{Episode, Graph, Graphs, Layout, Network, Spec};

use super::gradient::gradient;
use crate::device::Device;
use crate::error::{BadInput, Error};

/// No ratio is clipped, so that rounding cannot switch a decision's slope off.
const TRIAL_LOSS: PpoLoss = PpoLoss { clip: 1e9, value_weight: 0.5, entropy_weight: 0.1 };
/// More layers would run no other operation, and their sums would saturate the heads.
const MOST_TRIAL_LAYERS: usize = 3;
/// A tensor's slopes may be off by this share of their norm. Rounding gives far less, but it may
/// put a node on the other side of a ReLU's corner. A fault gives far more.
const TOLERANCE: f32 = 0.03;
/// They may also be off by this share of the whole gradient's norm, since some are truly zero.
const FLOOR: f32 = 1e-4;

/// The process's GPU, once it is open. All runs share it.
static GPU: Mutex<Option<candle_core::Device>> = Mutex::new(None);
/// The devices and networks that have passed the trial, so that a sweep's runs do not repeat it.
static PASSED: Mutex<Vec<(Device, Spec)>> = Mutex::new(Vec::new());

/// Where the tensor path runs for this choice of `device`, or `None` if the kernel is used.
pub(crate) fn open_device(device: Device) -> Result<Option<candle_core::Device>, Error> {
    match device {
        Device::Cpu | Device::Actors => Ok(None),
        Device::CpuTensor => Ok(Some(candle_core::Device::Cpu)),
        Device::Cuda if cfg!(feature = "cuda") => {
            let mut gpu = GPU.lock().unwrap_or_else(PoisonError::into_inner);
            if gpu.is_none() {
                *gpu = Some(candle_core::Device::new_cuda(0)?);
            }
            Ok(gpu.clone())
        }
        Device::Cuda => Err(BadInput::NoGpuSupport.into()),
    }
}

/// Fails unless the device is there, and gives the kernel's gradient for a network like `spec`.
pub(crate) fn check_device(device: Device, spec: Spec) -> Result<(), Error> {
    let Some(opened) = open_device(device)? else { return Ok(()) };
    let passed = || PASSED.lock().unwrap_or_else(PoisonError::into_inner);
    if passed().contains(&(device, spec)) {
        return Ok(());
    }
    run_trial(&opened, spec).map_err(|cause| BadInput::DeviceFailedTrial { device, cause })?;
    tracing::info!("the device {} gives the CPU's gradient on a trial batch", device.name());
    passed().push((device, spec));
    Ok(())
}

fn run_trial(device: &candle_core::Device, spec: Spec) -> Result<(), String> {
    let spec = Spec { layers: spec.layers.min(MOST_TRIAL_LAYERS), output_scale: 1.0, ..spec };
    let mut rng = Rng::new(Stream::Test, &[]);
    let mut network = Network::initial(spec, 1.0, 0);
    for linear in network.layout.linears() {
        network.parameters[linear.bias.clone()].fill_with(|| 0.1 * rng.unit() as f32);
    }
    let (graphs, experiences) = random_decisions(&spec, &mut rng);
    let graphs: Vec<Graph> = graphs.iter().collect();

    let found = gradient(device, &network, TRIAL_LOSS, &graphs, &experiences)
        .map_err(|cause| format!("a trial gradient failed: {cause}"))?;
    let shards = Shards::new(spec.view, graphs.len());
    let decision_at = |position: usize| (graphs[position], experiences[position]);
    let kernel = ShardGradients::new(&network, TRIAL_LOSS, shards, decision_at);
    compare(&network.layout, &found, &kernel.of_node(shards.all()))
}

/// Plays two tiny shops at random, with random advantages and value targets.
fn random_decisions(spec: &Spec, rng: &mut Rng) -> (Graphs, Vec<Experience>) {
    let mut graphs = Graphs::default();
    let mut experiences = Vec::new();
    for size in ["4x2", "3x3"] {
        let instance = Family::Uniform.test_instance(size.parse().expect("it is a size"), 0, 0);
        let mut episode = Episode::new(&instance, spec);
        while !episode.is_complete() {
            episode.observe(&mut graphs);
            let action = rng.below(episode.choices());
            experiences.push(Experience {
                action: action as u32,
                log_probability: -1.0,
                advantage: 2.0 * rng.unit() as f32 - 1.0,
                value_target: 2.0 * rng.unit() as f32 - 1.0,
            });
            episode.step(action);
        }
    }
    (graphs, experiences)
}

fn norm(numbers: impl Iterator<Item = f32>) -> f32 {
    numbers.map(|number| number * number).sum::<f32>().sqrt()
}

fn compare(layout: &Layout, found: &Gradient, expected: &Gradient) -> Result<(), String> {
    let floor = FLOOR * norm(expected.slopes.iter().copied());
    // The search starts at the outputs, so that it names the tensor nearest to the fault.
    for (name, _, place) in layout.tensors.iter().rev() {
        let found = &found.slopes[place.clone()];
        let expected = &expected.slopes[place.clone()];
        let error = norm(found.iter().zip(expected).map(|(a, b)| a - b));
        let size = norm(expected.iter().copied());
        if error.is_nan() || error > TOLERANCE * size + floor {
            return Err(format!(
                "a trial gradient is not the CPU's: the slopes of {name} have norm {size:.2e}, \
                 and are off by {error:.2e}"
            ));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use jssp_actor::Losses;
    use jssp_policy::internal::{Buffer, Epsilon, Pooling};

    use super::*;

    #[test]
    fn a_sound_device_passes_with_any_network() {
        for base in [Spec::FOCUS, Spec::PAPER] {
            let summing = Spec { pooling: Pooling::Sum, epsilon: Epsilon::Learned, ..base };
            let deep = Spec { layers: 16, width: 33, output_scale: 1e3, ..summing };
            for spec in [base, summing, deep, Spec { layers: 1, width: 1, ..base }] {
                assert_eq!(run_trial(&candle_core::Device::Cpu, spec), Ok(()), "{spec:?}");
            }
        }
    }

    #[test]
    fn a_wrong_tensor_is_named() {
        let layout = Layout::new(&Spec::FOCUS);
        let gradient = |factor: f32| {
            let mut slopes = Buffer::default();
            slopes.resize(layout.len).fill(1.0);
            slopes[layout.layers[1].first.bias.clone()].fill(factor);
            Gradient { slopes, losses: Losses::default() }
        };
        let verdict = |factor| compare(&layout, &gradient(factor), &gradient(1.0));
        assert_eq!(verdict(1.001), Ok(()));
        for factor in [0.0, 1.1, f32::NAN, f32::INFINITY] {
            assert!(verdict(factor).unwrap_err().contains("gin.1.first.bias"), "{factor}");
        }
    }
}
