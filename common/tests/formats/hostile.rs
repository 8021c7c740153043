//! No input makes a reader panic, and input past the limits is refused.

use jssp_common::formats::{InputFormat, ReadError, parse_shop, read_shop};
use jssp_common::{MAX_OPERATIONS, Rng, Stream, check};

use crate::numeric::{JOB_SHOP_LIB, JSPLIB, STANDARD, TAILLARD};
use crate::reading::{assert_refused, described, shop};
use crate::schedules::{Written, written};
use crate::tables::{CLEAN, ROUTES};
use crate::workbooks::SHEET;
use crate::xlsx::workbook;

/// How many damaged copies of each file are tried.
const ROUNDS: usize = 300;

/// What is put into files, between spaces: the pieces that mean something to some reader.
const FRAGMENTS: &str = "\n \r \t , ; \" ' # - -1 . 0 1 2 e9 ,000 0.000000001 4000000 4294967295 \
    9007199254740992 99999999999999999999 ä \u{feff} \0 [ ] { } < > &# </row> <c> Times job step";

/// A copy of `text` in which up to four short ranges are replaced.
fn damaged(text: &str, rng: &mut Rng) -> Vec<u8> {
    let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
    let mut bytes = Vec::from(text);
    for _ in 0..=rng.below(4) {
        let from = rng.below(bytes.len() + 1);
        let to = (from + rng.below(4) * rng.below(6)).min(bytes.len());
        let replacement = match rng.below(8) {
            0 => vec![rng.below(256) as u8],
            1 => vec![b' '],
            2 => Vec::new(),
            3 => bytes[rng.below(from + 1)..to].to_vec(),
            _ => fragments[rng.below(fragments.len())].into(),
        };
        bytes.splice(from..to, replacement);
    }
    bytes
}

/// A refusal must name its file, give a cause, and hold nothing that a terminal would obey.
#[track_caller]
fn assert_clear(error: &ReadError, file_name: &str) {
    let message = error.to_string();
    let cause = message.strip_prefix(&format!("{file_name}: "));
    assert!(cause.is_some_and(|cause| !cause.is_empty()), "{message:?}");
    assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
}

/// Whether the bytes are read as a shop. If so, its schedule must come back from CSV and JSON.
fn is_read(bytes: &[u8], format: Option<InputFormat>) -> bool {
    let mut shop = match parse_shop(bytes, "file", format) {
        Ok(shop) => shop,
        Err(error) => {
            assert_clear(&error, "file");
            return false;
        }
    };
    // A damaged number can give a shop millions of idle machines, which take long to schedule.
    if shop.instance().machine_count() < 100 {
        let Written { schedule, csv, json } = written(&shop);
        for file in [csv, json] {
            let read = shop.parse_schedule(file.as_bytes(), &file).unwrap();
            assert_eq!(read.placements(), schedule.placements(shop.instance()), "{file}");
        }
    }
    true
}

#[test]
fn damaged_shops_are_read_or_refused_clearly() {
    let rng = &mut Rng::new(Stream::Test, &[1]);
    for text in [STANDARD, TAILLARD, JSPLIB, JOB_SHOP_LIB, CLEAN] {
        let mut accepted = 0;
        for _ in 0..ROUNDS {
            let bytes = damaged(text, rng);
            accepted += usize::from(is_read(&bytes, None));
            is_read(&bytes, Some(InputFormat::ALL[rng.below(InputFormat::ALL.len())]));
        }
        assert!((1..ROUNDS).contains(&accepted), "{accepted} of {text}");
    }
}

#[test]
fn damaged_workbooks_are_read_or_refused_clearly() {
    let rng = &mut Rng::new(Stream::Test, &[2]);
    let mut accepted = 0;
    for _ in 0..ROUNDS {
        let mut bytes = workbook(&[("visible", &String::from_utf8_lossy(&damaged(SHEET, rng)))]);
        accepted += usize::from(is_read(&bytes, None));
        let position = rng.below(bytes.len());
        bytes[position] = rng.below(256) as u8;
        is_read(&bytes, None);
    }
    assert!((1..ROUNDS).contains(&accepted), "{accepted}");
}

#[test]
fn a_damaged_plan_is_refused_or_passes_the_check_only_with_all_its_work() {
    let rng = &mut Rng::new(Stream::Test, &[3]);
    let original = shop(CLEAN);
    let Written { csv, json, .. } = written(&original);
    let mut refused = 0;
    let mut faulty = 0;
    let mut feasible = 0;
    for text in [&csv, &json].repeat(ROUNDS) {
        let mut shop = original.clone();
        let reading = shop.parse_schedule(&damaged(text, rng), "plan");
        // The tick may become finer, but the shop must stay the same in its own unit.
        assert_eq!(described(&shop), ROUTES);
        match reading {
            Err(error) => {
                assert_clear(&error, "plan");
                refused += 1;
            }
            Ok(file) if check(shop.instance(), file.placements()).is_empty() => {
                let work: i64 = file.placements().iter().map(|one| one.end - one.start).sum();
                assert_eq!(work, shop.instance().total_work());
                assert_eq!(file.placements().len(), shop.instance().operations().len());
                feasible += 1;
            }
            Ok(_) => faulty += 1,
        }
    }
    assert!(refused.min(faulty).min(feasible) >= 10, "{refused}, {faulty}, {feasible}");
}

#[test]
fn damaged_downtime_is_refused_or_stops_only_the_machine_that_it_names() {
    let rng = &mut Rng::new(Stream::Test, &[4]);
    let original = shop(CLEAN);
    let mut stops = 0;
    for _ in 0..ROUNDS {
        let mut shop = original.clone();
        let bytes =
            [b"machine,start,end\n".to_vec(), damaged("Mill,10,22.5\nMill,30,41\n", rng)].concat();
        if let Err(error) = shop.parse_downtime(&bytes, "stops") {
            assert_clear(&error, "stops");
            assert_eq!(shop.instance().downtime(), []);
        }
        assert_eq!(described(&shop), ROUTES);
        for stop in shop.instance().downtime() {
            assert_eq!(shop.machine(stop.machine).to_string(), "Mill");
            assert!(0 <= stop.start && stop.start < stop.end, "{stop:?}");
            stops += 1;
        }
    }
    assert!(stops >= 10, "{stops}");
}

#[test]
fn sizes_and_times_past_the_limits_are_refused() {
    let limit = "the limit is 4000000 operations";
    assert_refused("5000000000 5\n0 1\n", limit);
    assert_refused("1 99999999999999999999999\n0 1\n", limit);
    assert_refused("4000000 3\nTimes\n1 2 3\n", limit);
    assert_refused(r#"{"jobs": 5000000000, "data": []}"#, limit);
    assert_refused(r#"{"duration_matrix": [[1]], "machines_matrix": [[4294967295]]}"#, limit);
    assert_refused(format!("1 1\n{}", "0 1 ".repeat(MAX_OPERATIONS + 1)), limit);
    assert_refused(format!("job,machine,time\n{}", "a\n".repeat(MAX_OPERATIONS + 1)), limit);
    assert_refused("1 1\n0 9223372036854775807\n", "line 2: the duration `9223372036854775807` is");
    assert_refused("1 1\n0 9000000000000000 0 9000000000000000\n", "the times add up to more");
    assert_refused("1 1\n0 0.000000001 0 9000000000000000\n", "the times add up to more");
    assert_refused(format!("job,machine,time\n{},M,1", "a".repeat(1001)), "over 1000 bytes");

    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(257 << 20).unwrap();
    let error = read_shop(file.path(), None).unwrap_err().to_string();
    assert!(error.ends_with("the file is larger than the limit of 256 MiB"), "{error}");
}
