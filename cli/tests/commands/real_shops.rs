//! Shops with alternatives, changeovers, breaks, assemblies and due dates, and their objectives.

use serde_json::json;

use crate::{Desk, operations};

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

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("shop.json", SHOP);
    desk
}

#[test]
fn each_objective_is_valued_in_the_units_of_the_file() {
    let desk = desk();
    for (objective, value, rule) in [
        ("makespan", 29.5, "mwkr"),
        ("tardiness", 6.75, "atc"),
        ("late-jobs", 1.5, "atc"),
        ("flow-time", 46.25, "atc"),
    ] {
        let plan = desk.solve(&format!("shop.json --objective {objective} --rule {rule}"));
        assert_eq!(
            (&plan["objective"]["name"], &plan["objective"]["value"]),
            (&json!(objective), &json!(value))
        );
        assert_eq!(plan["optimal"], plan["objective"]["lower_bound"] == value);
        assert_eq!((&plan["makespan"], &plan["policy"]), (&json!(29.5), &json!(rule)));
        let frame =
            json!({"job": "Frame", "operation": 0, "machine": "Saw", "start": 6, "end": 27.5});
        assert_eq!(operations(&plan)[1], frame);
        desk.write("plan.json", &plan.to_string());
        let verdict = desk.output(&format!("check shop.json plan.json --objective {objective}"));
        assert!(verdict.starts_with(&format!("feasible: {objective} {value}")), "{verdict}");
    }
}

#[test]
fn the_user_hears_of_the_model_the_late_jobs_and_what_a_model_cannot_see() {
    let desk = desk();
    let run = desk.run("solve shop.json");
    assert!(run.stderr.contains("using the built-in model `shop`, for "), "{}", run.stderr);
    assert_eq!(desk.solve("shop.json")["policy"], "shop");
    assert!(run.stdout.contains("Frame   25      29.5      4.5\n"), "{}", run.stdout);
    assert!(run.stdout.contains("--objective tardiness"));
    assert!(!desk.output("solve shop.json --objective late-jobs").contains("--objective"));
    desk.assert_refused(
        "solve shop.json --model default",
        "changeovers and breaks: use the built-in model `shop`",
    );
    desk.assert_refused("eval ta01 --model default --objective flow-time", "model `shop`");
    assert!(desk.run("solve ta01 --objective tardiness").stderr.contains("no job has a due date"));
    assert!(
        desk.run("solve ta01 --actions active --iterations 9")
            .stderr
            .contains("may leave that set")
    );
    assert!(!desk.run("solve ta01 --actions active --samples 2").stderr.contains("warning"));
}

#[test]
fn check_names_each_rule_that_is_broken() {
    let desk = desk();
    for (frame, expected) in [
        ("Saw,5,26.5", "too little time for a changeover of 4 after job `Plate`"),
        ("Saw,6,11.5", "should have the duration 5.5, not counting breaks"),
        ("Saw,9,29.5", "starts in a break of machine `Saw`, from 8 to 24"),
        ("Laser,1,4", "starts before job `Plate` is complete at 2"),
        ("Drill,6,9", "but needs machine `Laser` or machine `Saw`"),
    ] {
        desk.write(
            "plan.csv",
            &format!("job,operation,machine,start,end\nPlate,0,Saw,0,2\nFrame,0,{frame}\n"),
        );
        let run = desk.run("check shop.json plan.csv");
        assert!(run.code == Some(1) && run.stdout.contains(expected), "{}", run.stdout);
    }
}

#[test]
fn a_chart_shows_changeovers_pauses_and_late_jobs() {
    let desk = desk();
    desk.output("solve shop.json --gantt chart.svg");
    let chart = desk.read("chart.svg");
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
fn generated_shops_are_solved_checked_and_evaluated_but_not_trained_on() {
    let desk = Desk::new();
    desk.output("generate --size 12x4 --with all --out shops");
    let shop = "shops/uniform-12x4-s0-000.json";
    let plan = desk.solve(&format!("{shop} --objective tardiness"));
    desk.write("plan.json", &plan.to_string());
    desk.output(&format!("check {shop} plan.json"));
    desk.write(
        "bounds.csv",
        "set,name,best_known\nother,uniform-12x4-s0-000,1\nshops,uniform-12x4-s0-000,100\n",
    );
    let table = desk.output("eval shops --objective tardiness --bounds bounds.csv --format json");
    let result = &serde_json::from_str::<serde_json::Value>(&table).unwrap()["results"][0];
    assert_eq!(
        (&result["value"], &result["makespan"]),
        (&plan["objective"]["value"], &plan["makespan"])
    );
    let gap = result["value"].as_f64().unwrap() - 100.0;
    assert!((result["gap_percent"].as_f64().unwrap() - gap).abs() < 1e-6);
}

#[test]
fn a_given_plan_is_never_made_worse_and_a_faulty_one_is_mended() {
    let desk = Desk::new();
    let good = desk.solve("ta01 --iterations 20000");
    desk.write("good.json", &good.to_string());
    for start in ["--from good.json", "--keep good.json --now 1", "--from good.json --samples 3"] {
        assert_eq!(operations(&desk.solve(&format!("ta01 --rule lpt {start}"))), operations(&good));
    }
    assert!(desk.output("solve ta01 --from good.json").contains("made by      the earlier plan"));
    desk.write("stop.csv", "machine,start,end\n0,600,603\n");
    let run = desk.run("solve ta01 --downtime stop.csv --from good.json");
    assert!(
        run.code == Some(0) && run.stderr.contains("good.json is not feasible"),
        "{}",
        run.stderr
    );
    desk.assert_refused("solve shop.csv --from good.json", "none of its operations is in the shop");
}
