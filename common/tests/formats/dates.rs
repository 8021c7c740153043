//! Dates, shifts and holidays. The plan starts on Friday, 6 March 2026, at 14:00.

use jssp_common::formats::{DateOrder, ReadOptions, Source};
use jssp_common::{MachineId, Objective};

use crate::reading::{described, read};
use crate::xlsx::{Part, rows, workbook_with};

fn friday() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.start = "2026-03-06T14:00".parse().ok();
    options.objective = Objective::Tardiness;
    options
}

/// The description of a shop whose two jobs have these due dates.
fn dues(dates: [&str; 2], options: &ReadOptions) -> Result<String, String> {
    let table = format!("job;machine;hours;due date\nA;M;1;{}\nB;M;1;{}\n", dates[0], dates[1]);
    read(table, options).map(|shop| described(&shop))
}

/// The ends of 9 and of 13 March are 82 and 178 hours after the start.
const EXPECTED: &str = "A due 82: M 1; B due 178: M 1";

#[test]
fn a_due_date_without_a_time_is_the_end_of_its_day_in_any_spelling() {
    for dates in [
        ["2026-03-09", "2026-03-13"],
        ["09/03/2026", "13/03/2026"],
        ["3/9/2026", "3/13/2026"],
        ["09.03.2026", "13.03.2026"],
        ["9 Mar 2026", "March 13, 2026"],
        ["20260309", "20260313"],
        ["46090", "46094"],
        ["2026-03-10T00:00", "2026-03-13 24:00"],
    ] {
        assert_eq!(dues(dates, &friday()).unwrap(), EXPECTED, "{dates:?}");
    }
}

#[test]
fn an_ambiguous_date_is_refused_unless_it_is_settled_or_not_needed() {
    let dates = ["03/04/2026", "03/09/2026"];
    let mut options = friday();
    assert!(
        dues(dates, &options).unwrap_err().contains("line 2: the due `03/04/2026` is ambiguous")
    );
    options.objective = Objective::Makespan;
    assert_eq!(dues(dates, &options).unwrap(), "A: M 1; B: M 1");
    options.date_order = Some(DateOrder::MonthFirst);
    assert_eq!(dues(dates, &options).unwrap(), "A due -38: M 1; B due 82: M 1");
}

#[test]
fn a_worksheet_counts_its_days_from_1900_or_from_1904() {
    for (system, days) in [("0", [46_090, 46_094]), ("1", [44_628, 44_632])] {
        let date = |days| format!(r#"<c s="4"><v>{days}</v></c></row>"#);
        let order = |job, days| rows(&format!("{job},M,1")).replace("</row>", &date(days));
        let sheet = rows("job,machine,hours,due") + &order("A", days[0]) + &order("B", days[1]);
        let properties = format!(r#"<workbook><workbookPr date1904="{system}"/>"#);
        let edit = |(path, xml): Part| (path, xml.replace("<workbook>", &properties));
        let shop = read(workbook_with(&[("visible", &sheet)], edit), &friday()).unwrap();
        assert_eq!(described(&shop), EXPECTED);
    }
}

/// The first breaks of a shop's one machine, in hours from the start.
fn breaks(calendar: &str, hours: u64) -> Result<Vec<[i64; 2]>, String> {
    let mut options = friday();
    options.calendars.push(Source::Bytes("calendar".into(), calendar.into()));
    let shop = read(format!("job,machine,hours\nA,Saw,{hours}\n"), &options)?;
    let first = shop.instance().breaks(MachineId(0)).iter().take(3);
    Ok(first.map(|pause| [pause.start, pause.end].map(|at| shop.time_as_f64(at) as i64)).collect())
}

#[test]
fn a_night_shift_crosses_midnight_and_stops_for_the_weekend_and_a_holiday() {
    let nights = "machine,days,start,end\n,Mon-Fri,22:00,06:00\n";
    // Friday's shift ends on Saturday morning, and Monday's begins 64 hours later.
    assert_eq!(breaks(nights, 30).unwrap(), [[0, 8], [16, 80], [88, 104]]);
    let holiday = format!("{nights},2026-03-09,,\n");
    assert_eq!(breaks(&holiday, 30).unwrap(), [[0, 8], [16, 104], [112, 128]]);
    let overtime = format!("{nights}Saw,2026-03-07,10:00,14:00\n");
    assert_eq!(breaks(&overtime, 30).unwrap(), [[0, 8], [16, 20], [24, 80]]);
}

#[test]
fn a_calendar_without_room_to_work_is_refused_with_the_cause() {
    for (calendar, hours, cause) in [
        ("days,start,end\nMon,08:00,08:01\n", 9_000_000, "too little room to work"),
        ("days,start,end\n2026-03-09,08:00,16:00\n", 9, "room to work"),
        ("days,start,end\nMon-Sun,closed,closed\n", 1, "room to work"),
        ("days,start,end\nMoon,08:00,16:00\n", 1, "line 2"),
    ] {
        let refusal = breaks(calendar, hours).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
