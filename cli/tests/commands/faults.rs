//! The files of `tests/faults`: each stands for a kind that is easily misread, or wrongly refused.

use serde_json::Value;

use crate::{Desk, operations};

fn desk() -> Desk {
    let desk = Desk::new();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/faults")).unwrap() {
        let file = file.unwrap();
        std::fs::copy(file.path(), desk.0.path().join(file.file_name())).unwrap();
    }
    desk
}

fn best(desk: &Desk, arguments: &str) -> Value {
    desk.solve(&format!("{arguments} --iterations 2000"))
}

fn column(plan: &Value, key: &str) -> Vec<String> {
    operations(plan).iter().map(|operation| operation[key].to_string().replace('"', "")).collect()
}

#[test]
fn each_file_gives_its_optimal_makespan() {
    let desk = desk();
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
        let plan = best(&desk, arguments);
        assert_eq!(
            (&plan["makespan"], operations(&plan).len()),
            (&makespan.into(), count),
            "{arguments}"
        );
    }
    assert_eq!(desk.solve("replan-shop.csv --keep replan-plan.csv --now 1")["makespan"], 11);
    assert!(desk.run("solve wide-flow.xlsx").stderr.contains("flow shop"));
    assert!(desk.output("eval many-instances.json --per-instance").contains("two"));
    desk.output("train --config config-utf16.toml --size 3x3 --no-benchmark");
}

#[test]
fn steps_and_names_are_as_the_file_means_them() {
    let desk = desk();
    for file in ["step-labels-unsorted.csv", "step-title-unknown.csv"] {
        assert_eq!(column(&desk.solve(file), "machine")[..2], ["Saw", "Mill"]);
    }
    assert_eq!(column(&desk.solve("escaped-name.xlsx"), "job")[0], "Plate_x1200_A");
    let names = column(&desk.solve("names-cp1251.csv"), "machine").concat();
    assert!(names.chars().all(|letter| ('А'..='я').contains(&letter)), "{names}");
}

#[test]
fn a_doubt_is_refused_with_its_cause() {
    let desk = desk();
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
        desk.assert_refused(&format!("solve {file}"), cause);
    }
}

#[test]
fn the_command_that_a_refusal_prints_solves_the_file() {
    let desk = desk();
    let refusal = desk.run("solve titles-de.csv").stderr;
    assert!(refusal.contains("`Auftrag`, `Vorgang`, `Arbeitsplatz`, `Dauer`"), "{refusal}");
    let advice = refusal.lines().find_map(|line| line.strip_prefix("try: jssp solve ")).unwrap();
    assert_eq!(best(&desk, advice)["makespan"], 13);
}
