//! The template, and plans that go back into a workbook.

use std::process::Command;

use serde_json::Value;

use crate::workdir::{Workdir, operations};

const AWKWARD: &str = "Order,Op,Work Center,Run Time (h),Due Date,Customer\n\
    =1+1,10,Saw,1.5,2026-03-09,@home\n=1+1,20,1.10,7,2026-03-09,@home\n\
    1.10,10,1.10,2.25,2026-03-06,007\n1.1,10,Saw,0.2,2026-03-10,TRUE\n";
const DATED: &str = "orders.csv --start 2026-03-06T14:00 --calendar shifts.csv";

fn workdir() -> Workdir {
    let dir = Workdir::new();
    dir.write("orders.csv", AWKWARD);
    dir.write("shifts.csv", "machine,days,start,end\n,Mon-Fri,14:00,20:00\n");
    dir
}

#[test]
fn the_template_solves_as_it_stands_and_its_plan_is_read_again() {
    let dir = Workdir::new();
    dir.output("template shop.xlsx");
    let run = dir.run("solve shop.xlsx --objective tardiness --iterations 500 --out plan.xlsx");
    assert!(run.code == Some(0) && !run.stderr.contains("warning"), "{}", run.stderr);
    let plan = dir.solve("shop.xlsx --objective tardiness --iterations 500");
    assert!(dir.output("check shop.xlsx plan.xlsx").starts_with("feasible"));
    let tardiness = |plan: &Value| plan["objective"]["value"].as_f64().unwrap();
    for start in ["--from plan.xlsx", "--keep plan.xlsx --now 2026-03-03T09:00"] {
        let again = dir.solve(&format!("shop.xlsx --objective tardiness --rule lpt {start}"));
        assert!(tardiness(&again) <= tardiness(&plan), "{start}");
    }
    dir.assert_refused("template shop.xlsx", "shop.xlsx exists already");
    dir.assert_refused("solve shop.xlsx --out shop.xlsx", "would overwrite the input");
}

#[test]
fn a_plan_has_real_dates_and_pauses_over_the_weekend() {
    let dir = workdir();
    let plan = dir.solve(&format!("{DATED} --rule mwkr --out plan.xlsx"));
    let second = &operations(&plan)[1];
    // It works from 16:15 until 20:00 on Friday, and the other 3.25 hours on Monday.
    assert_eq!(second["start_at"], "2026-03-06T16:15:00");
    assert_eq!(second["end_at"], "2026-03-09T17:15:00");
    dir.output(&format!("check {DATED} plan.xlsx"));
    // Without a start of its own, the shop takes the plan's.
    dir.output(&format!("solve {DATED} --out plan.json"));
    for plan in ["plan.xlsx", "plan.json"] {
        dir.output(&format!("check orders.csv --calendar shifts.csv {plan}"));
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn a_plan_that_libreoffice_saves_again_keeps_its_text_and_passes_the_check() {
    let dir = workdir();
    dir.output(&format!("solve {DATED} --out plan.xlsx"));
    let profile = format!("-env:UserInstallation=file://{}", dir.path("profile").display());
    for format in ["xlsx", "csv"] {
        let arguments = ["--headless", "--convert-to", format, "--outdir", "saved", "plan.xlsx"];
        let mut office = Command::new("soffice");
        let saved = office.arg(&profile).args(arguments).current_dir(dir.path("")).output();
        assert!(saved.expect("soffice is on the PATH").status.success());
    }
    dir.output(&format!("check {DATED} saved/plan.xlsx"));
    let shown = dir.read("saved/plan.csv");
    for text in ["\n=1+1,0,Saw,", "\n1.10,0,1.10,", "\n1.1,0,Saw,", ",007", "2026-03-06 14:00"] {
        assert!(shown.contains(text), "{text} in {shown}");
    }
}
