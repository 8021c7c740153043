//! What the user is told about a shop that has just been read.

use jssp_common::formats::Shop;
use jssp_common::{Instance, Operation, Time};

use crate::text::count;

/// Phrases on how a shop was read share one line if they have at most this many bytes in all.
const MAX_ONE_LINE: usize = 80;
/// A machine with fewer stops than this has single events, and not shifts with stops between them.
const MIN_STOPS_OF_SHIFTS: usize = 3;

/// What the shop has, and then `how` it was read: in brackets if that is short, and otherwise with
/// a line for each phrase after the first.
pub fn what_was_read(shop: &Shop, how: &[String]) -> String {
    let contents = contents(shop);
    match how {
        [] => contents,
        _ if how.concat().len() <= MAX_ONE_LINE => format!("{contents} ({})", how.join("; ")),
        [first, rest @ ..] => {
            let mut text = format!("{contents} ({first})");
            for phrase in rest {
                text += &format!("\n  {phrase}");
            }
            text
        }
    }
}

/// Such as `6 jobs, 4 machines, 20 operations, 1 stop`.
fn contents(shop: &Shop) -> String {
    let instance = shop.instance();
    let operations = || instance.jobs().flat_map(|job| instance.operations_of(job));
    // A calendar is laid out as far as any plan could reach, so its breaks are not worth counting.
    let breaks = match shop.calendar_end() {
        Some(_) => 0,
        None => instance.machines().map(|machine| instance.breaks(machine).len()).sum(),
    };
    let counts = [
        ("job", instance.job_count()),
        ("machine", instance.machine_count()),
        ("operation", instance.operations().len()),
        ("release time", instance.jobs().filter(|&job| instance.release(job) > 0).count()),
        ("alternative", operations().map(|id| instance.options(id).len() - 1).sum()),
        ("wait", operations().filter(|&id| instance.wait(id) > 0).count()),
        ("due date", instance.jobs().filter_map(|job| instance.due(job)).count()),
        ("component", instance.jobs().map(|job| instance.after(job).len()).sum()),
        ("changeover", instance.changeovers().len()),
        ("break", breaks),
        ("stop", instance.downtime().len()),
    ];
    let mut phrases = Vec::new();
    for (noun, number) in counts {
        if number > 0 {
            phrases.push(count(number, noun));
        }
    }
    phrases.join(", ")
}

/// A warning about the first operation that fits between no two stops of any of its machines.
pub fn operation_longer_than_any_shift(shop: &Shop) -> Option<String> {
    let instance = shop.instance();
    let longest_shifts = longest_shifts(instance);
    let is_too_long = |option: &Operation| {
        longest_shifts[option.machine.index()].is_some_and(|shift| option.duration > shift)
    };
    for job in instance.jobs() {
        for operation in instance.operations_of(job) {
            let options = instance.options(operation);
            if options.iter().all(is_too_long) {
                return Some(format!(
                    "job `{}` needs machine `{}` for {}, which fits between none of its stops, so \
                     it waits until the last is over; split it into shorter operations",
                    shop.job(job),
                    shop.machine(options[0].machine),
                    shop.time(options[0].duration)
                ));
            }
        }
    }
    None
}

/// For each machine whose stops look like shifts, the longest time that it works before one.
fn longest_shifts(instance: &Instance) -> Vec<Option<Time>> {
    let mut longest_shifts = vec![None; instance.machine_count()];
    for stops in instance.downtime().chunk_by(|a, b| a.machine == b.machine) {
        if stops.len() < MIN_STOPS_OF_SHIFTS {
            continue;
        }
        let mut longest = stops[0].start;
        for [stop, next] in stops.array_windows() {
            longest = longest.max(next.start - stop.end);
        }
        longest_shifts[stops[0].machine.index()] = Some(longest);
    }
    longest_shifts
}
