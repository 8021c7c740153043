//! What each released format version wrote, in `tests/stored`, still opens whole.
//! Those directories never change: a new version gets a new one.

use std::fs;
use std::path::Path;

use crate::Desk;

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() { copy(&from, &to) } else { _ = fs::copy(from, to).unwrap() }
    }
}

fn desk_with(stored: &str) -> Desk {
    let (desk, all) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored"));
    copy(&all.join(stored), &desk.0.path().join(stored));
    desk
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
}

#[test]
fn a_sweep_of_version_1_gives_its_results_again() {
    let desk = desk_with("sweep-1");
    let results = desk.read("sweep-1/results.csv");
    desk.write("sweep-1/results.csv", "");
    desk.output("report sweep-1");
    assert_eq!(desk.read("sweep-1/results.csv"), results);
}
