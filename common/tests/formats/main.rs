//! Shops, downtime and schedules are read exactly, or refused with the place and the cause.

mod dates;
mod goldens;
mod hostile;
mod numeric;
mod planners;
mod real_shops;
mod schedules;
mod tables;
mod workbooks;

use jssp_common::formats::{ReadOptions, Shop, Source, parse_shop};

fn shop(bytes: impl AsRef<[u8]>) -> Shop {
    let reading = parse_shop(bytes.as_ref(), "file", None);
    goldens::check_inline_table(bytes.as_ref(), &reading);
    reading.unwrap_or_else(|error| panic!("{error}"))
}

fn read(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Shop, String> {
    let source = Source::Bytes("file".into(), bytes.as_ref().into());
    let reading = options.read(&source);
    goldens::check_inline_table(bytes.as_ref(), &reading);
    reading.map_err(|error| error.to_string())
}

/// With these `columns`, such as `job=Order machine=Cell`.
fn options(columns: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.columns = columns.split(' ').map(|column| column.parse().unwrap()).collect();
    options
}

/// A shop in its file's own terms, such as `A@5 due 9: Saw 1.5 wait 2, L1 2 | L2 3; B after A: …`.
fn described(shop: &Shop) -> String {
    let instance = shop.instance();
    let time = |before: &str, time: Option<i64>| {
        time.map(|time| format!("{before}{}", shop.time(time))).unwrap_or_default()
    };
    let step = |id| {
        let options = instance.options(id).iter();
        let options =
            options.map(|s| format!("{} {}", shop.machine(s.machine), shop.time(s.duration)));
        let wait = time(" wait ", Some(instance.wait(id)).filter(|&wait| wait > 0));
        options.collect::<Vec<_>>().join(" | ") + &wait
    };
    let route = |job| {
        let release = time("@", Some(instance.release(job)).filter(|&release| release > 0));
        let after = instance.after(job).iter().map(|&other| format!(" {}", shop.job(other)));
        let after = after.reduce(|all, one| all + &one).map(|all| format!(" after{all}"));
        let (due, steps) =
            (time(" due ", instance.due(job)), instance.operations_of(job).map(step));
        let steps = steps.collect::<Vec<_>>().join(", ");
        format!("{}{release}{due}{}: {steps}", shop.job(job), after.unwrap_or_default())
    };
    instance.jobs().map(route).collect::<Vec<_>>().join("; ")
}

fn routes(bytes: impl AsRef<[u8]>) -> String {
    described(&shop(bytes))
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, expected: &str) {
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
