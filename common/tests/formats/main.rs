//! Shops, downtime and schedules are read exactly, or refused with the place and the cause.

mod hostile;
mod numeric;
mod real_shops;
mod schedules;
mod tables;
mod workbooks;

use jssp_common::formats::{Shop, parse_shop};

fn shop(bytes: impl AsRef<[u8]>) -> Shop {
    parse_shop(bytes.as_ref(), "file", None).unwrap_or_else(|error| panic!("{error}"))
}

/// A shop in its file's own terms, such as `A@5: Saw 1.5, Mill 2; B: Mill 3`.
fn routes(bytes: impl AsRef<[u8]>) -> String {
    let shop = shop(bytes);
    let instance = shop.instance();
    let route = |job| {
        let steps = instance.route(job).iter();
        let steps = steps.map(|s| format!("{} {}", shop.machine(s.machine), shop.time(s.duration)));
        let release = match instance.release(job) {
            0 => String::new(),
            release => format!("@{}", shop.time(release)),
        };
        format!("{}{release}: {}", shop.job(job), steps.collect::<Vec<_>>().join(", "))
    };
    instance.jobs().map(route).collect::<Vec<_>>().join("; ")
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, expected: &str) {
    match parse_shop(bytes.as_ref(), "file", None) {
        Ok(_) => panic!("read `{}`, but expected `{expected}`", routes(bytes)),
        Err(error) => {
            let message = error.to_string();
            assert!(message.starts_with("file: "), "{message}");
            assert!(message.contains(expected), "`{message}` lacks `{expected}`");
        }
    }
}
