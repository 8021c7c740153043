//! A network with its parameters, and how they are first drawn.

use jssp_core::{Rng, Stream};

use super::kernel::{Buffer, Kernel, Product};
use super::layout::Layout;
use crate::spec::Spec;

/// The inside of a [`Model`](crate::Model).
#[derive(Debug)]
pub struct Network {
    pub spec: Spec,
    pub layout: Layout,
    pub parameters: Buffer,
}

impl Network {
    /// # Panics
    /// If `parameters` is not as long as the layout of `spec`.
    pub fn new(spec: Spec, parameters: &[f32]) -> Self {
        let layout = Layout::new(&spec);
        let mut buffer = Buffer::default();
        buffer.resize(layout.len).copy_from_slice(parameters);
        Self { spec, layout, parameters: buffer }
    }

    /// Xavier-uniform weights and zero biases. The actor's last weights are `actor_gain` times
    /// as large: a small gain starts the policy near uniform.
    pub fn initial(spec: Spec, actor_gain: f32, seed: u64) -> Self {
        let layout = Layout::new(&spec);
        let mut rng = Rng::new(Stream::Weights, &[seed]);
        let mut parameters = vec![0.0; layout.len];
        for linear in layout.linears() {
            let limit = (6.0 / (linear.inputs + linear.outputs) as f64).sqrt();
            for weight in &mut parameters[linear.weight.clone()] {
                *weight = ((2.0 * rng.unit() - 1.0) * limit) as f32;
            }
        }
        for weight in &mut parameters[layout.actor.output.weight] {
            *weight *= actor_gain;
        }
        Self::new(spec, &parameters)
    }

    /// The routine that multiplies by a matrix of activations, or of their gradients.
    pub(super) fn dense_product(&self) -> Product {
        if self.spec.view.skips_zeros() { Kernel::product_skipping_zeros } else { Kernel::product }
    }
}
