//! The gap: how far a value of the objective lies above its reference, in percent.

use crate::elements::Value;
use crate::instance::Instance;
use crate::objective::Objective;
use crate::random::{Rng, Stream};
use crate::rules::Rule;

/// The gap as a share of the reference itself. It is infinite above a reference of 0.
pub fn gap(value: f64, reference: f64) -> f64 {
    if value == reference {
        return 0.0;
    }
    100.0 * (value / reference - 1.0)
}

/// The gap as a share of `scale`, for objectives whose reference is often 0.
pub fn scaled_gap(value: f64, reference: f64, scale: f64) -> f64 {
    if value == reference {
        return 0.0;
    }
    100.0 * (value - reference) / scale
}

/// The scale of an instance's gaps: the value of the best-suited rule, or that of a small delay of
/// every job if that is more. The makespan needs none, since its reference is never near 0.
pub fn gap_scale(instance: &Instance) -> Option<Value> {
    let total_weight: Value = instance.jobs().map(|job| instance.weight(job)).sum();
    let mean_duration = instance.total_work() / instance.operations().len() as Value;
    let small_delay = match instance.objective() {
        Objective::Makespan => return None,
        Objective::LateJobs => total_weight / 4,
        _ => total_weight.saturating_mul(mean_duration),
    };
    let rule = Rule::suited_to(instance);
    let mut rng = Rng::new(Stream::Validation, &[]);
    let by_rule = rule.dispatch(instance, rule.actions(), &mut rng).value();
    Some(by_rule.max(small_delay).max(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_the_excess_in_percent_of_the_reference_or_of_a_scale() {
        assert_eq!(gap(125.0, 100.0), 25.0);
        assert_eq!(gap(0.0, 0.0), 0.0);
        assert_eq!(gap(1.0, 0.0), f64::INFINITY);
        assert_eq!(scaled_gap(30.0, 0.0, 60.0), 50.0);
    }
}
