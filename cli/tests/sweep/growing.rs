//! A directory whose file changes, and runs that are pruned or copied by hand.

use std::fs;

use crate::workdir::{SWEEP, Workdir, assert_has};

/// Runs the sweep of this text in `out`, and returns its log.
#[track_caller]
fn sweep(dir: &Workdir, text: &str, out: &str) -> String {
    dir.write("s.toml", text);
    dir.run(&format!("sweep s.toml --out {out}"), 0).stderr
}

fn copy_run(dir: &Workdir, from: &str, to: &str) {
    fs::create_dir_all(dir.path(to)).unwrap();
    for file in fs::read_dir(dir.path(from)).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), dir.path(to).join(file.file_name())).unwrap();
    }
}

#[test]
fn a_grown_sweep_trains_only_new_runs_and_gives_a_fresh_sweeps_results() {
    let dir = Workdir::new("");
    let first = SWEEP.replace("[0, 1]", "[1]").replace("[1, 2]", "[2]");
    assert_eq!(sweep(&dir, &first, "out").matches("trained in").count(), 1);
    let other_size = first.replace("[2]", "[1]");
    assert_eq!(sweep(&dir, &other_size, "out").matches("trained in").count(), 1);
    assert!(!dir.read("out/results.csv").contains("6x3"));

    dir.write("s.toml", SWEEP);
    let listing = dir.run("sweep s.toml --out out --dry-run", 0);
    assert_has(&listing.stdout, "1  6x3  seed 0  new\n  2  3x3  seed 1  finished\n");
    assert_has(&listing.stderr, "to keep: 2; only to score: 0; to train: 2;");
    let log = sweep(&dir, SWEEP, "out");
    assert_eq!(log.matches("trained in").count(), 2);
    assert_has(&log, "000-6x3-s1: finished already");
    sweep(&dir, SWEEP, "fresh");
    assert_eq!(dir.read("out/results.csv"), dir.read("fresh/results.csv"));

    dir.write("s.toml", &first);
    assert_has(&dir.run("sweep s.toml --out out --dry-run", 0).stderr, "not in this file: 3");
}

#[test]
fn another_test_scores_only_what_is_new() {
    let dir = Workdir::new("");
    let first = format!("{SWEEP}reference_iterations = 50\n");
    sweep(&dir, &first, "out");
    let more = first.replace("count = 3", "count = 4").replace("'mwkr'", "'spt', 'mwkr'");
    sweep(&dir, &more, "fresh");

    // A stored value that was solved again would lose the digit that is put after it here.
    let mut marked = Vec::new();
    for file in fs::read_dir(dir.path("out/scores")).unwrap().map(Result::unwrap) {
        let name = format!("out/scores/{}", file.file_name().display());
        let text = dir.read(&name);
        let entry = text[text.rfind(',').unwrap()..].trim_end_matches(['}', '\n']).to_owned();
        dir.write(&name, &text.replace(&entry, &format!("{entry}0")));
        marked.push((name, entry));
    }
    assert_eq!(marked.len(), 4 + 2);
    assert_has(&dir.run("sweep s.toml --out out --dry-run", 0).stderr, "only to score: 4;");
    let log = sweep(&dir, &more, "out");
    assert!(log.matches("scored again").count() == 4 && !log.contains("train"), "{log}");
    for (name, entry) in marked {
        let text = dir.read(&name);
        let entry = entry.trim_start_matches(',');
        assert_has(&text, &format!("{entry}0"));
        dir.write(&name, &text.replace(&format!("{entry}0"), entry));
    }
    dir.run("report out", 0);
    assert_eq!(dir.read("out/results.csv"), dir.read("fresh/results.csv"));
}

#[test]
fn a_pruned_run_is_finished_and_can_be_scored_again() {
    let dir = Workdir::new("");
    let best = format!("{}model = 'best'", SWEEP.replace("[0, 1]", "[0]"));
    sweep(&dir, &best, "whole");
    fs::create_dir(dir.path("out")).unwrap();
    fs::copy(dir.path("whole/sweep.json"), dir.path("out/sweep.json")).unwrap();
    for run in ["runs/000-3x3-s0", "runs/001-6x3-s0"] {
        fs::create_dir_all(dir.path("out").join(run)).unwrap();
        for file in ["config.toml", "run.json", "best.safetensors"] {
            let kept = format!("{run}/{file}");
            fs::copy(dir.path("whole").join(&kept), dir.path("out").join(&kept)).unwrap();
        }
        let metrics = dir.read(&format!("whole/{run}/metrics.jsonl"));
        let thinned: String = metrics.split_inclusive('\n').step_by(2).collect();
        dir.write(&format!("out/{run}/metrics.jsonl"), &thinned);
    }
    assert_eq!(sweep(&dir, &best, "out").matches("scored again").count(), 2);
    assert_eq!(dir.read("out/results.csv"), dir.read("whole/results.csv"));

    dir.write("s.toml", &best.replace("'best'", "'final'"));
    assert_has(&dir.run("sweep s.toml --out out", 1).stderr, "model.safetensors: it is missing");
}

#[test]
fn a_copied_run_is_found_and_never_taken_for_another() {
    let dir = Workdir::new("");
    let one_run = SWEEP.replace("[0, 1]", "[0]").replace("[1, 2]", "[1]");
    let longer = one_run.replace("updates = 3", "updates = 4");
    sweep(&dir, &one_run, "out");
    let results = dir.read("out/results.csv");
    sweep(&dir, &longer, "longer");

    let run = "runs/000-3x3-s0";
    let model = format!("{run}/model.safetensors");
    fs::copy(dir.path("longer").join(&model), dir.path("out").join(&model)).unwrap();
    assert_has(&dir.run("report out", 2).stderr, "it is not the model that this run trained");

    copy_run(&dir, &format!("longer/{run}"), &format!("out/{run}"));
    assert_has(&dir.run("report out", 2).stderr, "it holds a run with other settings");
    assert_has(&sweep(&dir, &one_run, "out"), "000-3x3-s0-2: trained in");
    assert_eq!(dir.read("out/results.csv"), results);
    assert_has(&sweep(&dir, &longer, "out"), "000-3x3-s0: scored again");
    assert_eq!(dir.read("out/results.csv"), dir.read("longer/results.csv"));
}

#[test]
fn a_damaged_folder_that_the_sweep_does_not_use_is_left_alone() {
    let dir = Workdir::new(SWEEP);
    dir.run("sweep s.toml --out out", 0);
    let results = dir.read("out/results.csv");
    std::fs::create_dir(dir.path("out/runs/other")).unwrap();
    dir.write("out/runs/other/run.json", "{");
    dir.run("sweep s.toml --out out", 0);
    assert_eq!(dir.read("out/results.csv"), results);
}
