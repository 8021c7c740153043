//! Proximal policy optimisation (Schulman et al. 2017). To read the algorithm, read
//! [`Batch::new`], then `Optimiser::run_epochs`, and then the loss in
//! [`jssp_actor::PpoLoss::differentiate`], which is the same on every device.
//!
//! | Module | Job |
//! | --- | --- |
//! | `update` | [`Optimiser`]: the epochs of one update |
//! | `batch` | [`Batch`]: an update's decisions with their advantages, and its minibatches |
//! | `advantage` | GAE, the baseline from an instance's other episodes, and normalisation |
//! | `gradient_step` | One gradient, as work that actors can be leased |
//! | `adam` | Adam, with moments that a checkpoint can hold |
//! | `tensors` | The network's passes in tensor operations: the GPU path |
//!
//! On a CPU the passes run on the SIMD kernel: see [`jssp_actor::ShardGradients`].

mod adam;
mod advantage;
#[cfg(test)]
mod authors;
mod batch;
mod gradient_step;
mod tensors;
#[cfg(test)]
mod tests;
mod update;

pub(crate) use adam::Moments;
pub use batch::Batch;
pub(crate) use gradient_step::GradientStep;
pub(crate) use tensors::check_device;
pub use tensors::evaluate_with_tensors;
pub use update::{Optimiser, Progress};
