//! The formats of the benchmark libraries.

use std::path::PathBuf;

use jssp_common::formats::{InputFormat, parse_shop, read_shop, write_standard};
use jssp_common::{Family, Size};

use crate::reading::{assert_refused, routes, shop};

pub const STANDARD: &str = "2 3\n0 5 1 7 2 4\n2 6 0 3 1 8\n";
pub const TAILLARD: &str = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, \
    Lower bound\n 2 3 11 22 20 17\nTimes\n 5 7 4\n 6 3 8\nMachines\n 1 2 3\n 3 1 2\n";
pub const JOB_SHOP_LIB: &str = r#"{"name": "two", "duration_matrix": [[5, 7, 4], [6, 3, 8]],
    "machines_matrix": [[0, 1, [2]], [2, 0, 1]], "metadata": {"optimum": 20}}"#;
pub const JSPLIB: &str = r#"{"instance": "two", "jobs": 2, "machines": 3, "data": [
    {"job": 1, "operation": 2, "machine": 1, "duration": 8},
    {"job": 0, "operation": 0, "machine": 0, "duration": 5},
    {"job": 0, "operation": 1, "machine": 1, "duration": 7},
    {"job": 0, "operation": 2, "machine": 2, "duration": 4},
    {"job": 1, "operation": 0, "machine": 2, "duration": 6},
    {"job": 1, "operation": 1, "machine": 0, "duration": 3}]}"#;

#[test]
fn every_numeric_format_gives_the_same_instance() {
    let expected = shop(STANDARD).into_instance();
    assert_eq!(routes(STANDARD), "0: 0 5, 1 7, 2 4; 1: 2 6, 0 3, 1 8");
    for text in [
        "# job, machine, duration\n2 3 # size\n\n0 5 1 7 2 4 -1 -1\n2\t6 0 3 1 8 -1 -1",
        " +++++\n instance two\n +++++\n A 2x3 instance, by us\n 2 3\n 0 5 1 7 2 4\n 2 6 0 3 1 8\n ++",
        "2 3\r1 5 2 7 3 4\r3 6 1 3 2 8\r",
        "2 3\n0 5 1 7 2 4\n2 6 0 3 1 8\n20\n",
        "2 3\n0 5 1 7 2 4\n2 6 0 3 1 8\n20\n0 4\n1 5\n3 2\n",
        TAILLARD,
        "2\t3\n5 7 4\n6 3 8\n1 2 3\n3 1 2",
        "2 3\nTimes\n5 7 4\n6 3 8\nMachines\n0 1 2\n2 0 1\n",
        "Times\n5 7 4\n6 3 8\nMachines\n1 2 3\n3 1 2\n",
        "5 7 4\n6 3 8\n1 2 3\n3 1 2\n",
        JOB_SHOP_LIB,
        JSPLIB,
        &JSPLIB.replace(": 2,", ": 2.0,").replace(": 1,", ": \"1\","),
    ] {
        assert_eq!(shop(text).instance(), &expected, "{text}");
        assert!(!shop(text).has_names());
    }
}

#[test]
fn machines_keep_the_files_numbers() {
    assert_eq!(routes("1 2\n2 5 1 7\n"), "0: 2 5, 1 7");
    assert_eq!(routes("1 4\n2 5 1 7\n"), "0: 2 5, 1 7");
    assert_eq!(routes("2 2\n5 7\n6 3\n1 2\n2 1\n"), "0: 1 5, 2 7; 1: 2 6, 1 3");
}

#[test]
fn written_instances_are_read_back() {
    for &family in Family::ALL {
        for (jobs, machines) in [(1, 1), (2, 1), (1, 2), (2, 2), (3, 4), (4, 3), (6, 6)] {
            for index in 0..20 {
                let instance = family.test_instance(Size::new(jobs, machines).unwrap(), 0, index);
                assert_eq!(shop(write_standard(&instance)).instance(), &instance);
            }
        }
    }
}

#[test]
fn decimals_and_release_dates_are_kept() {
    assert_eq!(routes("1 2\n0 1.25 1 0\n"), "0: 0 1.25, 1 0");
    let releases = r#""release_dates_matrix": [[0, 0, 0], [2.5, 0, null]], "metadata""#;
    let text = JOB_SHOP_LIB.replace(r#""metadata""#, releases);
    assert_eq!(routes(&text), "0: 0 5, 1 7, 2 4; 1@2.5: 2 6, 0 3, 1 8");
    assert_refused(text.replace("null", "9"), "entry 2: only a job's first operation");
}

#[test]
fn faults_are_named_with_their_place() {
    for (text, expected) in [
        (" \n", "the file is empty"),
        ("# nothing\n", "only comments"),
        ("hello\n", "line 1: expected the numbers of jobs and machines"),
        ("0 3\n", "line 1: expected the numbers of jobs and machines, both above 0"),
        ("3 2\n0 1 1 1\n", "line 1: 3 jobs are announced, but the file ends after 1"),
        ("1 2\n0 1 1 1\n0 1 1 1\n", "line 3: more follows the 1 announced jobs"),
        ("1 2\n0 1 1\n", "line 2: machine 1 has no duration"),
        ("1 2\n0 1 1 x\n", "line 2: the duration `x` is not a plain number"),
        ("1 2\n0 1 1 -4\n", "line 2: the duration -4 is negative"),
        ("1 2\n0 1 7 4\n", "line 2: machine 7 does not exist"),
        ("2 2\n0 1\n2 4\n", "line 3: machine 2 does not exist"),
        ("1 2\n0 1 -1 -1 1 2\n", "line 2: `-1` is not a machine"),
        ("1 2\n-1 -1\n", "line 2: the job has no operations"),
        ("3 2\n0 1 1 1\n0 1 1 1\n0 1", "line 4: the file seems cut off"),
        ("1 2\n0 1 1 1\n2\n1 2\n0 1 1 1\n", "line 3: what follows this bound"),
        ("2 3\n5 7 4\n6 3 8\n1 2 3\n", "line 1: two matrices of 2 rows should follow"),
        ("2 3\n5 7 4\n6 3\n1 2 3\n3 1 2\n", "line 3: expected 3 numbers, but found 2"),
        ("2 3\n5 7 4\n6 3 8\n1 2 3\n3 1 1\n", "line 5: machine 1 is twice"),
        (&TAILLARD.repeat(2), "the file has 2 instances"),
        (&JSPLIB[..120], "line 3, column"),
        (&JSPLIB.replace("\"jobs\": 2", "\"jobs\": 3"), "`jobs` is 3, but there are 2"),
        (&JSPLIB.replace("0, \"operation\": 2", "0, \"operation\": 1"), "entry 4: job 0 has"),
        (&JSPLIB.replace("0, \"operation\": 2", "0, \"operation\": 3"), "lacks operation 2"),
        (&JSPLIB.replace("8}", "8, \"setup\": 1}"), "unknown field `setup`"),
        (&JOB_SHOP_LIB.replace("[2]", "[]"), "an operation has no machine"),
        (&JOB_SHOP_LIB.replace("7, ", ""), "entry 1: the job has 2 durations, but 3 machines"),
        (&format!("// exported\n{JSPLIB}"), "expected one JSON object"),
        ("{}", "`data` (JSPLib)"),
    ] {
        assert_refused(text, expected);
    }
}

#[test]
fn a_given_format_overrides_detection() {
    let error = parse_shop(STANDARD.as_bytes(), "file", Some(InputFormat::Taillard)).unwrap_err();
    assert_eq!(error.to_string(), "file: line 2: expected 3 numbers, but found 6");
}

#[test]
#[ignore = "needs the published files in JSSP_DATA"]
fn published_files_equal_their_classic_twins() {
    let data = PathBuf::from(std::env::var_os("JSSP_DATA").expect("JSSP_DATA is set"));
    let read = |path: PathBuf| read_shop(&path, None).unwrap().into_instance();
    for file in ["ft06-job-shop-lib.json", "la01-jsplib.json", "ta01-two-matrices.txt"] {
        let twin = data.join("classic").join(&file[..4]);
        assert_eq!(read(data.join("formats").join(file)), read(twin), "{file}");
    }
    let with_bound = read(data.join("formats/ta01-with-bound.jsp"));
    let twin = read(data.join("classic/ta01"));
    // That file's own numbers differ: it has 28, 56 and 57 where ta01 has 29, 57 and 58.
    assert_eq!(with_bound.operations().len(), twin.operations().len());
    for (step, twin) in with_bound.operations().iter().zip(twin.operations()) {
        let lost = i64::from(matches!(twin.duration, 29 | 57 | 58));
        assert_eq!((step.machine, step.duration), (twin.machine, twin.duration - lost));
    }
}

#[test]
fn what_a_json_shop_loses_is_noted() {
    let entry = r#"{"job": 5, "operation": 0, "machine": 0, "duration": 1}"#;
    let shop = shop(format!(r#"{{"setup_times": [], "data": [{entry}]}}"#));
    assert_eq!(shop.notes()[2..], ["jobs numbered again from 0", "not using `setup_times`"]);
}

/// A file in NumPy's format with one instance, whose two matrices hold these numbers.
fn numpy_file(number_type: &str, numbers: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header =
        format!("{{'descr': '<{number_type}', 'fortran_order': False, 'shape': (1, 2, 2, 3), }}");
    let mut file = b"\x93NUMPY\x01\x00".to_vec();
    file.extend((header.len() as u16).to_le_bytes());
    file.extend(header.bytes());
    file.extend(numbers);
    file
}

#[test]
fn numpy_arrays_of_every_number_type_are_read() {
    let numbers: [u8; 12] = [5, 7, 4, 6, 3, 8, 0, 1, 2, 2, 0, 1];
    for file in [
        numpy_file("i4", numbers.into_iter().flat_map(|n| i32::from(n).to_le_bytes())),
        numpy_file("i8", numbers.into_iter().flat_map(|n| i64::from(n).to_le_bytes())),
        numpy_file("f4", numbers.into_iter().flat_map(|n| f32::from(n).to_le_bytes())),
        numpy_file("f8", numbers.into_iter().flat_map(|n| f64::from(n).to_le_bytes())),
    ] {
        assert_eq!(routes(&file), routes(STANDARD));
        assert_refused(&file[..file.len() - 1], "expected a NumPy array of shape");
    }
}
