//! Schedules come back as they were written.

use jssp_common::formats::{Field, LocalTime, ReadOptions, Rows, Shop, Source};
use jssp_common::{ActionSet, Fault, Rng, Rule, Schedule, Stream, check};

use crate::reading::{read, shop};

const AWKWARD_NAMES: &str = "job,machine,duration\n=1+1,@Saw,0.1\n'=1+1,-x,0.2\n\
    \"a,\"\"b\"\"\nc\",'Mill,1.125\n<script>,x;=2,1234.5\n# 1,007,3\n# 1,7,0\n";

/// A schedule of a shop, and its files.
pub struct Written {
    pub schedule: Schedule,
    pub csv: String,
    pub json: String,
}

pub fn written(shop: &Shop) -> Written {
    let rng = &mut Rng::new(Stream::Test, &[]);
    let schedule = Rule::Mwkr.dispatch(shop.instance(), ActionSet::NonDelay, rng);
    let mut csv = Vec::new();
    let mut json = Vec::new();
    shop.write_csv(&schedule, &mut csv).unwrap();
    shop.write_json(&schedule, &[("method", "\"mwkr\"".into())], &mut json).unwrap();
    Written {
        schedule,
        csv: String::from_utf8(csv).unwrap(),
        json: String::from_utf8(json).unwrap(),
    }
}

#[test]
fn csv_and_json_are_read_back_exactly() {
    for text in [AWKWARD_NAMES, crate::tables::CLEAN, crate::numeric::TAILLARD] {
        let mut shop = shop(text);
        let Written { schedule, csv, json } = written(&shop);
        for (file, makespan) in [(csv, None), (json, Some(schedule.makespan()))] {
            let read = shop.parse_schedule(file.as_bytes(), "plan").unwrap();
            assert_eq!(read.placements(), schedule.placements(shop.instance()), "{file}");
            assert_eq!(read.stated_makespan(), makespan);
        }
    }
}

#[test]
fn no_cell_of_the_csv_is_a_formula() {
    let Written { csv, json, .. } = written(&shop(AWKWARD_NAMES));
    let expected = "job,operation,machine,start,end\n'=1+1,0,'@Saw,0,0.1\n''=1+1,0,'-x,0,0.2\n\
        \"a,\"\"b\"\"\nc\",0,''Mill,0,1.125\n<script>,0,\"x;=2\",0,1234.5\n# 1,0,007,0,3\n# 1,1,7,3,3\n";
    assert_eq!(csv, expected);
    let broken = Rows::new(vec!["job".into()], vec![vec![Field::Text("A\r=1+1".into())]]);
    assert_eq!(broken.to_csv(), "job\n\"A\r=1+1\"\n");
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["operations"][0]["job"], "=1+1");
    assert_eq!(json["makespan"], 1234.5);
}

#[test]
fn a_schedule_may_be_finer_than_its_shop_and_name_unknown_jobs() {
    let mut shop = shop("1 2\n1 5 2 5\n");
    let text = "Job;Operation;Machine;Start;End\n0;0;1;0,25;5,25\n0;1;2;6;11\nrush;0;1;0;1\n";
    let file = shop.parse_schedule(text.as_bytes(), "plan").unwrap();
    assert_eq!((file.placements()[0].start, shop.instance().total_work()), (25, 1000));
    let [Fault::Unknown(unknown)] = check(shop.instance(), file.placements())[..] else {
        panic!("only the unknown job is a fault");
    };
    assert_eq!(file.job(&shop, unknown.job).to_string(), "rush");
}

#[test]
fn steps_may_stand_for_operations() {
    let mut shop = shop(crate::tables::CLEAN);
    let mut read = |text: &str| shop.parse_schedule(text.as_bytes(), "plan");
    let file = read("job,step,machine,start,end\nTür,20,Mill,4,6\nTür,10,Säge,2,3.5\n").unwrap();
    assert_eq!(file.placements().iter().map(|p| p.operation).collect::<Vec<_>>(), [1, 0]);
    let json = r#"{"operations": [
        {"job": "Tür", "operation": 0, "step": 20, "machine": "Mill", "start": 4, "end": 6}]}"#;
    for both in ["job,operation,step,machine,start,end\nTür,0,20,Mill,4,6\n", json] {
        assert_eq!(read(both).unwrap().placements()[0].operation, 1);
    }
    for (text, expected) in [
        (
            "job,step,machine,start,end\nTür,x,Mill,4,6\n",
            "line 2: the step `x` is not a plain number",
        ),
        ("job,machine,start,end\nTür,Mill,4,6\n", "no column `operation`"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn names_that_a_spreadsheet_took_for_numbers_are_found_unless_two_could_be_meant() {
    let mut shop = shop("job,machine,duration\n0012,00,1\n07,5,1\n007,05,1\n1.10,12E3,1\n");
    let text = "job,operation,machine,start,end\n12,0,0,0,1\n7,0,5,0,1\n1.1,0,1.20E+04,0,1\n";
    let file = shop.parse_schedule(text.as_bytes(), "plan").unwrap();
    let names = file.placements().iter();
    let names =
        names.map(|p| format!("{} {}", file.job(&shop, p.job), file.machine(&shop, p.machine)));
    assert_eq!(names.collect::<Vec<_>>(), ["0012 00", "7 5", "1.1 12E3"]);
}

#[test]
fn a_schedule_is_not_taken_for_downtime() {
    let mut shop = shop(crate::tables::CLEAN);
    let csv = written(&shop).csv;
    let message = shop.parse_downtime(csv.as_bytes(), "plan").unwrap_err().to_string();
    assert!(message.contains("line 1: with the column `job` this is a schedule"), "{message}");
}

#[test]
fn a_step_is_read_as_the_shop_has_it_and_gives_way_if_it_is_text() {
    let mut shop = shop("job,step,machine,duration\nA,500,Saw,1\nA,1000,Saw,1\n");
    let json = r#"{"operations": [
        {"job": "A", "operation": 1, "step": "cut", "machine": "Saw", "start": 1, "end": 2}]}"#;
    let header = "job,operation,step,machine,start,end";
    for text in
        [&format!("{header}\nA,0,\"1,000\",Saw,1,2"), &format!("{header}\nA,1,cut,Saw,1,2"), json]
    {
        let file = shop.parse_schedule(text.as_bytes(), "plan").unwrap();
        assert_eq!(file.placements()[0].operation, 1, "{text}");
    }
}

/// A shop of two operations, of 2 and 3 hours, that starts at this moment.
fn shop_starting(start: &str) -> Shop {
    let mut options = ReadOptions::default();
    options.start = start.parse().ok();
    read("job,machine,hours\nA,Saw,2\nA,Mill,3\n", &options).unwrap()
}

#[test]
fn a_plan_with_dates_keeps_them_when_the_shop_starts_at_another_time() {
    let Written { csv, json, .. } = written(&shop_starting("2026-03-02T08:00"));
    for text in [csv, json] {
        let source = Source::Bytes("plan".into(), text.into());
        assert_eq!(source.planned_start().map(LocalTime::brief).unwrap(), "2026-03-02T08:00");
        let file = shop_starting("2026-03-02T06:00").schedule_from(&source).unwrap();
        let periods: Vec<_> = file.placements().iter().map(|one| one.start..one.end).collect();
        assert_eq!(periods, [2..4, 4..7]);
        assert!(file.contradictions().is_empty());
    }
}

#[test]
fn a_date_that_was_edited_without_its_time_is_a_contradiction() {
    let mut shop = shop_starting("2026-03-02T08:00");
    let edited = written(&shop).csv.replace("T13:00", "T14:00");
    let file = shop.parse_schedule(edited.as_bytes(), "plan").unwrap();
    assert_eq!(file.placements()[1].end, 5);
    let [message] = file.contradictions() else { panic!("one date was edited") };
    assert!(message.starts_with("line 3: the time 5 is 2026-03-02T13:00, but"), "{message}");
}

#[test]
fn extra_columns_are_carried_as_they_were_written() {
    let shop = shop("job,machine,duration,Drawing,Tool\nA,Saw,2,007,Blade\nA,Mill,3,,Cutter\n");
    let schedule = written(&shop).schedule;
    assert_eq!(
        shop.operation_rows(&schedule).to_csv(),
        "job,operation,machine,start,end,duration,Drawing,Tool\n\
         A,0,Saw,0,2,2,007,Blade\nA,1,Mill,2,5,3,,Cutter\n"
    );
    // Only the drawing is the same wherever the job has one.
    assert_eq!(
        shop.job_rows(&schedule).to_csv(),
        "job,start,completion,due,lateness,tardiness,weight,Drawing\nA,0,5,,,,1,007\n"
    );
}
