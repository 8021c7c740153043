//! What each released format version wrote, in `tests/stored`, still opens whole.
//! Those directories never change: a new version gets a new one.

use std::fs;
use std::path::{Path, PathBuf};

use jssp_policy::Model;

use crate::Desk;

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() { copy(&from, &to) } else { _ = fs::copy(from, to).unwrap() }
    }
}

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name)
}

fn desk_with(name: &str) -> Desk {
    let desk = Desk::new();
    copy(&stored(name), &desk.0.path().join(name));
    desk
}

/// Training moves these weights by 0.002 a step. A sum in another order moves them by far less.
#[track_caller]
fn assert_same_weights(ours: &Path, released: &Path) {
    let [ours, released] = [ours, released].map(|path| Model::load(path).unwrap());
    let [ours, released] = [ours.network(), released.network()];
    assert_eq!(ours.spec, released.spec);
    // One bias shifts all logits alike. Its gradient is pure rounding, which Adam scales up.
    let idle = &ours.layout.actor.output.bias;
    let pairs = ours.parameters.iter().zip(released.parameters.iter()).enumerate();
    let furthest = pairs
        .filter(|(at, _)| !idle.contains(at))
        .map(|(_, (ours, released))| (ours - released).abs())
        .fold(0.0, f32::max);
    assert!(furthest < 2e-4, "a weight is off by {furthest}");
}

#[test]
fn an_interrupted_run_of_version_1_resumes() {
    let desk = desk_with("run-1");
    let before = desk.read("run-1/metrics.jsonl");
    desk.solve("shop.csv --model run-1/best.safetensors");
    desk.output("train --out run-1 --resume --no-benchmark");
    let after = desk.read("run-1/metrics.jsonl");
    assert!(after.len() > before.len() && after.starts_with(&before));
    assert_eq!(after.lines().count(), 1 + 60);
    desk.output("report run-1");
    let finished = desk.0.path().join("run-1/model.safetensors");
    assert_same_weights(&finished, &stored("run-1-finished.safetensors"));
}

#[test]
fn a_sweep_of_version_1_gives_its_results_again() {
    let desk = desk_with("sweep-1");
    let results = desk.read("sweep-1/results.csv");
    desk.write("sweep-1/results.csv", "");
    desk.output("report sweep-1");
    assert_eq!(desk.read("sweep-1/results.csv"), results);
}

#[test]
fn a_half_done_sweep_of_version_1_is_finished_as_it_was_begun() {
    let desk = desk_with("sweep-1");
    let (results, run) = (desk.read("sweep-1/results.csv"), "sweep-1/runs/001-4x3-s1");
    fs::remove_dir_all(desk.0.path().join(run)).unwrap();
    fs::remove_file(desk.0.path().join("sweep-1/outcomes/001-4x3-s1.json")).unwrap();
    desk.write(
        "sw.toml",
        "seeds = [0, 1]
        geometry.sizes = ['4x3']
        test = { sizes = ['5x4'], count = 2, rules = ['spt'] }
        [train]
        updates = 2
        policy = { layers = 1, width = 2 }
        ppo.episodes = 8
        validation = { instances = 2, rounds = 1 }",
    );
    desk.output("sweep sw.toml --out sweep-1");
    assert_eq!(desk.read("sweep-1/results.csv"), results);
    let model = format!("{run}/model.safetensors");
    assert_same_weights(&desk.0.path().join(&model), &stored(&model));
}
