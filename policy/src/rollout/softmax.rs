//! From logits to a choice.

use jssp_core::Rng;

/// The position of the first of the largest logits.
pub fn greedy(logits: &[f32]) -> usize {
    let mut best = 0;
    for (choice, &logit) in logits.iter().enumerate() {
        if logit > logits[best] {
            best = choice;
        }
    }
    best
}

/// What to subtract from each logit to get its log-probability.
pub fn log_softmax_offset(logits: &[f32]) -> f32 {
    let largest = logits[greedy(logits)];
    let total: f32 = logits.iter().map(|logit| (logit - largest).exp()).sum();
    largest + total.ln()
}

/// Draws from the softmax of `logits / temperature`. Returns the choice and its log-probability.
pub fn sample(logits: &[f32], temperature: f32, rng: &mut Rng) -> (usize, f32) {
    let best = greedy(logits);
    let exponent = |choice: usize| (logits[choice] - logits[best]) / temperature;
    let total: f32 = (0..logits.len()).map(|choice| exponent(choice).exp()).sum();
    let mut mass_left = rng.unit() * f64::from(total);
    // Rounding can leave a sliver of the mass past the last choice. It goes to the best one.
    let mut drawn = best;
    for choice in 0..logits.len() {
        mass_left -= f64::from(exponent(choice).exp());
        if mass_left < 0.0 {
            drawn = choice;
            break;
        }
    }
    (drawn, exponent(drawn) - total.ln())
}

#[cfg(test)]
mod tests {
    use jssp_core::Stream;

    use super::*;

    #[test]
    fn samples_follow_the_softmax() {
        const DRAWS: usize = 20_000;
        let probabilities = [0.2f32, 0.7, 0.1];
        let logits = probabilities.map(|probability| probability.ln() + 30.0);
        let mut rng = Rng::new(Stream::Test, &[]);
        let mut counts = [0; 3];
        for _ in 0..DRAWS {
            let (choice, log_probability) = sample(&logits, 1.0, &mut rng);
            assert!((log_probability - probabilities[choice].ln()).abs() < 1e-5);
            counts[choice] += 1;
        }
        for (count, probability) in counts.into_iter().zip(probabilities) {
            assert!((count as f32 / DRAWS as f32 - probability).abs() < 0.01, "{counts:?}");
        }
    }
}
