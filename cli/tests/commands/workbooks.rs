//! The template, and plans that go back into a workbook.

use std::process::Command;

use crate::{Desk, operations};

const AWKWARD: &str = "Order,Op,Work Center,Run Time (h),Due Date,Customer\n\
    =1+1,10,Saw,1.5,2026-03-09,@home\n=1+1,20,1.10,7,2026-03-09,@home\n\
    1.10,10,1.10,2.25,2026-03-06,007\n1.1,10,Saw,0.2,2026-03-10,TRUE\n";
const DATED: &str = "orders.csv --start 2026-03-06T14:00 --calendar shifts.csv";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("orders.csv", AWKWARD);
    desk.write("shifts.csv", "machine,days,start,end\n,Mon-Fri,14:00,20:00\n");
    desk
}

#[test]
fn the_template_solves_as_it_stands_and_its_plan_is_read_again() {
    let desk = Desk::new();
    desk.output("template shop.xlsx");
    let run = desk.run("solve shop.xlsx --objective tardiness --iterations 500 --out plan.xlsx");
    assert!(run.code == Some(0) && !run.stderr.contains("warning"), "{}", run.stderr);
    let plan = desk.solve("shop.xlsx --objective tardiness --iterations 500");
    assert!(desk.output("check shop.xlsx plan.xlsx").starts_with("feasible"));
    for start in ["--from plan.xlsx", "--keep plan.xlsx --now 2026-03-03T09:00"] {
        let again = desk.solve(&format!("shop.xlsx --objective tardiness --rule lpt {start}"));
        assert!(again["objective"]["value"].as_f64() <= plan["objective"]["value"].as_f64());
    }
    desk.assert_refused("template shop.xlsx", "shop.xlsx");
    desk.assert_refused("solve shop.xlsx --out shop.xlsx", "would overwrite the input");
}

#[test]
fn a_plan_has_real_dates_and_pauses_over_the_weekend() {
    let desk = desk();
    let plan = desk.solve(&format!("{DATED} --rule mwkr --out plan.xlsx"));
    let second = &operations(&plan)[1];
    // It works from 16:15 until 20:00 on Friday, and the other 3.25 hours on Monday.
    assert_eq!(second["start_at"], "2026-03-06T16:15:00");
    assert_eq!(second["end_at"], "2026-03-09T17:15:00");
    desk.output(&format!("check {DATED} plan.xlsx"));
    // Without a start of its own, the shop takes the plan's.
    desk.output(&format!("solve {DATED} --out plan.json"));
    for plan in ["plan.xlsx", "plan.json"] {
        desk.output(&format!("check orders.csv --calendar shifts.csv {plan}"));
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn a_plan_that_libreoffice_saves_again_keeps_its_text_and_passes_the_check() {
    let desk = desk();
    desk.output(&format!("solve {DATED} --out plan.xlsx"));
    let profile = format!("-env:UserInstallation=file://{}/profile", desk.0.path().display());
    for format in ["xlsx", "csv"] {
        let arguments = ["--headless", "--convert-to", format, "--outdir", "saved", "plan.xlsx"];
        let mut office = Command::new("soffice");
        let saved = office.arg(&profile).args(arguments).current_dir(desk.0.path()).output();
        assert!(saved.expect("soffice is on the PATH").status.success());
    }
    desk.output(&format!("check {DATED} saved/plan.xlsx"));
    let shown = desk.read("saved/plan.csv");
    for text in ["\n=1+1,0,Saw,", "\n1.10,0,1.10,", "\n1.1,0,Saw,", ",007", "2026-03-06 14:00"] {
        assert!(shown.contains(text), "{text} in {shown}");
    }
}
