//! One gradient on a device against the SIMD kernel's, since a wrong one would train in silence.

use candle_core::Device;
use jssp_actor::{Gradient, Label, Objective, Shards, Summation};
use jssp_common::{Family, Rng, Size, Stream};
use jssp_policy::internal::{Episode, Graphs, Layout, Network, Spec};

/// No ratio is clipped, so that rounding cannot switch a decision's slope off.
const OBJECTIVE: Objective = Objective { clip: 1e9, value_weight: 0.5, entropy_weight: 0.1 };
/// Of a tensor's slopes. Rounding gives far less, but it may put a node on the other side of a
/// ReLU's corner. A fault gives far more.
const TOLERANCE: f32 = 0.03;
/// Of the whole gradient, for tensors whose true slopes are zero.
const FLOOR: f32 = 1e-4;

/// Says what is wrong, unless `device` gives the kernel's gradient for a network like `spec`.
pub(crate) fn run(device: &Device, spec: Spec) -> Result<(), String> {
    // More layers run no other operation, and their sums would saturate the heads.
    let spec = Spec { layers: spec.layers.min(3), output_scale: 1.0, ..spec };
    let (mut network, mut rng) = (Network::initial(spec, 1.0, 0), Rng::new(Stream::Test, &[]));
    for bias in Vec::from_iter(network.layout.linears().map(|linear| linear.bias.clone())) {
        network.parameters[bias].fill_with(|| 0.1 * rng.unit() as f32);
    }

    let (mut graphs, mut labels) = (Graphs::default(), Vec::new());
    for size in [Size::new(4, 2), Size::new(3, 3)].into_iter().flatten() {
        let instance = Family::Uniform.test_instance(size, 0, 0);
        let mut episode = Episode::new(&instance, &spec);
        while !episode.is_complete() {
            episode.observe(&mut graphs);
            let action = rng.below(episode.choices());
            let [advantage, target] = [(); 2].map(|()| 2.0 * rng.unit() as f32 - 1.0);
            labels.push(Label { action: action as u32, log_probability: -1.0, advantage, target });
            episode.step(action);
        }
    }
    let (graphs, shards) = (Vec::from_iter(graphs.iter()), Shards::new(spec.view, labels.len()));
    let kernel = Summation::new(&network, OBJECTIVE, shards, |at| (graphs[at], labels[at]));
    let found = super::gradient(device, &network, OBJECTIVE, (&graphs, &labels));
    let found = found.map_err(|cause| format!("a trial gradient failed: {cause}"))?;
    compare(&network.layout, &found, &kernel.node(0..shards.count))
}

fn norm(numbers: impl Iterator<Item = f32>) -> f32 {
    numbers.map(|number| number * number).sum::<f32>().sqrt()
}

fn compare(layout: &Layout, found: &Gradient, expected: &Gradient) -> Result<(), String> {
    let floor = FLOOR * norm(expected.slopes.iter().copied());
    // From the outputs down, so that the tensor that is named is the one nearest to the fault.
    for (name, _, place) in layout.tensors.iter().rev() {
        let (found, expected) = (&found.slopes[place.clone()], &expected.slopes[place.clone()]);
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
                assert_eq!(run(&Device::Cpu, spec), Ok(()), "{spec:?}");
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
