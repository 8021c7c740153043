//! `jssp simulate`.

use serde_json::{Value, json};

use crate::workdir::Workdir;

const ORDERS: &str =
    "job,machine,duration (h),due (h)\n<b>,Saw,1.5,4\n<b>,Mill,2.5,4\n=Lid,Saw,2,\n";

fn simulate(dir: &Workdir, arguments: &str) -> Value {
    serde_json::from_str(&dir.output(&format!("simulate {arguments} --format json"))).unwrap()
}

fn workdir() -> Workdir {
    let dir = Workdir::new();
    dir.write("orders.csv", ORDERS);
    dir.output("solve orders.csv --rule mwkr --out plan.json");
    dir
}

#[test]
fn without_disturbance_a_plan_gives_its_own_times() {
    let expected = json!({
        "runs": 3,
        "unit": "h",
        "makespan": {"mean": 4.0, "p50": 4.0, "p90": 4.0},
        "objective": {"mean": 7.5, "p50": 7.5, "p90": 7.5},
        "jobs": [
            {"job": "<b>", "p50": 4.0, "p90": 4.0, "on_time": 1.0},
            {"job": "=Lid", "p50": 3.5, "p90": 3.5, "on_time": null},
        ],
    });
    let arguments = "orders.csv --plan plan.json --runs 3 --objective flow-time";
    assert_eq!(simulate(&workdir(), arguments), expected);
}

#[test]
fn disturbances_are_in_the_unit_of_the_file_and_the_same_for_a_plan_and_a_rule() {
    let dir = workdir();
    let flags = "--noise 0.3 --breakdowns 3:1 --runs 4000";
    let fixed = simulate(&dir, &format!("orders.csv --plan plan.json {flags} --threads 1"));
    assert_eq!(fixed, simulate(&dir, &format!("orders.csv --rule mwkr {flags} --threads 3")));
    assert_ne!(fixed, simulate(&dir, &format!("orders.csv --rule mwkr {flags} --seed 1")));
    dir.write("one.csv", "job,machine,duration\nA,Saw,0.25\n");
    let late = simulate(&dir, "one.csv --arrival-noise 0.5 --breakdowns 0.03:0.01 --runs 4000");
    let mean = late["makespan"]["mean"].as_f64().unwrap();
    // The job arrives at 0.5 on average, and its machine is up for three quarters of the time.
    assert!((mean - (0.5 + 0.25 / 0.75)).abs() < 0.03, "{mean}");
}

#[test]
fn a_calendar_is_laid_out_as_far_as_the_runs_reach() {
    let dir = Workdir::new();
    dir.write("one.csv", "job,machine,duration (h)\nA,Saw,8\n");
    dir.write("shifts.csv", "days,start,end\nMon,08:00,16:00\n");
    let dated = "one.csv --start 2026-03-02T08:00 --calendar shifts.csv";
    let outlook = simulate(&dir, &format!("{dated} --breakdowns 0.01:2 --runs 200"));
    // The saw is up for a 201st of the time, so eight hours of work take about 201 weekly shifts.
    let weeks = outlook["makespan"]["mean"].as_f64().unwrap() / 168.0;
    assert!((195.0..207.0).contains(&weeks), "{weeks}");
    assert!(outlook["jobs"][0]["p50_at"].as_str().unwrap() > "2029");
}

#[test]
fn names_stay_text_in_the_chart_and_the_table() {
    let dir = workdir();
    let table = dir.output("simulate orders.csv --noise 0.2 --format csv --chart risk.html");
    assert!(
        table.starts_with("job,p50,p90,on_time\n<b>,") && table.contains("\n'=Lid,"),
        "{table}"
    );
    assert!(dir.read("risk.html").contains("&lt;b&gt;") && !dir.read("risk.html").contains("<b>"));
    assert!(dir.output("simulate orders.csv --noise 0.2").contains("durations vary by 20%"));
}

#[test]
fn what_cannot_be_simulated_is_refused() {
    let dir = workdir();
    dir.write("wrong.json", &dir.read("plan.json").replace("Mill", "Saw"));
    for (arguments, cause) in [
        ("--plan wrong.json", "but needs machine `Mill`"),
        ("--plan plan.json --rule spt", "cannot be used with"),
        ("--noise -0.1", "from 0 to 5"),
        ("--breakdowns 5", "such as 480:30"),
        ("--breakdowns 0:1", "above 0"),
        ("--runs 0", "from 1"),
        ("--runs 90000000", "runs at most"),
        ("--model default --objective tardiness", "use the built-in model `shop`"),
    ] {
        dir.assert_refused(&format!("simulate orders.csv {arguments}"), cause);
    }
}
