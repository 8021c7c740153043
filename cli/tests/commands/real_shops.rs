//! Shops with alternatives, changeovers, breaks, assemblies and due dates, and their objectives.

use serde_json::json;

use crate::workdir::{Workdir, operations};

/// It has one sensible schedule. The changeover takes 2 to 6, and the frame works 6 to 8 and 24 to
/// 27.5, and then waits until 29.5.
const SHOP: &str = r#"{"format": "jssp-shop", "version": 1,
 "jobs": [
  {"name": "Plate", "operations": [{"options": {"Saw": 2}, "family": "brass"}]},
  {"name": "Frame", "due": 25, "weight": 1.5, "after": ["Plate"],
   "operations": [{"options": {"Saw": 5.5, "Laser": 3}, "family": "steel", "wait": 2}]}],
 "changeovers": [{"machine": "Saw", "from": "brass", "to": "steel", "time": 4}],
 "breaks": [{"machine": "Saw", "start": 8, "end": 24}],
 "stops": [{"machine": "Laser", "start": 0, "end": 60}]}"#;

fn workdir() -> Workdir {
    let dir = Workdir::new();
    dir.write("shop.json", SHOP);
    dir
}

#[test]
fn each_objective_is_valued_in_the_units_of_the_file() {
    let dir = workdir();
    for (objective, value, rule) in [
        ("makespan", 29.5, "mwkr"),
        ("tardiness", 6.75, "atc"),
        ("late-jobs", 1.5, "atc"),
        ("flow-time", 46.25, "atc"),
    ] {
        let plan = dir.solve(&format!("shop.json --objective {objective} --rule {rule}"));
        assert_eq!(plan["objective"]["name"], objective);
        assert_eq!(plan["objective"]["value"], value);
        assert_eq!(plan["optimal"], plan["objective"]["lower_bound"] == value);
        assert_eq!(plan["makespan"], 29.5);
        assert_eq!(plan["policy"], rule);
        let frame =
            json!({"job": "Frame", "operation": 0, "machine": "Saw", "start": 6, "end": 27.5});
        assert_eq!(operations(&plan)[1], frame);
        dir.write("plan.json", &plan.to_string());
        let verdict = dir.output(&format!("check shop.json plan.json --objective {objective}"));
        assert!(verdict.starts_with(&format!("feasible: {objective} {value}")), "{verdict}");
    }
}

#[test]
fn the_user_hears_of_the_model_the_late_jobs_and_what_a_model_cannot_see() {
    let dir = workdir();
    let run = dir.run("solve shop.json");
    assert!(run.stderr.contains("using the built-in model `shop`, for "), "{}", run.stderr);
    assert_eq!(dir.solve("shop.json")["policy"], "shop");
    assert!(run.stdout.contains("Frame   25      29.5      4.5\n"), "{}", run.stdout);
    assert!(run.stdout.contains("--objective tardiness"));
    assert!(!dir.output("solve shop.json --objective late-jobs").contains("--objective"));
    dir.assert_refused(
        "solve shop.json --model default",
        "changeovers and breaks: use the built-in model `shop`",
    );
    dir.assert_refused("eval ta01 --model default --objective flow-time", "model `shop`");
    assert!(dir.run("solve ta01 --objective tardiness").stderr.contains("no job has a due date"));
    assert!(
        dir.run("solve ta01 --actions active --iterations 9").stderr.contains("may leave that set")
    );
    assert!(!dir.run("solve ta01 --actions active --samples 2").stderr.contains("warning"));
}

#[test]
fn check_names_each_constraint_that_is_broken() {
    let dir = workdir();
    for (frame, expected) in [
        ("Saw,5,26.5", "too little time for a changeover of 4 after job `Plate`"),
        ("Saw,6,11.5", "should have the duration 5.5, not counting breaks"),
        ("Saw,9,29.5", "starts in a break of machine `Saw`, from 8 to 24"),
        ("Laser,1,4", "starts before job `Plate` is complete at 2"),
        ("Drill,6,9", "but needs machine `Laser` or machine `Saw`"),
    ] {
        dir.write(
            "plan.csv",
            &format!("job,operation,machine,start,end\nPlate,0,Saw,0,2\nFrame,0,{frame}\n"),
        );
        let run = dir.run("check shop.json plan.csv");
        assert!(run.code == Some(1) && run.stdout.contains(expected), "{}", run.stdout);
    }
}

#[test]
fn a_chart_shows_changeovers_pauses_and_late_jobs() {
    let dir = workdir();
    dir.output("solve shop.json --gantt chart.svg");
    let chart = dir.read("chart.svg");
    for title in [
        "Changeover to steel\nSaw\n2 to 6",
        "Paused 8 to 24",
        "Break\nSaw",
        "Due 25, complete 29.5\nLate by 4.5",
    ] {
        assert!(chart.contains(title), "{title}");
    }
}

#[test]
fn generated_shops_are_solved_checked_and_evaluated_against_their_own_sets_bounds() {
    let dir = Workdir::new();
    dir.output("generate --size 12x4 --with all --out shops");
    let shop = "shops/uniform-12x4-s0-000.json";
    let plan = dir.solve(&format!("{shop} --objective tardiness"));
    dir.write("plan.json", &plan.to_string());
    dir.output(&format!("check {shop} plan.json"));
    dir.write(
        "bounds.csv",
        "set,name,best_known\nother,uniform-12x4-s0-000,1\nshops,uniform-12x4-s0-000,100\n",
    );
    let table = dir.eval("shops --objective tardiness --bounds bounds.csv");
    let result = &table["results"][0];
    assert_eq!(result["value"], plan["objective"]["value"]);
    assert_eq!(result["makespan"], plan["makespan"]);
    // The reference is 100, so each unit above it is one percent.
    let gap = result["value"].as_f64().unwrap() - 100.0;
    assert!((result["gap_percent"].as_f64().unwrap() - gap).abs() < 1e-6);
}

#[test]
fn a_given_plan_is_never_made_worse_and_a_faulty_one_is_mended() {
    let dir = Workdir::new();
    let good = dir.solve("ta01 --iterations 20000");
    dir.write("good.json", &good.to_string());
    for start in ["--from good.json", "--keep good.json --now 1", "--from good.json --samples 3"] {
        assert_eq!(operations(&dir.solve(&format!("ta01 --rule lpt {start}"))), operations(&good));
    }
    assert!(dir.output("solve ta01 --from good.json").contains("made by      the earlier plan"));
    dir.write("stop.csv", "machine,start,end\n0,600,603\n");
    let run = dir.run("solve ta01 --downtime stop.csv --from good.json");
    assert!(
        run.code == Some(0) && run.stderr.contains("good.json is not feasible"),
        "{}",
        run.stderr
    );
    dir.write("mended.json", &dir.solve("ta01 --downtime stop.csv --from good.json").to_string());
    dir.output("check ta01 mended.json --downtime stop.csv");
    dir.assert_refused("solve shop.csv --from good.json", "none of its operations is in the shop");
}
