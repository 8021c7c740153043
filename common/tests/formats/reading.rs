//! Reads a shop from text in a test, and describes it in one line.

use jssp_common::formats::{ReadOptions, Shop, Source, parse_shop};
use jssp_common::{JobId, OperationId};

use crate::goldens;

pub fn shop(bytes: impl AsRef<[u8]>) -> Shop {
    let reading = parse_shop(bytes.as_ref(), "file", None);
    goldens::check_inline_table(bytes.as_ref(), &reading);
    reading.unwrap_or_else(|error| panic!("{error}"))
}

pub fn read(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Shop, String> {
    let source = Source::Bytes("file".into(), bytes.as_ref().into());
    let reading = options.read(&source);
    goldens::check_inline_table(bytes.as_ref(), &reading);
    reading.map_err(|error| error.to_string())
}

/// With these `columns`, such as `job=Order machine=Cell`.
pub fn options(columns: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.columns = columns.split(' ').map(|column| column.parse().unwrap()).collect();
    options
}

/// A shop in its file's own terms, such as `A@5 due 9: Saw 1.5 wait 2, L1 2 | L2 3; B after A: …`.
pub fn described(shop: &Shop) -> String {
    let jobs: Vec<_> = shop.instance().jobs().map(|job| described_job(shop, job)).collect();
    jobs.join("; ")
}

fn described_job(shop: &Shop, job: JobId) -> String {
    let instance = shop.instance();
    let mut text = shop.job(job).to_string();
    if instance.release(job) > 0 {
        text += &format!("@{}", shop.time(instance.release(job)));
    }
    if let Some(due) = instance.due(job) {
        text += &format!(" due {}", shop.time(due));
    }
    if !instance.after(job).is_empty() {
        text += " after";
        for &other in instance.after(job) {
            text += &format!(" {}", shop.job(other));
        }
    }
    let operations: Vec<_> =
        instance.operations_of(job).map(|id| described_operation(shop, id)).collect();
    format!("{text}: {}", operations.join(", "))
}

fn described_operation(shop: &Shop, operation: OperationId) -> String {
    let mut options = Vec::new();
    for option in shop.instance().options(operation) {
        options.push(format!("{} {}", shop.machine(option.machine), shop.time(option.duration)));
    }
    match shop.instance().wait(operation) {
        0 => options.join(" | "),
        wait => format!("{} wait {}", options.join(" | "), shop.time(wait)),
    }
}

/// The description of the shop that these bytes are read as.
pub fn routes(bytes: impl AsRef<[u8]>) -> String {
    described(&shop(bytes))
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, expected: &str) {
    let reading = parse_shop(bytes.as_ref(), "file", None);
    goldens::check_inline_table(bytes.as_ref(), &reading);
    match reading {
        Ok(_) => panic!("read `{}`, but expected `{expected}`", routes(bytes)),
        Err(error) => {
            let message = error.to_string();
            assert!(message.starts_with("file: "), "{message}");
            assert!(message.contains(expected), "`{message}` lacks `{expected}`");
        }
    }
}
