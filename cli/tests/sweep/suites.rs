//! Tests on a user's own instances, and on shops with every constraint.

use serde_json::Value;

use crate::workdir::{SWEEP, Workdir, assert_has, number};

fn one_run(test: &str) -> String {
    let sweep = SWEEP.replace("[0, 1]", "[0]").replace("[1, 2]", "[1]");
    format!("{}{test}", sweep.replace("['6x6', '8x4']", "[]"))
}

#[test]
fn files_and_directories_are_suites_with_the_gaps_of_eval() {
    let dir = Workdir::new(&one_run("instances = ['mine', 'hours.csv', 'ta01']\nbounds = 'b.csv'"));
    dir.run("generate --size 4x3 --count 2 --out mine", 0);
    dir.write("hours.csv", "job,machine,duration\nA,Saw,1.5\nA,Mill,2\nB,Saw,1\nB,Mill,0.25\n");
    dir.write("b.csv", "name,best_known\nuniform-4x3-s0-001,900\nhours,3.75\n");
    dir.run("sweep s.toml --out out", 0);
    let model = "--model out/runs/000-3x3-s0/model.safetensors";
    let evaluated =
        dir.run(&format!("eval mine hours.csv ta01 --bounds b.csv {model} --format json"), 0);
    let evaluated: Value = evaluated.stdout.parse().unwrap();

    let rows = dir.results();
    let suites = [
        ("mine-known", "best-known"),
        ("mine", "lower-bound"),
        ("hours", "best-known"),
        ("ta01", "best-known"),
    ];
    assert_eq!(rows.len(), 2 * suites.len());
    assert_eq!(rows[2]["reference"], "3.75");
    for (row, (suite, reference_kind)) in rows.iter().zip(suites) {
        assert_eq!(row["suite"], suite);
        assert_eq!(row["reference_kind"], reference_kind);
        let mut results = evaluated["results"].as_array().unwrap().iter();
        let expected = results.find(|result| result["instance"] == row["instance"]).unwrap();
        let expected_gap = expected["gap_percent"].as_f64().unwrap();
        assert!((number(row, "gap_percent") - expected_gap).abs() < 1e-4, "{row:?}");
    }
}

#[test]
fn an_edited_instance_is_scored_again() {
    let dir = Workdir::new(&one_run("instances = ['shop.txt']"));
    for (duration, makespan) in [(2, "3"), (7, "8")] {
        dir.write("shop.txt", &format!("2 1\n0 1\n0 {duration}\n"));
        dir.run("sweep s.toml --out out", 0);
        assert!(dir.results().iter().all(|row| row["makespan"] == makespan));
    }
}

#[test]
fn all_stands_for_every_constraint_in_training_and_in_tests() {
    let sweep = one_run("family = 'uniform+all'").replace("sizes = []", "sizes = ['4x3']");
    let dir = Workdir::new(&sweep.replace("updates = 3", "updates = 1\nfamilies = ['flow+all']"));
    dir.run("sweep s.toml --out out", 0);
    assert_has(&dir.read("out/runs/000-3x3-s0/config.toml"), "+changeovers");
    let model = "--model out/runs/000-3x3-s0/model.safetensors";
    let evaluated = dir.eval(&format!("--size 4x3 --count 1 --with all {model}"));
    assert_eq!(dir.results()[0]["makespan"], evaluated[0]["makespan"].to_string());
}

#[test]
fn best_known_values_are_for_files_only_and_must_be_possible() {
    let sweep = one_run("instances = ['mine']\nbounds = 'b.csv'");
    let dir = Workdir::new(&sweep.replace("sizes = []", "sizes = ['4x3']"));
    dir.run("generate --size 4x3 --count 1 --out mine", 0);
    dir.write("b.csv", "name,best_known\nuniform-4x3-s0-000,10\n");
    assert_has(&dir.run("sweep s.toml --out out", 2).stderr, "10 is below the lower bound");

    dir.write("b.csv", "name,best_known\nuniform-4x3-s0-000,900\n");
    dir.run("sweep s.toml --out out", 0);
    for row in dir.results() {
        assert_eq!(row["reference"] == "900", row["suite"] == "mine", "{row:?}");
    }
}
