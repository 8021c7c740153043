//! The timings that `scripts/measure/bench` cannot take from outside the `jssp` binary, as JSON.
//!
//! `timings matmul THREADS` gives the kernel's rate on one thread and on several at once.
//! `timings decisions SHOP [MODEL]` gives the time per decision of a greedy pass. The shop is one
//! of Taillard's, or a size for a generated one with every constraint, under the objective `tardiness`.

use std::error::Error;
use std::hint::black_box;
use std::num::NonZeroUsize;
use std::sync::Barrier;
use std::time::{Duration, Instant};

use jssp_core::{Canonical, Constraint, Family, Objective, taillard};
use jssp_policy::Model;
use jssp_policy::internal::{Buffer, Episode, EpisodeRunner, Heads, Kernel, greedy};
use serde_json::{Value, json};

const WIDTH: usize = 64;
/// From operands that fit the first-level cache to ones that fit the second.
const ROWS: [usize; 3] = [48, 192, 768];
const WINDOW: Duration = Duration::from_millis(80);
/// Passes are repeated until the 99th percentile has this many decisions under it.
const DECISIONS: usize = 2000;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let report = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["matmul", threads] => matmul(threads.parse()?),
        ["decisions", name] => decisions(name, &Model::shipped())?,
        ["decisions", name, model] => decisions(name, &Model::named(model)?)?,
        _ => return Err("usage: timings matmul THREADS | decisions SHOP [MODEL]".into()),
    };
    println!("{report}");
    Ok(())
}

fn matmul(threads: NonZeroUsize) -> Value {
    let best = |threads| ROWS.map(|rows| total_rate(rows, threads)).into_iter().fold(0.0, f64::max);
    json!({ "path": Kernel::fastest().name(), "one": best(1), "all": best(threads.get()) })
}

fn matrix(rows: usize) -> Buffer {
    let mut matrix = Buffer::default();
    matrix.resize(rows * WIDTH).fill(0.5);
    matrix
}

/// GFLOP/s of `threads` threads together, each with operands of its own.
fn total_rate(rows: usize, threads: usize) -> f64 {
    let kernel = Kernel::fastest();
    let ready = Barrier::new(threads);
    let multiply = || {
        let left = matrix(rows);
        let right = matrix(WIDTH);
        let mut out = matrix(rows);
        ready.wait();
        let started = Instant::now();
        let mut products = 0;
        while started.elapsed() < WINDOW {
            // Reading the clock after every product would take a share of the time.
            for _ in 0..16 {
                kernel.matmul(black_box(&left), black_box(&right), WIDTH, black_box(&mut out));
                products += 1;
            }
        }
        (products * 2 * rows * WIDTH * WIDTH) as f64 / started.elapsed().as_secs_f64() / 1e9
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(multiply)).collect();
        workers.into_iter().map(|worker| worker.join().expect("the shapes agree")).sum()
    })
}

/// A decision is its features, the network, and the steps up to the next decision.
fn decisions(name: &str, model: &Model) -> Result<Value, Box<dyn Error>> {
    let instance = match taillard(name) {
        Some(instance) => instance,
        None => Family::Uniform
            .test_shop(name.parse()?, Constraint::ALL, 0, 0)
            .with_objective(Objective::Tardiness)?,
    };
    let canonical = Canonical::new(&instance);
    let network = model.network();
    let mut runner = EpisodeRunner::new(network, Heads::Actor);
    let mut microseconds = Vec::new();
    let mut passes = 0;
    while microseconds.len() < DECISIONS {
        let mut episodes = [Episode::new(canonical.instance(), &network.spec)];
        while !episodes[0].is_complete() {
            let started = Instant::now();
            runner.advance(&mut episodes, &mut |_, logits, _| greedy(logits))?;
            microseconds.push(started.elapsed().as_secs_f64() * 1e6);
        }
        passes += 1;
    }
    microseconds.sort_by(f64::total_cmp);
    let percentile = |percent: usize| microseconds[microseconds.len() * percent / 100];
    Ok(json!({
        "decisions": microseconds.len() / passes,
        "median_us": percentile(50),
        "p99_us": percentile(99),
    }))
}
