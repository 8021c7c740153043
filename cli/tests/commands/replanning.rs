//! `--keep` and `--now`.

use crate::workdir::{WORKSHOP, Workdir, operations};

const PLAN: &str = "job,operation,machine,start,end\n\
    Shaft,0,Saw,0.0625,0.5625\nShaft,1,Lathe,2.5,6.5\nShaft,2,Mill,9,10.5\n\
    Frame,0,Saw,1,3.5\nFrame,1,Mill,3.5,6.5\n\
    Roller,0,Lathe,1,2.5\nRoller,1,Saw,5,6\nRoller,2,Mill,7,9\n";

#[test]
fn started_work_stays_whatever_decimals_each_input_has() {
    let dir = Workdir::new();
    dir.write("plan.csv", PLAN);
    dir.write("shop.csv", &WORKSHOP.replace("Shaft,10", "Rush,1,Mill,0.25,\nShaft,10"));
    dir.write("stops.csv", "machine,start,end\nLathe,4,5.125\n");
    for now in ["4", "4.00001"] {
        let solution =
            dir.solve(&format!("shop.csv --downtime stops.csv --keep plan.csv --now {now}"));
        let start = |job: &str, step: usize| {
            let mut steps = operations(&solution).iter().filter(|entry| entry["job"] == job);
            steps.nth(step).unwrap()["start"].as_f64().unwrap()
        };
        assert_eq!(start("Shaft", 0), 0.0625);
        assert_eq!(start("Frame", 0), 1.0);
        assert_eq!(start("Frame", 1), 3.5);
        assert_eq!(start("Roller", 0), 1.0);
        assert!(start("Rush", 0) >= 6.5, "the rush job waits for the mill");
        assert_eq!(start("Shaft", 1), 5.125, "the shaft is turned again after the stop");
        assert_eq!(start("Roller", 1).to_string(), now, "the roller moves up to now");
        assert_eq!(solution["now"].to_string(), now);
        dir.write("new.json", &solution.to_string());
        dir.output("check shop.csv new.json --downtime stops.csv");
    }
}

#[test]
fn a_job_may_leave_the_shop_unless_it_is_running() {
    let dir = Workdir::new();
    dir.write("plan.csv", &format!("{PLAN}Old,0,Mill,0,3\n"));
    let run = dir.run("solve shop.csv --keep plan.csv --now 3");
    assert_eq!(run.code, Some(0));
    assert!(run.stderr.contains("the shop does not:\n  job `Old`\n"), "{}", run.stderr);
    let expected = "what starts before 2 does not fit the shop:\n  job `Old` operation 0 is not in";
    dir.assert_refused("solve shop.csv --keep plan.csv --now 2", expected);
}

#[test]
fn a_finished_plan_comes_back_unchanged() {
    let dir = Workdir::new();
    dir.write("plan.csv", PLAN);
    let solution = dir.solve("shop.csv --keep plan.csv --now 100");
    assert_eq!(solution["optimal"], true);
    assert_eq!(operations(&solution).len(), 8);
    for (entry, row) in operations(&solution).iter().zip(PLAN.lines().skip(1)) {
        assert!(row.ends_with(&format!(",{},{}", entry["start"], entry["end"])), "{entry}: {row}");
    }
}

#[test]
fn the_moment_must_be_given_and_in_range() {
    let dir = Workdir::new();
    dir.write("plan.csv", PLAN);
    dir.assert_refused("solve shop.csv --keep plan.csv", "--now");
    dir.assert_refused("solve shop.csv --now 1", "--keep");
    for (now, expected) in
        [("-1", "0 or later"), ("8:00", "not a plain number"), ("9e14", "15 digits")]
    {
        dir.assert_refused(&format!("solve shop.csv --keep plan.csv --now {now}"), expected);
    }
}

#[test]
fn a_plan_is_matched_by_its_steps_when_some_have_left_the_shop() {
    let dir = Workdir::new();
    let shop = "job,step,machine,duration\nA,10,Mill,2\nA,20,Mill,2\nA,30,Saw,1\nA,40,Saw,9\n";
    dir.write("shop.csv", shop);
    dir.write("plan.csv", &dir.output("solve shop.csv --format csv"));
    dir.write("shop.csv", &shop.replace("A,10,Mill,2\n", "").replace("A,40,Saw,9\n", ""));
    assert_eq!(dir.solve("shop.csv --keep plan.csv --now 2")["makespan"], 5);
    dir.assert_refused("solve shop.csv --keep plan.csv --now 1", "step 10 is not in the shop");
    dir.write("shop.csv", &shop.replace("A,10,", "A,15,"));
    dir.assert_refused("solve shop.csv --keep plan.csv --now 2", "step 10 is not in the shop");
}
