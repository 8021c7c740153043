//! Golden files, in `tests/goldens`, of what each fixture is read as.
//!
//! A golden records what the reader does, which is not always what it should do. After a change
//! that is meant to alter a reading, run the tests with `JSSP_REWRITE_GOLDENS=1` and review the
//! difference.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use jssp_common::formats::{LocalTime, ReadError, ReadOptions, Shop, Source};
use jssp_common::{ActionSet, Rng, Rule, Stream};

const REWRITE: &str = "JSSP_REWRITE_GOLDENS";

/// A section that is longer than this is recorded by its first lines and a digest.
const MAX_SECTION_BYTES: usize = 3_000;

/// A file and the options with which it is read.
struct Case {
    /// The path of its golden, within `tests/goldens` and without the extension.
    golden: String,
    source: Source,
    options: ReadOptions,
}

fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file under its bare name, so that messages do not depend on where the repository is.
fn source(folder: &str, name: &str) -> Source {
    Source::Bytes(name.to_owned(), fs::read(in_crate(folder).join(name)).unwrap())
}

fn file_names(folder: &str) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(in_crate(folder)).unwrap() {
        names.push(entry.unwrap().file_name().into_string().unwrap());
    }
    names.sort();
    names
}

const FAULTS: &str = "tests/fixtures/faults";
const WEEK: &str = "tests/fixtures/week";
const COMMAND_FAULTS: &str = "../cli/tests/faults";
const EXAMPLES: &str = "../examples";

fn cases_without_options() -> Vec<Case> {
    let examples = ["downtime.csv", "fabrication.json", "workshop.csv"].map(String::from).to_vec();
    let groups = [
        ("faults", FAULTS, file_names(FAULTS)),
        ("week", WEEK, file_names(WEEK)),
        ("cli", COMMAND_FAULTS, file_names(COMMAND_FAULTS)),
        ("examples", EXAMPLES, examples),
    ];
    let mut cases = Vec::new();
    for (group, folder, names) in groups {
        for name in names {
            let golden = format!("{group}/{name}");
            let source = source(folder, &name);
            cases.push(Case { golden, source, options: ReadOptions::default() });
        }
    }
    cases
}

fn case_with(folder: &str, name: &str, edit: impl FnOnce(&mut ReadOptions)) -> Case {
    let mut options = ReadOptions::default();
    edit(&mut options);
    Case { golden: format!("with-options/{name}"), source: source(folder, name), options }
}

fn cases_with_options() -> Vec<Case> {
    vec![
        case_with(FAULTS, "capability-table.csv", |options| {
            options.orders = Some(source(FAULTS, "capability-orders.csv"));
        }),
        case_with(FAULTS, "list-with-spaces.csv", |options| {
            options.columns.push("alternative=Machines".parse().unwrap());
        }),
        case_with(FAULTS, "unlimited-count.csv", |options| {
            options.machines = Some(source(FAULTS, "unlimited-count-machines.csv"));
        }),
        case_with(FAULTS, "merged-shift.xlsx", |options| {
            options.start = "2026-03-02T06:00".parse().ok();
        }),
        case_with(WEEK, "monday.xlsx", |options| {
            options.downtime.push(source(WEEK, "breakdown.csv"));
        }),
        case_with(WEEK, "export.xlsx", |options| {
            options.start = "2026-03-02T06:00".parse().ok();
        }),
        case_with(EXAMPLES, "workshop.csv", |options| {
            options.downtime.push(source(EXAMPLES, "downtime.csv"));
        }),
    ]
}

/// The 64-bit FNV-1a hash, which is the same on every platform and in every release of Rust.
fn digest(bytes: &[u8]) -> u64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for &byte in bytes {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    }
    hash
}

fn section(title: &str, text: &str) -> String {
    if text.len() <= MAX_SECTION_BYTES {
        return format!("-- {title}\n{}\n", text.trim_end());
    }
    let mut shown = format!("-- {title}\n");
    for line in text.lines().take(4) {
        shown.extend(line.chars().take(400));
        shown.push('\n');
    }
    let lines = text.lines().count();
    shown + &format!("... {lines} lines in all, with the digest {:016x}\n", digest(text.as_bytes()))
}

fn shop_report(shop: &Shop) -> String {
    let instance = shop.instance();
    let mut report = format!(
        "jobs: {}, machines: {}, operations: {}, work: {}, unit: {}, start: {}\n",
        instance.job_count(),
        instance.machine_count(),
        instance.operations().len(),
        shop.time(instance.total_work()),
        shop.unit().unwrap_or("none"),
        shop.start().map_or("none".to_owned(), LocalTime::brief),
    );
    for note in shop.notes() {
        report += &format!("note: {note}\n");
    }
    for warning in shop.warnings() {
        report += &format!("warning: {warning}\n");
    }
    report += &section("shop", &shop.to_shop_file());
    // A plan shows the steps and the extra columns, which the shop's file does not hold.
    let rng = &mut Rng::new(Stream::Test, &[]);
    let schedule = Rule::Mwkr.dispatch(instance, ActionSet::NonDelay, rng);
    report += &section("plan by operation", &shop.operation_rows(&schedule).to_csv());
    report + &section("plan by job", &shop.job_rows(&schedule).to_csv())
}

fn error_report(error: &ReadError) -> String {
    let mut report = format!("error: {error}\n");
    for setting in error.settings() {
        report += &format!("suggests: {} {}\n", setting.name, setting.value);
    }
    // A shop that needs a start may be advised to start today.
    let now = LocalTime::from_seconds(UNIX_EPOCH.elapsed().unwrap().as_secs() as i64).unwrap();
    let today = &now.to_string()[.."2026-03-02".len()];
    report.replace(&format!("{today}T00:00"), "TODAY")
}

fn report(reading: &Result<Shop, ReadError>) -> String {
    match reading {
        Ok(shop) => shop_report(shop),
        Err(error) => error_report(error),
    }
}

fn golden_path(name: &str) -> PathBuf {
    in_crate(&format!("tests/goldens/{name}.golden"))
}

fn read_golden(name: &str) -> String {
    fs::read_to_string(golden_path(name)).unwrap_or_default()
}

fn write_golden(name: &str, text: &str) {
    let path = golden_path(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn is_rewriting() -> bool {
    std::env::var_os(REWRITE).is_some()
}

#[test]
fn every_fixture_is_read_as_its_golden_says() {
    let mut changed = Vec::new();
    for case in cases_without_options().into_iter().chain(cases_with_options()) {
        let found = report(&case.options.read(&case.source));
        if is_rewriting() {
            write_golden(&case.golden, &found);
        } else if found != read_golden(&case.golden) {
            println!("==== {} is read as\n{found}", case.golden);
            changed.push(case.golden);
        }
    }
    assert!(changed.is_empty(), "{changed:?} differ; if that is meant, set {REWRITE}=1");
}

/// The modules whose tests write their tables in the source. Each such test has one golden, with
/// an entry for every table that it reads.
const MODULES_WITH_TABLES: [&str; 4] = ["dates", "planners", "tables", "workbooks"];

thread_local! {
    /// Whether the test on this thread has begun to write its golden afresh.
    static HAS_REWRITTEN: Cell<bool> = const { Cell::new(false) };
}

/// Compares a reading with its entry in the golden of the running test.
#[track_caller]
pub fn check_inline_table(input: &[u8], reading: &Result<Shop, ReadError>) {
    // The test harness gives each test a thread of the test's name.
    let thread = std::thread::current();
    let Some((module, test)) = thread.name().and_then(|name| name.split_once("::")) else {
        return;
    };
    if !MODULES_WITH_TABLES.contains(&module) {
        return;
    }
    let input = match str::from_utf8(input) {
        Ok(text) if !text.contains('\0') => text,
        _ => "(not UTF-8 text)",
    };
    let entry = format!("====\n{}-- reading\n{}\n", section("input", input), report(reading));
    let name = format!("inline/{module}/{test}");
    if is_rewriting() {
        let earlier = if HAS_REWRITTEN.replace(true) { read_golden(&name) } else { String::new() };
        write_golden(&name, &(earlier + &entry));
    } else {
        let is_recorded = read_golden(&name).contains(&entry);
        assert!(is_recorded, "{name} lacks this; if that is meant, set {REWRITE}=1\n{entry}");
    }
}
