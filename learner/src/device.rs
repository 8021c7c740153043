//! The choice of where a run's gradients are computed.

/// Where the gradients of an update are computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Device {
    /// The SIMD kernel, on the learner's threads.
    Cpu,
    /// The same arithmetic, leased to the actors.
    Actors,
    /// The GPU's tensor operations, on the CPU: slow, but it tries that path without a GPU.
    CpuTensor,
    Cuda,
}

impl Device {
    /// The name by which a user chooses it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cpu => "cpu",
            Self::Actors => "actors",
            Self::CpuTensor => "cpu-tensor",
            Self::Cuda => "cuda",
        }
    }
}
