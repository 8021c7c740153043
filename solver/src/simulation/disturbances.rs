//! What goes wrong on the floor, as a user states it.

use jssp_common::{Instance, lower_bound};

use super::error::SimulationError;

/// The largest coefficient of variation. Beyond it a mean of runs says little.
const MOST_NOISE: f64 = 5.0;
/// The most breakdowns that one run may expect.
const MOST_BREAKDOWNS: f64 = 1e6;
/// An exponential time of this many means does not occur.
const MOST_MEANS: f64 = 40.0;

/// What goes wrong on the floor. Times are in the instance's unit, and each is off by default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Disturbances {
    /// Each duration is multiplied by a log-normal factor with mean 1 and this coefficient of
    /// variation.
    pub noise: f64,
    /// A machine's mean time between failures and its mean time to repair. Both are exponential,
    /// and count its time outside breaks and stops, busy or not. Interrupted work goes on.
    pub breakdowns: Option<(f64, f64)>,
    /// Each release is delayed by an exponential time with this mean.
    pub arrival_noise: f64,
}

impl Disturbances {
    /// Refuses values that are no amounts, or that would be too many events to simulate.
    pub(super) fn check(&self, instance: &Instance) -> Result<(), SimulationError> {
        let is_time = |time: f64| (0.0..f64::INFINITY).contains(&time);
        if !(0.0..=MOST_NOISE).contains(&self.noise) {
            return Err(SimulationError::invalid(format!(
                "the noise must be from 0 to {MOST_NOISE}, and is {}; 0.2 means 20%",
                self.noise
            )));
        }
        if !is_time(self.arrival_noise) {
            return Err(SimulationError::invalid("the arrival noise must be a time of 0 or more"));
        }
        let Some((mean_uptime, mean_repair)) = self.breakdowns else { return Ok(()) };
        if !(is_time(mean_uptime) && mean_uptime > 0.0 && is_time(mean_repair)) {
            return Err(SimulationError::invalid(
                "the mean time between breakdowns must be above 0, and that of a repair 0 or more",
            ));
        }
        let run_length = lower_bound(instance) as f64 + 10.0 * self.arrival_noise;
        if run_length / mean_uptime * instance.machine_count() as f64 > MOST_BREAKDOWNS {
            return Err(SimulationError::invalid(
                "one run would have more than a million breakdowns: check the unit of their means",
            ));
        }
        Ok(())
    }

    /// A time that no run of `instance` passes, short of the rarest chance.
    pub(super) fn longest_run(&self, instance: &Instance) -> f64 {
        let (mean_uptime, mean_repair) = self.breakdowns.unwrap_or((1.0, 0.0));
        let with_repairs = instance.horizon() as f64 * (1.0 + mean_repair / mean_uptime);
        let with_noise = with_repairs * (1.0 + MOST_MEANS * self.noise);
        with_noise + MOST_MEANS * (self.arrival_noise + mean_repair)
    }

    /// The same disturbances on a clock with `scale` ticks to each of the present one's.
    pub(super) fn scaled(self, scale: f64) -> Self {
        Self {
            noise: self.noise,
            breakdowns: self.breakdowns.map(|(uptime, repair)| (uptime * scale, repair * scale)),
            arrival_noise: self.arrival_noise * scale,
        }
    }
}
