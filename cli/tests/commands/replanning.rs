//! `--keep` and `--now`.

use crate::{Desk, WORKSHOP, operations};

const PLAN: &str = "job,operation,machine,start,end\n\
    Shaft,0,Saw,0.0625,0.5625\nShaft,1,Lathe,2.5,6.5\nShaft,2,Mill,9,10.5\n\
    Frame,0,Saw,1,3.5\nFrame,1,Mill,3.5,6.5\n\
    Roller,0,Lathe,1,2.5\nRoller,1,Saw,5,6\nRoller,2,Mill,7,9\n";

#[test]
fn started_work_stays_whatever_decimals_each_input_has() {
    let desk = Desk::new();
    desk.write("plan.csv", PLAN);
    desk.write("shop.csv", &WORKSHOP.replace("Shaft,10", "Rush,1,Mill,0.25,\nShaft,10"));
    desk.write("stops.csv", "machine,start,end\nLathe,4,5.125\n");
    for now in ["4", "4.00001"] {
        let solution =
            desk.solve(&format!("shop.csv --downtime stops.csv --keep plan.csv --now {now}"));
        let starts: Vec<_> =
            operations(&solution).iter().map(|o| o["start"].as_f64().unwrap()).collect();
        assert_eq!([starts[1], starts[4], starts[5], starts[6]], [0.0625, 1.0, 3.5, 1.0]);
        assert!(starts[0] >= 6.5, "the rush job waits for the mill");
        assert_eq!(starts[2], 5.125, "the shaft is turned again after the stop");
        assert_eq!(starts[7].to_string(), now, "the roller moves up to now");
        assert_eq!(solution["now"].to_string(), now);
        desk.write("new.json", &solution.to_string());
        desk.output("check shop.csv new.json --downtime stops.csv");
    }
}

#[test]
fn a_job_may_leave_the_shop_unless_it_is_running() {
    let desk = Desk::new();
    desk.write("plan.csv", &format!("{PLAN}Old,0,Mill,0,3\n"));
    let run = desk.run("solve shop.csv --keep plan.csv --now 3");
    assert_eq!(run.code, Some(0));
    assert!(run.stderr.contains("the shop does not:\n  job `Old`\n"), "{}", run.stderr);
    let expected = "what starts before 2 does not fit the shop:\n  job `Old` operation 0 is not in";
    desk.assert_refused("solve shop.csv --keep plan.csv --now 2", expected);
}

#[test]
fn a_finished_plan_comes_back_unchanged() {
    let desk = Desk::new();
    desk.write("plan.csv", PLAN);
    let solution = desk.solve("shop.csv --keep plan.csv --now 100");
    assert_eq!((&solution["makespan"], &solution["optimal"]), (&10.5.into(), &true.into()));
}

#[test]
fn the_moment_must_be_given_and_in_range() {
    let desk = Desk::new();
    desk.write("plan.csv", PLAN);
    desk.assert_refused("solve shop.csv --keep plan.csv", "--now");
    desk.assert_refused("solve shop.csv --now 1", "--keep");
    for (now, expected) in
        [("-1", "0 or later"), ("8:00", "not a plain number"), ("9e14", "15 digits")]
    {
        desk.assert_refused(&format!("solve shop.csv --keep plan.csv --now {now}"), expected);
    }
}

#[test]
fn a_plan_is_matched_by_its_steps_when_some_have_left_the_shop() {
    let desk = Desk::new();
    let shop = "job,step,machine,duration\nA,10,Mill,2\nA,20,Mill,2\nA,30,Saw,1\nA,40,Saw,9\n";
    desk.write("shop.csv", shop);
    desk.write("plan.csv", &desk.output("solve shop.csv --format csv"));
    desk.write("shop.csv", &shop.replace("A,10,Mill,2\n", "").replace("A,40,Saw,9\n", ""));
    assert_eq!(desk.solve("shop.csv --keep plan.csv --now 2")["makespan"], 5);
    desk.assert_refused("solve shop.csv --keep plan.csv --now 1", "step 10 is not in the shop");
    desk.write("shop.csv", &shop.replace("A,10,", "A,15,"));
    desk.assert_refused("solve shop.csv --keep plan.csv --now 2", "step 10 is not in the shop");
}
