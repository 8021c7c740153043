//! `check` reads what `solve` writes, and names what is wrong with anything else.

use crate::workdir::Workdir;

#[test]
fn every_methods_schedule_passes_with_its_releases_and_downtime() {
    let dir = Workdir::new();
    dir.write("stops.csv", "machine;start;end\nSaw;0,25;2,125\nMill;6;7\n");
    for flags in ["--rule fifo", "--samples 3", "--time-limit 20ms"] {
        for format in ["csv", "json"] {
            let solve = format!("solve shop.csv --downtime stops.csv {flags} --format {format}");
            dir.write("plan", &dir.output(&solve));
            let verdict = dir.output("check shop.csv plan --downtime stops.csv");
            assert!(verdict.starts_with("feasible: makespan "), "{verdict}");
        }
    }
    dir.write("plan", &dir.output("solve shop.csv --format csv"));
    let run = dir.run("check shop.csv plan --downtime stops.csv");
    assert_eq!(run.code, Some(1));
    assert!(run.stdout.contains("while machine `Saw` is down"), "{}", run.stdout);
}

#[test]
fn each_fault_is_named_in_the_files_own_words() {
    let dir = Workdir::new();
    dir.write("stops.csv", "machine,start,end\nMill,8,9\n");
    let plan = "job,operation,machine,start,end\n\
        Shaft,0,Saw,0,0.5\nShaft,1,Lathe,0.25,4.25\nShaft,2,Kiln,5,6.5\nShaft,2,Mill,5,6.5\n\
        Frame,0,Saw,0.5,2\nFrame,1,Mill,6,9\nRoller,0,Lathe,0.5,2\nRoller,1,Saw,3,4\nBox,0,Saw,9,10\n";
    let run = dir.run_with_input("check shop.csv - --downtime stops.csv", plan);
    let expected = "\
job `Shaft` operation 2 (step 30) from 5 to 6.5 is a repeat
job `Box` operation 0 is not in the shop
job `Shaft` operation 1 (step 20) from 0.25 to 4.25 starts before operation 0 ends at 0.5
job `Shaft` operation 2 (step 30) is on machine `Kiln`, but needs machine `Mill`
job `Frame` operation 0 (step 10) from 0.5 to 2 should have the duration 2.5
job `Roller` operation 0 (step 10) from 0.5 to 2 starts before its job's release at 1
job `Roller` operation 2 (step 30) is missing
job `Roller` operation 0 (step 10) from 0.5 to 2 overlaps job `Shaft` operation 1 (step 20) from 0.25 to 4.25 on machine `Lathe`
job `Frame` operation 1 (step 20) from 6 to 9 runs while machine `Mill` is down, from 8 to 9
";
    assert_eq!((run.code, &*run.stdout), (Some(1), expected));
    assert!(run.stderr.ends_with("standard input has 9 faults\n"), "{}", run.stderr);
}

#[test]
fn a_wrong_makespan_is_a_fault() {
    let dir = Workdir::new();
    let mut solution = dir.solve("ta01 --rule mwkr");
    let makespan = std::mem::replace(&mut solution["makespan"], 1231.into());
    let run = dir.run_with_input("check ta01 -", &solution.to_string());
    let expected =
        format!("the makespan is given as 1231, but the last operation ends at {makespan}\n");
    assert_eq!((run.code, run.stdout), (Some(1), expected));
}

#[test]
fn operations_that_count_from_one_get_a_hint() {
    let plan = "job,operation,machine,start,end\nShaft,1,Saw,0,0.5\n";
    let run = Workdir::new().run_with_input("check shop.csv -", plan);
    assert!(run.stderr.contains("count from 0, not 1"), "{}", run.stderr);
}
