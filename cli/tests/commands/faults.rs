//! The files of `tests/faults`: each stands for a kind that is easily misread, or wrongly refused.

use std::path::Path;

use jssp_common::formats::{Column, ReadOptions, Unit};
use serde_json::Value;

use crate::workdir::{Workdir, operations};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/faults");

fn workdir() -> Workdir {
    let dir = Workdir::new();
    for file in std::fs::read_dir(FOLDER).unwrap() {
        let file = file.unwrap();
        std::fs::copy(file.path(), dir.path(file.file_name())).unwrap();
    }
    dir
}

fn best(dir: &Workdir, arguments: &str) -> Value {
    dir.solve(&format!("{arguments} --iterations 2000"))
}

/// A JSON string without its quotes, or else the value as JSON.
fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The jobs that a file is read as, such as `A: Saw 3, L1 6 or L2 7; B (after ["A"]): Mill 2 (wait 8)`.
fn read_jobs(file: &str, options: &ReadOptions) -> String {
    let shop = options.read(&Path::new(FOLDER).join(file).into()).unwrap();
    let shop: Value = shop.to_shop_file().parse().unwrap();
    let mut jobs = Vec::new();
    for job in shop["jobs"].as_array().unwrap() {
        let mut text = plain(&job["name"]);
        for key in ["release", "after"] {
            if let Some(value) = job.get(key) {
                text += &format!(" ({key} {value})");
            }
        }
        let route: Vec<_> = job["operations"].as_array().unwrap().iter().map(describe).collect();
        jobs.push(format!("{text}: {}", route.join(", ")));
    }
    jobs.join("; ")
}

fn describe(operation: &Value) -> String {
    let mut alternatives = Vec::new();
    for (machine, duration) in operation["options"].as_object().unwrap() {
        alternatives.push(format!("{machine} {duration}"));
    }
    alternatives.sort();
    let mut text = alternatives.join(" or ");
    if let Some(wait) = operation.get("wait") {
        text += &format!(" (wait {wait})");
    }
    text
}

/// The shop that several of the files hold, with jobs and machines that count from 0.
const THREE_BY_THREE: &str = "0: 0 4, 1 3, 2 2; 1: 1 5, 0 2, 2 3; 2: 2 4, 1 1, 0 6";

#[test]
fn each_file_is_read_as_the_shop_that_it_means() {
    for (file, jobs) in [
        ("time-per-piece.csv", "A: Saw 100, Mill 150; B: Mill 40, Saw 10"),
        ("alt-machines-never-alone.csv", "Pin: Saw 1, L1 6 or L2 6; Bush: Saw 1, L1 6 or L2 6"),
        ("alt-machines-as-rows.csv", "A: S1 4 or S2 5, D1 2; B: S1 3 or S2 3, D1 1"),
        ("setup-title-unknown.csv", "P: Cut 3, Weld 5; Q: Cut 2"),
        ("setup-per-operation.csv", "P: Cut 3, Weld 5; Q: Cut 2"),
        (
            "predecessor-column.csv",
            r#"Frame: Weld 4; Panel: Saw 3; Cabinet (after ["Frame"]): Bench 2"#,
        ),
        ("no-machine-placeholder.csv", "A: Paint 1 (wait 8), Pack 1; B: Paint 1 (wait 8), Pack 1"),
        ("step-labels-unsorted.csv", "A: Saw 5, Mill 4; B: Saw 1, Mill 3"),
        ("step-title-unknown.csv", "A: Saw 5, Mill 4"),
        ("work-order-is-the-step.csv", "MO/1: Saw 30, Drill 20; MO/2: Saw 10, Drill 40"),
        ("names-cp1251.csv", "Вал: Пила 3, Пресс 2"),
        ("two-sheets.xlsx", "J1: 1 4, 2 3, 3 2; J2: 2 5, 1 2, 3 3; J3: 3 4, 2 1, 1 6"),
        (
            "wide-flow.xlsx",
            "Job 1: Machine 1 14, Machine 2 9, Machine 3 12; \
             Job 2: Machine 1 8, Machine 2 15, Machine 3 7; \
             Job 3: Machine 1 11, Machine 2 6, Machine 3 13; \
             Job 4: Machine 1 5, Machine 2 10, Machine 3 9",
        ),
        ("titles-routing-id.csv", "0: M0 4, M1 3, M2 2; 1: M1 5, M0 2, M2 3; 2: M2 4, M1 1, M0 6"),
        ("renamed-workbook-part.xlsx", "A: Saw 2, Mill 3; B: Mill 4, Saw 1"),
        ("jobs-data.json", THREE_BY_THREE),
        ("minizinc.dzn", THREE_BY_THREE),
        ("flexible-two-numbers.txt", "0: 0 14 or 1 16, 2 9; 1: 1 12, 0 8 or 2 11"),
    ] {
        assert_eq!(read_jobs(file, &ReadOptions::default()), jobs, "{file}");
    }
    let escaped = read_jobs("escaped-name.xlsx", &ReadOptions::default());
    assert!(escaped.starts_with("Plate_x1200_A:"), "{escaped}");
}

#[test]
fn a_doubtful_file_is_read_as_the_options_say() {
    let mut routes = ReadOptions::default();
    routes.columns.push(Column::new("route", "machine").unwrap());
    assert_eq!(
        read_jobs("route-in-one-cell.csv", &routes),
        "1: A 4, B 2; 2: B 3, C 5; 3: C 1, A 6"
    );

    let mut dated = ReadOptions::default();
    dated.start = Some("2026-03-02T00:00".parse().unwrap());
    dated.unit = Unit::spelled("h");
    assert_eq!(read_jobs("date-as-digits.csv", &dated), "A: Saw 3; B (release 24): Saw 2");

    let second = "0: 0 2, 2 6, 1 3; 1: 2 1, 0 5, 1 4; 2: 1 3, 0 2, 2 2";
    for (instance, jobs) in [("one", THREE_BY_THREE), ("2", second)] {
        let mut chosen = ReadOptions::default();
        chosen.instance = Some(instance.to_owned());
        assert_eq!(read_jobs("many-instances.json", &chosen), jobs);
    }
}

#[test]
fn each_file_gives_its_optimal_makespan() {
    let dir = workdir();
    for (arguments, makespan, count) in [
        ("time-per-piece.csv", 250, 4),
        ("alt-machines-never-alone.csv", 8, 4),
        ("alt-machines-as-rows.csv", 6, 4),
        ("route-in-one-cell.csv --column route=machine", 10, 6),
        ("setup-title-unknown.csv", 8, 3),
        ("setup-per-operation.csv", 8, 3),
        ("predecessor-column.csv", 6, 3),
        ("no-machine-placeholder.csv", 11, 4),
        ("step-labels-unsorted.csv", 10, 4),
        ("work-order-is-the-step.csv", 70, 4),
        ("date-as-digits.csv --start 2026-03-02T00:00 --unit h", 26, 2),
        ("replan-shop.csv --keep replan-plan.csv --now 1", 11, 8),
        ("two-sheets.xlsx", 13, 9),
        ("wide-flow.xlsx", 60, 12),
        ("titles-routing-id.csv", 13, 9),
        ("renamed-workbook-part.xlsx", 7, 4),
        ("jobs-data.json", 13, 9),
        ("minizinc.dzn", 13, 9),
        ("many-instances.json --instance one", 13, 9),
        ("many-instances.json --instance 2", 14, 9),
        ("flexible-two-numbers.txt", 23, 4),
    ] {
        let plan = best(&dir, arguments);
        assert_eq!(plan["makespan"], makespan, "{arguments}");
        assert_eq!(operations(&plan).len(), count, "{arguments}");
    }
    assert_eq!(dir.solve("replan-shop.csv --keep replan-plan.csv --now 1")["makespan"], 11);
}

#[test]
fn the_user_is_told_that_a_wide_sheet_is_read_as_a_flow_shop() {
    let notes = workdir().run("solve wide-flow.xlsx").stderr;
    assert!(notes.contains("read as a flow shop"), "{notes}");
}

#[test]
fn eval_takes_every_instance_of_a_file() {
    let table = workdir().eval("many-instances.json");
    let results = table["results"].as_array().unwrap();
    let names: Vec<_> = results.iter().map(|result| plain(&result["instance"])).collect();
    assert_eq!(names, ["one", "two"]);
}

#[test]
fn a_configuration_may_be_in_utf16() {
    let summary = workdir().output("train --config config-utf16.toml --size 3x3 --no-benchmark");
    assert!(summary.starts_with("Trained for 1 update "), "{summary}");
}

#[test]
fn a_doubt_is_refused_with_its_cause() {
    let dir = workdir();
    for (file, cause) in [
        ("route-in-one-cell.csv", "could be a job's steps, or alternatives"),
        ("date-as-digits.csv", "--start 2026-03-02"),
        ("formulas-never-calculated.xlsx", "formula"),
        ("renamed-styles-part.xlsx", "`1:30:00` is a time of day or a duration"),
        ("many-instances.json", "--instance one"),
        ("pairs-without-size.txt", "size is missing"),
        ("flow-shop-matrix.txt", "a flow shop or an open shop"),
        ("nested-machine.json", "job-shop-lib"),
    ] {
        dir.assert_refused(&format!("solve {file}"), cause);
    }
}

#[test]
fn the_command_that_a_refusal_prints_solves_the_file() {
    let dir = workdir();
    let refusal = dir.run("solve titles-de.csv").stderr;
    assert!(refusal.contains("`Auftrag`, `Vorgang`, `Arbeitsplatz`, `Dauer`"), "{refusal}");
    let advice = refusal.lines().find_map(|line| line.strip_prefix("try: jssp solve ")).unwrap();
    assert_eq!(best(&dir, advice)["makespan"], 13);
}
