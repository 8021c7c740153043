//! The critical value of Student's t distribution, for any real number of degrees of freedom.

use std::f64::consts::FRAC_PI_2;

const CONFIDENCE_LEVEL: f64 = 0.95;
const INTEGRATION_STEPS: usize = 4000;
/// With more degrees of freedom, the critical value is within 0.0003 of the normal distribution's.
const MAX_DEGREES_OF_FREEDOM: f64 = 10_000.0;
/// The density is negligible beyond this many standard deviations.
const MAX_DEVIATIONS: f64 = 10.0;

/// The `t` for which the distribution has 95% of its mass between `-t` and `t`.
///
/// With `nu` degrees of freedom, substitute `t = sqrt(nu) tan(theta)`. The density of `theta` is
/// then proportional to `cos(theta)^(nu - 1)` on a finite range, which the midpoint rule integrates.
pub fn critical_t(degrees_of_freedom: f64) -> f64 {
    let nu = degrees_of_freedom.clamp(1.0, MAX_DEGREES_OF_FREEDOM);
    let max_theta = FRAC_PI_2.min(MAX_DEVIATIONS / nu.sqrt());
    let step = max_theta / INTEGRATION_STEPS as f64;
    let mass_of_step = |index: usize| ((index as f64 + 0.5) * step).cos().powf(nu - 1.0);
    let masses: Vec<f64> = (0..INTEGRATION_STEPS).map(mass_of_step).collect();

    let mut missing_mass = CONFIDENCE_LEVEL * masses.iter().sum::<f64>();
    let mut theta = 0.0;
    for mass in masses {
        // Only a part of the last step is needed.
        theta += step * (missing_mass / mass).min(1.0);
        missing_mass -= mass;
        if missing_mass <= 0.0 {
            break;
        }
    }
    nu.sqrt() * theta.tan()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_match_the_printed_tables() {
        for (degrees_of_freedom, t) in [
            (1.0, 12.7062),
            (2.0, 4.3027),
            (3.0, 3.1824),
            (5.0, 2.5706),
            (10.0, 2.2281),
            (30.0, 2.0423),
            (1000.0, 1.9623),
        ] {
            assert!((critical_t(degrees_of_freedom) - t).abs() < 1e-4, "{degrees_of_freedom}");
        }
        assert!((critical_t(1e12) - 1.96).abs() < 3e-4);
    }
}
