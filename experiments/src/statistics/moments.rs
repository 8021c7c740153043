//! The mean and the sample variance.

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values {
        sum += value;
        count += 1.0;
    }
    sum / count
}

/// The unbiased estimate, which divides by one less than the number of values.
pub fn sample_variance(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    let sum_of_squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    sum_of_squares / (values.len() as f64 - 1.0)
}
