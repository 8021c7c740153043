//! Each stage of training, from the simulator to the update: `cargo bench -p jssp-learner`.
//!
//! An element is a step of the simulator, a floating-point operation of the kernel, and elsewhere a
//! decision. Rollouts and updates use every core, or `RAYON_NUM_THREADS`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BatchSize, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use jssp_actor::roll_out;
use jssp_core::{ActionSet, Family, Instance, Simulator};
use jssp_learner::ppo::{Batch, Optimiser, Progress};
use jssp_learner::{CheckedEpisode, Config, Device, Observations, Settings, load_curriculum};
use jssp_policy::Model;
use jssp_policy::internal::{Buffer, Episode, Forward, Graphs, Heads, Kernel, Network, Spec};
use jssp_proto::wire::Lease;

/// Each view, and the settings that `scripts/bench` trains it with.
const VIEWS: [(&str, &str); 2] = [
    ("focus", "preset = 'default'\nsizes = ['15x15']\nfamilies = ['uniform']"),
    ("full", "preset = 'paper'\nsizes = ['20x20']"),
];

fn config(settings: &str) -> Config {
    Config::resolve(&[Settings::new("the benchmark", settings.parse().unwrap())]).unwrap()
}

fn instance(config: &Config) -> Instance {
    Family::Uniform.test_instance(config.sizes[0], 0, 0)
}

/// Observes an episode of first choices, until it ends or `graphs` has `nodes` nodes.
fn observe(instance: &Instance, spec: &Spec, nodes: usize, graphs: &mut Graphs) {
    let mut episode = Episode::new(instance, spec);
    graphs.clear();
    while !episode.is_complete() && graphs.nodes() < nodes {
        episode.observe(graphs);
        episode.step(0);
    }
}

fn simulator(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("simulator");
    for size in ["15x15", "100x20"] {
        let instance = Family::Uniform.test_instance(size.parse().unwrap(), 0, 0);
        group.throughput(Throughput::Elements(instance.operations().len() as u64));
        for &actions in ActionSet::ALL {
            group.bench_function(format!("{actions}/{size}"), |bencher| {
                bencher.iter(|| {
                    let mut simulator = Simulator::new(&instance, actions);
                    while !simulator.is_complete() {
                        simulator.step(simulator.steps() % simulator.candidates().len());
                    }
                    simulator.makespan()
                });
            });
        }
    }
}

/// With the simulator's steps and the look-ahead, which the features are read from.
fn features(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("features");
    for (view, settings) in VIEWS {
        let config = config(settings);
        let instance = instance(&config);
        let mut graphs = Graphs::default();
        observe(&instance, &config.policy, usize::MAX, &mut graphs);
        group.throughput(Throughput::Elements(graphs.len() as u64));
        group.bench_function(view, |bencher| {
            bencher.iter(|| observe(&instance, &config.policy, usize::MAX, black_box(&mut graphs)));
        });
    }
}

fn kernel(criterion: &mut Criterion) {
    const ROWS: usize = 192;
    const WIDTH: usize = 64;
    let [left, right, mut out] = [ROWS, WIDTH, ROWS].map(|rows| {
        let mut matrix = Buffer::default();
        matrix.resize(rows * WIDTH).fill(0.5);
        matrix
    });
    let mut group = criterion.benchmark_group("kernel");
    for kernel in Kernel::available() {
        group.throughput(Throughput::Elements((2 * ROWS * WIDTH * WIDTH) as u64));
        group.bench_function(format!("matmul/{}", kernel.name()), |bencher| {
            bencher.iter(|| kernel.matmul(black_box(&left), &right, WIDTH, black_box(&mut out)));
        });
        for (view, settings) in VIEWS {
            let config = config(settings);
            let network = Network::initial(config.policy, 1.0, 0);
            let mut forward = Forward::new(kernel);
            let mut graphs = Graphs::default();
            observe(&instance(&config), &config.policy, ROWS, &mut graphs);
            group.throughput(Throughput::Elements(graphs.len() as u64));
            group.bench_function(format!("forward/{view}/{}", kernel.name()), |bencher| {
                bencher.iter(|| forward.run(&network, black_box(&graphs), Heads::Both));
            });
        }
    }
}

/// The three stages of one update's batch.
fn batch(criterion: &mut Criterion) {
    for (view, settings) in VIEWS {
        let config = config(settings);
        let curriculum = load_curriculum(&config).unwrap();
        let model = Model::from(Network::initial(config.policy, config.actor_gain as f32, 0));
        let lease = Lease { episodes: config.ppo.episodes, ..Lease::default() };
        let play = || roll_out(&model, &curriculum, &lease).unwrap();
        let trajectories = play();
        let replay_all = || -> Vec<CheckedEpisode> {
            let mut episodes = Vec::new();
            for trajectory in trajectories.iter().cloned() {
                let instance = curriculum.instance(0, trajectory.episode);
                let episode =
                    CheckedEpisode::replay(&config, &instance, trajectory, Observations::Keep);
                episodes.push(episode.unwrap());
            }
            episodes
        };
        let decisions = trajectories.iter().map(|t| t.actions.len() as u64).sum();

        let mut group = criterion.benchmark_group(view);
        group.throughput(Throughput::Elements(decisions));
        group.sampling_mode(SamplingMode::Flat).sample_size(10);
        group.bench_function("rollout", |bencher| bencher.iter(play));
        group.bench_function("replay", |bencher| bencher.iter(replay_all));
        let mut optimiser = Optimiser::new(model.network(), config.ppo, 0, Device::Cpu).unwrap();
        // With none of the budget left the rate is 0, so every iteration meets the same weights.
        let progress = Progress { update: 0, budget_left: 0.0 };
        let mut update =
            |episodes| optimiser.update(&Batch::new(episodes, &config.ppo).into(), progress);
        group.bench_function("update", |bencher| {
            bencher.iter_batched(
                replay_all,
                |episodes| update(episodes).unwrap(),
                BatchSize::PerIteration,
            );
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = simulator, features, kernel, batch
}
criterion_main!(benches);
