//! The exponent of a power law, with its interval.

/// The number of sizes in a fit.
pub const POINTS: usize = 10;
/// Student's t for a 95% interval, with `POINTS - 2` degrees of freedom.
const CRITICAL_T: f64 = 2.306;

/// The `b` of `y = a x^b`.
pub struct Exponent {
    pub value: f64,
    /// Half the width of its 95% interval.
    pub margin: f64,
}

/// The slope of the least-squares line through the logarithms of `xs` and `ys`.
pub fn exponent(xs: &[f64], ys: &[f64]) -> Exponent {
    assert!(xs.len() == POINTS && ys.len() == POINTS, "the critical value is for {POINTS} points");
    let xs = centred_logarithms(xs);
    let ys = centred_logarithms(ys);
    let x_squares: f64 = xs.iter().map(|x| x * x).sum();
    let products: f64 = xs.iter().zip(&ys).map(|(x, y)| x * y).sum();
    let slope = products / x_squares;
    let residual_squares: f64 = xs.iter().zip(&ys).map(|(x, y)| (y - slope * x).powi(2)).sum();
    let standard_error = (residual_squares / (POINTS - 2) as f64 / x_squares).sqrt();
    Exponent { value: slope, margin: CRITICAL_T * standard_error }
}

fn centred_logarithms(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value.ln() - mean).collect()
}
