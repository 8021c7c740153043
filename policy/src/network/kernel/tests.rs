//! Every path, on awkward shapes, against a slow product in `f64`.

use jssp_core::{Rng, Stream};

use super::dispatch::Kernel;
use super::operands::{Finish, Left, Right, Start};
use super::storage::Sparse;

/// Numbers from -1 to 1.
fn draw(rng: &mut Rng, len: usize) -> Vec<f32> {
    (0..len).map(|_| 2.0 * rng.unit() as f32 - 1.0).collect()
}

fn slow(start: Start, left: &[f32], right: Right, finish: Finish, out: &[f32]) -> Vec<f64> {
    let (right, columns) = right;
    let depth = right.len() / columns;
    let element = |at: usize| {
        let row = at / columns;
        let column = at % columns;
        let start = match start {
            Start::Zero => 0.0,
            Start::Bias(bias) => bias[column],
            Start::Scaled(scale, matrix) => scale * matrix[at],
            Start::Output => out[at],
        };
        let term = |k| f64::from(left[row * depth + k]) * f64::from(right[k * columns + column]);
        let sum = f64::from(start) + (0..depth).map(term).sum::<f64>();
        match finish {
            Finish::Plain => sum,
            Finish::Relu => sum.max(0.0),
            Finish::Tanh => sum.tanh(),
            Finish::ReluSlope(y) => sum * f64::from(y[at] > 0.0),
            Finish::TanhSlope(y) => sum * f64::from(1.0 - y[at] * y[at]),
        }
    };
    (0..out.len()).map(element).collect()
}

#[test]
fn every_path_matches_the_slow_product() {
    let mut rng = Rng::new(Stream::Test, &[]);
    for case in 0..300 {
        let rows = rng.below(15);
        let depth = rng.below(20);
        let columns = 1 + rng.below(140);
        let dense = draw(&mut rng, rows * depth);
        let right = draw(&mut rng, depth * columns);
        let bias = draw(&mut rng, columns);
        let before = draw(&mut rng, rows * columns);
        let other = draw(&mut rng, rows * columns);
        let flipped: Vec<_> =
            (0..dense.len()).map(|i| dense[i % rows * depth + i / rows]).collect();
        let mut sparse_flipped = Sparse::default();
        let mut sparse = Sparse::default();
        for k in 0..depth {
            sparse_flipped.push_row((0..).zip(flipped[k * rows..][..rows].iter().copied()));
        }
        sparse.transpose(&sparse_flipped, rows);
        let ones = vec![1.0; dense.len()];
        let start = [Start::Zero, Start::Bias(&bias), Start::Scaled(1.5, &other), Start::Output];
        let slopes = [Finish::ReluSlope(&other), Finish::TanhSlope(&other)];
        let finish = [Finish::Plain, Finish::Relu, Finish::Tanh, slopes[0], slopes[1]];
        let start = start[case % 4];
        let finish = finish[case % 5];
        for (left, meaning) in [
            (Left::Rows(&dense), &dense),
            (Left::Columns(&flipped), &dense),
            (Left::Sparse(&sparse), &dense),
            (Left::Ones, &ones),
        ] {
            let expected = slow(start, meaning, (&right, columns), finish, &before);
            let mut fused = Vec::new();
            for kernel in Kernel::available() {
                let mut out = before.clone();
                kernel.product(start, left, (&right, columns), finish, &mut out);
                let close = |(&a, b): (&f32, &f64)| (f64::from(a) - b).abs() < 1e-5;
                assert!(out.iter().zip(&expected).all(close), "{kernel:?}, case {case}");
                // The portable kernel may round twice in a multiply-add. The others agree exactly.
                if kernel.name() != "portable" {
                    fused.push(out);
                }
            }
            assert!(fused.windows(2).all(|pair| pair[0] == pair[1]), "case {case}");
        }
    }
}

#[test]
fn skipping_zeros_changes_no_result() {
    let mut rng = Rng::new(Stream::Test, &[]);
    for (rows, depth, columns) in [(1, 5, 64), (250, 64, 64), (97, 140, 21), (7, 512, 3)] {
        let mut x = draw(&mut rng, rows * depth);
        let weight = draw(&mut rng, depth * columns);
        let y = draw(&mut rng, rows * columns);
        // Each column is live from a row of its own, or never.
        let live_from = draw(&mut rng, depth);
        for (at, value) in x.iter_mut().enumerate() {
            if ((at / depth) as f32) < live_from[at % depth] * 2.0 * rows as f32 {
                *value = 0.0;
            }
        }
        for kernel in Kernel::available() {
            for (start, left, right, finish, before) in [
                (Start::Scaled(2.0, &y), Left::Rows(&x), &weight, Finish::ReluSlope(&y), &y),
                (Start::Output, Left::Columns(&x), &y, Finish::Plain, &weight),
                (Start::Zero, Left::Columns(&x), &y, Finish::Tanh, &weight),
            ] {
                let mut plain = before.clone();
                let mut skipped = before.clone();
                kernel.product(start, left, (right, columns), finish, &mut plain);
                kernel.product_skipping_zeros(start, left, (right, columns), finish, &mut skipped);
                assert_eq!(plain, skipped, "{kernel:?}, {rows} rows");
            }
        }
    }
}

#[test]
fn tanh_is_accurate_everywhere_and_keeps_nan() {
    let inputs: Vec<f32> =
        (-3000..3000).map(|i| i as f32 / 200.0).chain([1e30, f32::NAN]).collect();
    for kernel in Kernel::available() {
        let mut out = vec![0.0; inputs.len()];
        kernel.product(Start::Zero, Left::Ones, (&inputs, inputs.len()), Finish::Tanh, &mut out);
        assert!(out.pop().unwrap().is_nan());
        for (x, y) in inputs.iter().zip(out) {
            assert!((x.tanh() - y).abs() < 1e-6, "{kernel:?}: tanh({x}) = {y}");
        }
    }
}
