//! Every path, on awkward shapes, against a slow product in `f64`.

use jssp_core::{Rng, Stream};

use super::*;

fn slow(start: Start, left: &[f32], right: Right, finish: Finish, out: &[f32]) -> Vec<f64> {
    let (right, columns) = right;
    let depth = right.len() / columns;
    let element = |at: usize| {
        let (row, column) = (at / columns, at % columns);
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
        let (rows, depth, columns) = (rng.below(15), rng.below(20), 1 + rng.below(140));
        let mut draw = |len| (0..len).map(|_| 2.0 * rng.unit() as f32 - 1.0).collect::<Vec<_>>();
        let (dense, right, bias) = (draw(rows * depth), draw(depth * columns), draw(columns));
        let (before, other) = (draw(rows * columns), draw(rows * columns));
        let flipped: Vec<_> =
            (0..dense.len()).map(|i| dense[i % rows * depth + i / rows]).collect();
        let (mut sparse_flipped, mut sparse) = (Sparse::default(), Sparse::default());
        for k in 0..depth {
            sparse_flipped.push_row((0..).zip(flipped[k * rows..][..rows].iter().copied()));
        }
        sparse.transpose(&sparse_flipped, rows);
        let ones = vec![1.0; dense.len()];
        let start = [Start::Zero, Start::Bias(&bias), Start::Scaled(1.5, &other), Start::Output];
        let slopes = [Finish::ReluSlope(&other), Finish::TanhSlope(&other)];
        let finish = [Finish::Plain, Finish::Relu, Finish::Tanh, slopes[0], slopes[1]];
        let (start, finish) = (start[case % 4], finish[case % 5]);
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
                fused.extend((kernel.0 != Path::Portable).then_some(out));
            }
            assert!(fused.windows(2).all(|pair| pair[0] == pair[1]), "case {case}");
        }
    }
}

#[test]
fn skipping_zeros_changes_no_result() {
    let mut rng = Rng::new(Stream::Test, &[]);
    for (rows, depth, columns) in [(1, 5, 64), (250, 64, 64), (97, 140, 21), (7, 512, 3)] {
        let mut draw = |len| (0..len).map(|_| 2.0 * rng.unit() as f32 - 1.0).collect::<Vec<_>>();
        let (mut x, weight, y) = (draw(rows * depth), draw(depth * columns), draw(rows * columns));
        // Each column is live from a row of its own, or never.
        let live_from = draw(depth);
        let is_dead =
            |at: &usize| ((at / depth) as f32) < live_from[at % depth] * 2.0 * rows as f32;
        (0..x.len()).filter(is_dead).for_each(|at| x[at] = 0.0);
        for kernel in Kernel::available() {
            for (start, left, right, finish, before) in [
                (Start::Scaled(2.0, &y), Left::Rows(&x), &weight, Finish::ReluSlope(&y), &y),
                (Start::Output, Left::Columns(&x), &y, Finish::Plain, &weight),
                (Start::Zero, Left::Columns(&x), &y, Finish::Tanh, &weight),
            ] {
                let (mut plain, mut skipped) = (before.clone(), before.clone());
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
