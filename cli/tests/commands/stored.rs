//! What earlier releases wrote, in `tests/stored`, still opens whole. Those files never change: a
//! new release or format version gets new ones.
//!
//! | Files | Written by |
//! | --- | --- |
//! | `run-1*`, `sweep-1` | The first release with version 1 of each format, for classic shops |
//! | `run-197fa66*` | Release 197fa66, with the `shop` view: a run stopped after 27 of 60 updates, and the model of the whole run |
//! | `sweep-197fa66*` | That release: a sweep for tardiness, its file and its printed report |
//! | `plans-197fa66` | That release: a generated shop with every constraint, and its plan in each format |

use std::fs;
use std::path::{Path, PathBuf};

use jssp_policy::Model;
use serde_json::Value;

use crate::workdir::{Workdir, operations};

/// The file that `sweep-1` was made from.
const SWEEP_1: &str = "seeds = [0, 1]
geometry.sizes = ['4x3']
test = { sizes = ['5x4'], count = 2, rules = ['spt'] }
[train]
updates = 2
policy = { layers = 1, width = 2 }
ppo.episodes = 8
validation = { instances = 2, rounds = 1 }";

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name)
}

fn stored_text(name: &str) -> String {
    fs::read_to_string(stored(name)).unwrap()
}

fn workdir_with(name: &str) -> Workdir {
    let dir = Workdir::new();
    copy(&stored(name), &dir.path(name));
    dir
}

/// Training moves these weights by 0.002 a step. A sum in another order moves them by far less.
#[track_caller]
fn assert_same_weights(ours: &Path, released: &Path) {
    let our_model = Model::load(ours).unwrap();
    let released_model = Model::load(released).unwrap();
    let ours = our_model.network();
    let released = released_model.network();
    assert_eq!(ours.spec, released.spec);
    // One bias shifts all logits alike. Its gradient is pure rounding, which Adam scales up.
    let logit_bias = &ours.layout.actor.output.bias;
    for (position, weight) in ours.parameters.iter().enumerate() {
        let difference = (weight - released.parameters[position]).abs();
        assert!(difference < 2e-4 || logit_bias.contains(&position), "{position}: {difference}");
    }
}

/// Resumes a stored run of 60 updates, which must end with the weights that its release reached.
fn finish_run(run: &str) {
    let dir = workdir_with(run);
    let metrics = format!("{run}/metrics.jsonl");
    let before = dir.read(&metrics);
    dir.solve(&format!("shop.csv --model {run}/best.safetensors"));
    dir.output(&format!("train --out {run} --resume --no-benchmark"));
    let after = dir.read(&metrics);
    assert!(after.len() > before.len() && after.starts_with(&before));
    assert_eq!(after.lines().count(), 1 + 60);
    assert!(dir.output(&format!("report {run}")).starts_with("Trained for 60 updates"));
    let finished = dir.path(run).join("model.safetensors");
    assert_same_weights(&finished, &stored(&format!("{run}-finished.safetensors")));
}

/// The table at `path` must be the stored one, with the column `actions` after the released columns.
#[track_caller]
fn assert_released_results(dir: &Workdir, path: &str) {
    let table = dir.read(path);
    assert!(table.lines().next().unwrap().ends_with(",actions"));
    let mut released_columns = String::new();
    for line in table.lines() {
        let (released, _actions) = line.rsplit_once(',').unwrap();
        released_columns += &format!("{released}\n");
    }
    assert_eq!(released_columns, stored_text(path));
}

/// Reports a stored sweep, which must give its stored `results.csv`. Returns what is printed.
fn report_again(sweep: &str) -> String {
    let dir = workdir_with(sweep);
    let results = format!("{sweep}/results.csv");
    fs::remove_file(dir.path(&results)).unwrap();
    let printed = dir.output(&format!("report {sweep}"));
    assert_released_results(&dir, &results);
    printed
}

/// Runs a stored sweep from the text of its `file`, which must train nothing and change no result.
fn migrate(sweep: &str, file: &str) {
    let dir = workdir_with(sweep);
    dir.write("sweep.toml", file);
    let command = format!("sweep sweep.toml --out {sweep}");
    let manifest = format!("{sweep}/sweep.json");
    assert_eq!(dir.output(&format!("{command} --dry-run")).matches("trained").count(), 2);
    dir.output(&format!("report {sweep}"));
    assert_eq!(dir.read(&manifest), stored_text(&manifest));

    // Without its checkpoint, a run that was opened for training would fail.
    for run in ["000-4x3-s0", "001-4x3-s1"] {
        fs::remove_file(dir.path(format!("{sweep}/runs/{run}/checkpoint.safetensors"))).unwrap();
    }
    let results = format!("{sweep}/results.csv");
    let archive = dir.path(sweep).join("version-1");
    dir.output(&command);
    assert_released_results(&dir, &results);

    // This is what a crash just before the manifest is replaced would leave.
    for name in ["sweep.json", "tests.json", "outcomes"] {
        fs::rename(archive.join(name), dir.path(sweep).join(name)).unwrap();
    }
    dir.output(&command);
    assert_released_results(&dir, &results);
    assert_eq!(fs::read_dir(dir.path(sweep).join("runs")).unwrap().count(), 2);
}

/// Removes the second run of a stored sweep, and finishes the sweep from the text of its `file`.
fn finish_sweep(sweep: &str, file: &str) {
    let dir = workdir_with(sweep);
    let run = format!("{sweep}/runs/001-4x3-s1");
    let results = format!("{sweep}/results.csv");
    fs::remove_dir_all(dir.path(&run)).unwrap();
    fs::remove_file(dir.path(sweep).join("outcomes/001-4x3-s1.json")).unwrap();
    fs::remove_file(dir.path(&results)).unwrap();
    dir.write("sweep.toml", file);
    dir.output(&format!("sweep sweep.toml --out {sweep}"));
    assert_released_results(&dir, &results);
    for model in ["model", "best"] {
        let model = format!("{run}/{model}.safetensors");
        assert_same_weights(&dir.path(&model), &stored(&model));
    }
}

#[test]
fn an_interrupted_run_of_version_1_resumes() {
    finish_run("run-1");
}

#[test]
fn an_interrupted_run_of_197fa66_resumes() {
    finish_run("run-197fa66");
}

#[test]
fn a_sweep_of_version_1_gives_its_results_again() {
    assert!(report_again("sweep-1").starts_with("Runs finished: 2 of 2"));
}

#[test]
fn a_sweep_of_197fa66_gives_its_results_and_its_intervals_again() {
    // The report has more columns and lines than that release's, whose words it keeps in order.
    let printed = report_again("sweep-197fa66");
    let mut lines = printed.lines();
    for released in stored_text("sweep-197fa66-report.txt").lines() {
        let has_its_words = |line: &str| {
            let mut words = line.split_whitespace();
            released.split_whitespace().all(|wanted| words.any(|word| word == wanted))
        };
        assert!(lines.any(has_its_words), "`{released}` is not in:\n{printed}");
    }
}

#[test]
fn a_half_done_sweep_of_version_1_is_finished_as_it_was_begun() {
    finish_sweep("sweep-1", SWEEP_1);
}

#[test]
fn the_sweeps_of_both_releases_migrate_without_training() {
    migrate("sweep-1", SWEEP_1);
    migrate("sweep-197fa66", &stored_text("sweep-197fa66.toml"));
}

#[test]
fn migration_refuses_a_foreign_or_missing_model_until_the_right_one_is_back() {
    let dir = workdir_with("sweep-1");
    dir.write("sweep.toml", SWEEP_1);
    let command = "sweep sweep.toml --out sweep-1";
    let own = "sweep-1/runs/000-4x3-s0/model.safetensors";
    let foreign = "sweep-1/runs/001-4x3-s1/model.safetensors";

    fs::remove_file(dir.path(own)).unwrap();
    assert!(dir.run(command).stderr.contains("it is missing"));
    fs::copy(stored(foreign), dir.path(own)).unwrap();
    assert!(dir.run(command).stderr.contains("it is not the model that this run trained"));
    assert!(!dir.read("sweep-1/results.csv").contains("model,4x3,0,"));

    fs::copy(stored(own), dir.path(own)).unwrap();
    dir.output(command);
    assert!(dir.read("sweep-1/results.csv").contains("model,4x3,0,"));
    assert_released_results(&dir, "sweep-1/results.csv");
}

#[test]
fn a_half_done_sweep_of_197fa66_is_finished_as_it_was_begun() {
    finish_sweep("sweep-197fa66", &stored_text("sweep-197fa66.toml"));
}

#[test]
fn the_plans_of_197fa66_pass_the_check_and_open_whole() {
    let dir = workdir_with("plans-197fa66");
    for (plan, flags) in [("plan", ""), ("dated-plan", " --start 2026-03-02T06:00 --unit min")] {
        let shop = format!("plans-197fa66/shop.json --objective tardiness{flags}");
        let released: Value = stored_text(&format!("plans-197fa66/{plan}.json")).parse().unwrap();
        for format in ["csv", "json", "xlsx"] {
            let file = format!("plans-197fa66/{plan}.{format}");
            let verdict = dir.output(&format!("check {shop} {file}"));
            assert!(verdict.contains("makespan 863"), "{file}: {verdict}");
            // Every operation starts before this moment, so the plan is what was read.
            let opened = dir.solve(&format!("{shop} --keep {file} --now 863"));
            assert_eq!(operations(&opened), operations(&released), "{file}");
        }
    }
}
