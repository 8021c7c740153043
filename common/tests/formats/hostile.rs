//! No input makes a reader panic, and input past the limits is refused.

use jssp_common::formats::{InputFormat, parse_shop, read_shop};
use jssp_common::{MAX_OPERATIONS, Rng, Stream, check};

use crate::schedules::written;
use crate::workbooks::{SHEET, workbook};
use crate::{assert_refused, numeric, shop, tables};

const SPLINTERS: &str = "\n \r \t , ; \" ' # - -1 . 0 1 2 e9 ,000 0.000000001 4000000 4294967295 \
    9007199254740992 99999999999999999999 ä \u{feff} \0 [ ] { } < > &# </row> <c> Times job step";

fn mutated(text: &str, rng: &mut Rng) -> Vec<u8> {
    let (mut bytes, splinters) = (Vec::from(text), Vec::from_iter(SPLINTERS.split(' ')));
    for _ in 0..=rng.below(4) {
        let from = rng.below(bytes.len() + 1);
        let to = (from + rng.below(4) * rng.below(6)).min(bytes.len());
        let replacement = match rng.below(8) {
            0 => vec![rng.below(256) as u8],
            1 => vec![b' '],
            2 => Vec::new(),
            3 => bytes[rng.below(from + 1)..to].to_vec(),
            _ => splinters[rng.below(splinters.len())].into(),
        };
        bytes.splice(from..to, replacement);
    }
    bytes
}

/// Whether the bytes are a shop; if so, its schedule must come back from CSV and JSON.
fn survives(bytes: &[u8], format: Option<InputFormat>) -> bool {
    let Ok(mut shop) = parse_shop(bytes, "file", format) else {
        return false;
    };
    if shop.instance().machine_count() < 100 {
        let (schedule, files) = written(&shop);
        for file in files {
            let read = shop.parse_schedule(file.as_bytes(), &file).unwrap();
            assert_eq!(read.placements(), schedule.placements(shop.instance()), "{file}");
        }
    }
    true
}

#[test]
fn damaged_shops_are_read_or_refused() {
    use numeric::{JOB_SHOP_LIB, JSPLIB, STANDARD, TAILLARD};
    let rng = &mut Rng::new(Stream::Test, &[1]);
    for text in [STANDARD, TAILLARD, JSPLIB, JOB_SHOP_LIB, tables::CLEAN] {
        let mut accepted = 0;
        for _ in 0..1500 {
            let bytes = mutated(text, rng);
            accepted += usize::from(survives(&bytes, None));
            survives(&bytes, Some(InputFormat::ALL[rng.below(InputFormat::ALL.len())]));
        }
        assert!((1..1500).contains(&accepted), "{accepted} of {text}");
    }
}

#[test]
fn damaged_workbooks_are_read_or_refused() {
    let rng = &mut Rng::new(Stream::Test, &[2]);
    let mut accepted = 0;
    for _ in 0..200 {
        let mut bytes = workbook(&[("visible", &String::from_utf8_lossy(&mutated(SHEET, rng)))]);
        accepted += usize::from(survives(&bytes, None));
        let position = rng.below(bytes.len());
        bytes[position] = rng.below(256) as u8;
        survives(&bytes, None);
    }
    assert!((1..200).contains(&accepted), "{accepted}");
}

#[test]
fn damaged_schedules_and_downtime_are_read_or_refused() {
    let rng = &mut Rng::new(Stream::Test, &[3]);
    let original = shop(tables::CLEAN);
    let (_, files) = written(&original);
    let mut faults = 0;
    for round in 0..3000 {
        let mut shop = original.clone();
        let _ = shop.parse_downtime(&mutated("machine,start,end\nMill,1,2.5\n", rng), "stops");
        if let Ok(file) = shop.parse_schedule(&mutated(&files[round % 2], rng), "plan") {
            faults += check(shop.instance(), file.placements()).len();
        }
    }
    assert!(faults > 0);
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
