//! Tables as people and their programs save them.

use crate::reading::{assert_refused, routes, shop};

pub const CLEAN: &str = "job,step,machine,duration,release\n\
    Tür,10,Säge,1.5,2\nTür,20,Mill,2,2\nLid €,10,Mill,0.25,\nLid €,20,Säge,1200,\n";
pub const ROUTES: &str = "Tür@2: Säge 1.5, Mill 2; Lid €: Mill 0.25, Säge 1200";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_line_endings_change_nothing() {
    let marked = format!("\u{feff}{CLEAN}");
    let windows_1252: Vec<u8> =
        CLEAN.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect();
    for bytes in [
        Vec::from(CLEAN),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        windows_1252,
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.trim_end().into(),
        format!("{CLEAN}\x1a").into(),
    ] {
        assert_eq!(routes(bytes), ROUTES);
    }
}

#[test]
fn layouts_change_nothing() {
    let quote = |line: &str| format!(" \"{}\" \n", line.replace(',', "\" , \""));
    let (header, rows) = CLEAN.split_once('\n').unwrap();
    for text in [
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";").replace('.', ","),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        CLEAN.replace(',', " ,\u{a0} "),
        CLEAN.lines().map(quote).collect(),
        CLEAN.replace('\n', "\n\n,,,,\n"),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.lines().map(|line| format!(",{line}\n")).collect(),
        format!("[Draft] \"Week 12; jobs, machines\n\nPrinted,2026\n{CLEAN}"),
        format!("{header}\n# rush orders first\n{rows}"),
        format!("Order No.,Seq,WORK CENTER,\"Processing time\n(min)\",Release_Date\n{rows}"),
        format!("job_id,operation,resource,duration_in_minutes,arrival\n{rows}"),
        format!("job,order,machine,hours,release\n{rows}"),
        CLEAN.replace("1200", "\"1,200\""),
        CLEAN.replace("1200", "1 200.0"),
        CLEAN.replace("Tür,20", "Tu\u{308}r,20").replace("Lid €,20", "Lid\u{a0}€,20"),
        format!("{header},Machine hours\n{rows}"),
        CLEAN.replace(',', ";").replace('.', ",").replace("1200", "1.200"),
        "Note,Duration,Machine,Release,Job,Step\n\"two\nlines\",2,Mill,0,Tür,20\n\
         ,1200,Säge,,Lid €,100\n12\" pipe,1.5,Säge,2,Tür,3\n\"a \"\"b\"\"\",.25,Mill,,Lid €,9"
            .to_owned(),
        "job,operation,machine,duration,release,order,setup\nTür,Cut,Säge,1.5,2,7,0\n\
         Lid €,Face,Mill,0.25,,8,\nTür,Bore,Mill,2,,7,0\nLid €,Cut,Säge,1200,,8,0"
            .to_owned(),
    ] {
        assert_eq!(routes(&text), ROUTES, "{text}");
    }
}

#[test]
fn the_notes_tell_what_was_assumed_and_left_out() {
    let shop = shop(b"Order;Machine;Time [h];Due\nA;Saw;1;9\nA;saw;1;\xe9\n");
    assert_eq!(
        shop.notes(),
        [
            "a table separated by semicolons",
            "job = `Order`, machine = `Machine`, duration = `Time [h]`",
            "steps in the order of the rows",
            "not using `Due`",
            "text in windows-1252",
        ]
    );
    assert_eq!((shop.unit(), shop.has_names()), (Some("h"), true));
}

#[test]
fn names_that_may_be_typing_slips_get_a_warning() {
    assert!(shop(CLEAN).warnings().is_empty());
    for slip in ["MILL", "Mill.", "Mi ll", "Ｍill"] {
        let shop = shop(CLEAN.replace("10,Mill", &format!("10,{slip}")));
        assert_eq!(shop.warnings(), [format!("`Mill` and `{slip}` are taken as two machines")]);
    }
}

#[test]
fn a_mark_before_three_digits_follows_the_other_numbers() {
    let durations = |separator: &str, cells: &[&str]| {
        let rows = cells.iter().map(|cell| format!("A,M,\"{}\"\n", cell.replace(',', "_")));
        let text = format!("job,machine,duration\n{}", rows.collect::<String>());
        text.replace(',', separator).replace('_', ",")
    };
    assert_eq!(routes(durations(",", &["1.125"])), "A: M 1.125");
    assert_eq!(routes(durations(";", &["1,125"])), "A: M 1.125");
    assert_eq!(routes(durations(";", &["1.125", "0.5"])), "A: M 1.125, M 0.5");
    assert_eq!(routes(durations("\t", &["1.125", "0,5"])), "A: M 1125, M 0.5");
    assert_eq!(routes(durations(";", &["1,125", "1,000,000"])), "A: M 1125, M 1000000");
    assert_eq!(routes(durations(";", &["1.234,5"])), "A: M 1234.5");
    assert_refused(durations(",", &["1,200"]), "line 2: the duration `1,200` could be 1.2 or 1200");
    assert_refused(
        durations(";", &["3", "1.200"]),
        "line 3: the duration `1.200` could be 1.2 or 1200",
    );
}

#[test]
fn what_is_ambiguous_or_unsupported_is_refused_with_its_line() {
    let table = |more: &str, rows: &str| format!("job,machine,duration{more}\n{rows}\n");
    for (text, expected) in [
        (table("", ""), "no operations below the header"),
        (table("", "A,M,1\nA,M,"), "line 3: the duration is missing"),
        (table("", "A,M,1\n,M,2"), "line 3: the job is missing"),
        (table("", "\"A\nB\",M,1\nA,M,1:30"), "line 4: the duration `1:30` is not a plain number"),
        (table("", "A,M,-1"), "line 2: the duration -1 is negative"),
        (table("", "A,M,1,5"), "line 2: `5` is beyond the header's last column"),
        (table(",note", "A,M,1,\"open\nB,M,2,x"), "line 2: a quote opens and is not closed"),
        (table(",note", "A,M,1,\"open\nB,M,2,\"x\""), "line 2: a quote opens and is not closed"),
        (table(",step", "A,M,1,1\nA,M,2,1"), "line 3: job `A` has step 1 already, on line 2"),
        (table(",step", "A,M,1,1\nA,N,2,"), "line 3: the step is missing"),
        (table(",operation", "A,M,1,x\nA,M,1,2"), "line 2: the step `x` is not a number"),
        (table(",release", "A,M,1,2\nA,M,1,3"), "line 3: job `A` has the release 3 here, but 2"),
        (table(",Duration", "A,M,1,2"), "line 1: both `duration` and `Duration` could be"),
        ("Plan\njob,machine,length\nA,M,1\n".into(), "line 2: the header has no column `duration`"),
        ("A,M,1\nB,M,2\n".into(), "found no header with the columns job, machine, duration"),
    ] {
        assert_refused(text, expected);
    }
    let mixed = [CLEAN.as_bytes(), b"Box,10,S\xe4ge,1,\n"].concat();
    assert_refused(mixed, "line 6: the text is neither all UTF-8 nor all");
}

#[test]
fn downtime_may_be_finer_than_the_shop() {
    let mut shop = shop(CLEAN);
    shop.parse_downtime("Resource;From;Until\nSäge;0,125;3\nSäge;3;4\n".as_bytes(), "-").unwrap();
    let [stop] = shop.instance().downtime() else { panic!("touching stops are one") };
    assert_eq!(shop.machine(stop.machine).to_string(), "Säge");
    assert_eq!([stop.start, stop.end, shop.instance().operations()[0].duration], [125, 4000, 1500]);
    assert_eq!(shop.ticks("0.0001".parse().unwrap()), Ok(1));
    assert_eq!(shop.time(shop.instance().downtime()[0].start).to_string(), "0.125");
}

#[test]
fn impossible_downtime_is_refused() {
    for (text, expected) in [
        ("machine,start,end\n0,1,2", "stops: line 2: the shop has no machine `0`"),
        ("machine,start,end\n2,3,3", "stops: line 2: a stop from 3 to 3 must start at 0 or later"),
        ("machine,start,end\n2,3,", "stops: line 2: the end is missing"),
        ("machine,start\n2,3", "stops: line 1: the header has no column `end`"),
        ("machine,start,end\n2,0.001,9000000000000000", "stops: the times add up to more"),
    ] {
        let error = shop("1 2\n1 5 2 5\n").parse_downtime(text.as_bytes(), "stops").unwrap_err();
        assert!(error.to_string().starts_with(expected), "{error}");
    }
}

#[test]
fn rows_in_other_units_are_converted_if_all_are_named() {
    let table = |unit| format!("job,machine,duration,Time unit\nA,M,30,min\nA,N,2,{unit}\n");
    assert_eq!(routes(table("Hours")), "A: M 30, N 120");
    for unit in ["Minutes", "kg", ""] {
        assert_eq!(routes(table(unit)), "A: M 30, N 2");
    }
}

#[test]
fn the_parts_of_one_order_are_jobs_and_not_alternatives() {
    let text = "order,part,step,machine,duration\n1,Lid,10,M,1\n1,Box,10,N,1\n";
    assert_eq!(routes(text), "1/Lid: M 1; 1/Box: N 1");
}

#[test]
fn a_column_of_operation_numbers_beats_one_of_descriptions() {
    let plain = routes("job,machine,duration\nA,Saw,1\nA,Paint,2\n");
    for title in ["Op No", "Operation number", "Op. Nr."] {
        let rows = "A,20,Paint it,Paint,2\nA,10,Cut it,Saw,1\n";
        assert_eq!(routes(format!("Job,{title},Operation,Machine,Duration\n{rows}")), plain);
    }
}

#[test]
fn a_step_with_a_grouping_mark_is_not_taken_for_a_fraction() {
    let table =
        |last: &str| format!("job,step,machine,duration\nA,500,Saw,1\nA,\"1,000\",Mill,2\n{last}");
    assert_refused(table(""), "line 3: `1,000` could be 1 or 1000");
    let plain = routes("job,machine,duration\nA,Saw,1\nA,Mill,2\nA,Saw,3\n");
    assert_eq!(routes(table("A,\"1,200.5\",Saw,3\n")), plain);
    assert_eq!(
        routes("job;order;machine;duration\nA;104.711;Saw;1\nA;104.711;Mill;2\nA;104.711;Saw;3"),
        plain
    );
    let decimal = routes("job,machine,duration\nA,Saw,1.5\nA,Mill,2\n");
    assert_eq!(routes("job;step;machine;duration\nA;1.200;Mill;2\nA;1.100;Saw;1.5\n"), decimal);
}

#[test]
fn a_row_that_looks_commented_out_gets_a_warning() {
    let warnings = |rows: &str| shop(format!("job,machine,duration\n{rows}")).warnings().concat();
    assert!(warnings("A,Saw,1\n# A,Mill,2\n").contains("`# A` is taken as a job"));
    assert_eq!(warnings("#1,Saw,1\n#2,Mill,2\n"), "");
}

#[test]
fn units_in_rows_and_in_titles_are_converted_across_files() {
    let units = "job,machine,duration,duration unit,release,release unit\nA,Saw,1,min,2,h\n";
    assert_eq!(routes(units), "A@120: Saw 1");
    let others = shop("job,machine,duration (h),uom,due unit\nA,Saw,1,m,days\n");
    assert_eq!(others.unit(), Some("h"));
    assert_eq!(shop("job,machine,duration,unit\nA,Saw,1,H\nB,Saw,1,K\n").unit(), None);
    let hours = shop("job,machine,duration,unit\nA,Saw,1,h\n");
    assert!(hours.unit() == Some("h") && !hours.notes().concat().contains("not using"));
    for stops in ["machine,start,end,unit\nSaw,0,30,min", "machine,start (min),end\nSaw,0,30"] {
        let mut shop = shop("job,machine,duration (h)\nA,Saw,1\n");
        shop.parse_downtime(stops.as_bytes(), "stops").unwrap();
        assert_eq!(shop.time(shop.instance().downtime()[0].end).to_string(), "0.5");
    }
    let mut bare = shop("job,machine,duration\nA,Saw,1\n");
    bare.parse_downtime(b"machine,start (h),end\nSaw,0,1", "stops").unwrap();
    assert!(bare.warnings()[0].contains("taken to be in h like stops"));
}

#[test]
fn other_columns_of_downtime_are_noted_unless_they_could_move_a_stop() {
    let mut shop = shop(CLEAN);
    shop.parse_downtime(b"machine,start,end,why\nMill,0,1,oil", "stops").unwrap();
    assert!(shop.notes().last().unwrap().ends_with("not using `why`"));
    let error = shop.parse_downtime(b"machine,day,start,end\nMill,3,8,12", "stops").unwrap_err();
    assert!(error.to_string().contains("with the column `day` this is a calendar"), "{error}");
}
