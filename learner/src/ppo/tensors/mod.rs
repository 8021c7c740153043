//! The GPU path: the network's passes as Candle's tensor operations, which also run on a CPU.
//!
//! | Module | Job |
//! | --- | --- |
//! | `device` | Opens a device, and compares one of its gradients with the SIMD kernel's |
//! | `gradient` | A minibatch's gradient, a slice of graphs at a time |
//! | `gin` | The forward pass, and its derivative |
//! | `packed` | Graphs end to end on a device, and sums over their edges |
//! | `autograd` | The tests' oracle: one graph at a time, differentiated by Candle |
//!
//! The device does all that grows with the nodes. The loss of each decision and Adam stay on the
//! host, where they are the code of every other device, and cost no launches.

#[cfg(test)]
pub(super) mod autograd;
mod device;
mod gin;
mod gradient;
mod packed;

pub(crate) use device::check_device;
pub(super) use device::open_device;
pub use gradient::evaluate_with_tensors;
pub(super) use gradient::gradient;
