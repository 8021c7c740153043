//! Adam (Kingma and Ba 2015) with PyTorch's defaults. Candle's own hides its moments.

use candle_core::{Result, Tensor, Var};

const BETA_1: f64 = 0.9;
const BETA_2: f64 = 0.999;
const EPSILON: f64 = 1e-8;

/// Adam's state, on the host.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Moments {
    pub(crate) steps: u64,
    pub(crate) first: Vec<f32>,
    pub(crate) second: Vec<f32>,
}

impl Moments {
    /// The state before the first step.
    pub(crate) fn zeros(parameters: usize) -> Self {
        Self { steps: 0, first: vec![0.0; parameters], second: vec![0.0; parameters] }
    }
}

#[derive(Clone)]
pub(super) struct Adam {
    steps: u64,
    first: Tensor,
    second: Tensor,
}

impl Adam {
    pub(super) fn new(parameters: &Tensor) -> Result<Self> {
        Ok(Self { steps: 0, first: parameters.zeros_like()?, second: parameters.zeros_like()? })
    }

    pub(super) fn steps(&self) -> u64 {
        self.steps
    }

    pub(super) fn step(&mut self, parameters: &Var, gradient: &Tensor, rate: f64) -> Result<()> {
        self.steps += 1;
        self.first = ((&self.first * BETA_1)? + (gradient * (1.0 - BETA_1))?)?.detach();
        self.second = ((&self.second * BETA_2)? + (gradient.sqr()? * (1.0 - BETA_2))?)?.detach();
        // The step is `rate * m / (sqrt(v) + epsilon)`, with both moments corrected for their bias.
        let bias_correction = |beta: f64| 1.0 / (1.0 - beta.powf(self.steps as f64));
        let denominator = self.second.sqrt()?.affine(bias_correction(BETA_2).sqrt(), EPSILON)?;
        let step = ((&self.first * (rate * bias_correction(BETA_1)))? / denominator)?;
        parameters.set(&(parameters.detach() - step)?)
    }

    pub(super) fn moments(&self) -> Result<Moments> {
        Ok(Moments {
            steps: self.steps,
            first: self.first.to_vec1()?,
            second: self.second.to_vec1()?,
        })
    }

    pub(super) fn restore(&mut self, moments: &Moments) -> Result<()> {
        self.steps = moments.steps;
        self.first = Tensor::new(&moments.first[..], self.first.device())?;
        self.second = Tensor::new(&moments.second[..], self.second.device())?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_follow_the_published_recurrence() -> Result<()> {
        let cpu = &candle_core::Device::Cpu;
        let parameters = Var::new(&[1f32], cpu)?;
        let mut adam = Adam::new(&parameters)?;
        let mut x = 1.0;
        let mut m = 0.0;
        let mut v = 0.0;
        for (t, g) in (1..).zip([0.5f64, -2.0, 0.25]) {
            adam.step(&parameters, &Tensor::new(&[g as f32], cpu)?, 0.1)?;
            m = 0.9 * m + 0.1 * g;
            v = 0.999 * v + 0.001 * g * g;
            let m_hat = m / (1.0 - 0.9f64.powi(t));
            let v_hat = v / (1.0 - 0.999f64.powi(t));
            x -= 0.1 * m_hat / (v_hat.sqrt() + 1e-8);
            assert!((f64::from(parameters.to_vec1::<f32>()?[0]) - x).abs() < 1e-6);
        }
        Ok(())
    }
}
