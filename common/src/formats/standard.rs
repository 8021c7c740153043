//! The standard format: `jobs machines`, then a line of `machine duration` pairs for each job.

use std::fmt::Write;

use super::Shop;
use super::error::{Place, Problem, quoted};
use crate::{Instance, Job, MAX_OPERATIONS, MachineId, Operation};

/// An instance in the standard format, which has no place for release times or downtime.
pub fn write_standard(instance: &Instance) -> String {
    let mut text = format!("{} {}\n", instance.job_count(), instance.machine_count());
    for job in instance.jobs() {
        for step in instance.route(job) {
            let _ = write!(text, "{} {} ", step.machine.0, step.duration);
        }
        text.pop();
        text.push('\n');
    }
    text
}

pub(super) fn parse(text: &str) -> Result<Shop, Problem> {
    let mut lines = (1..).zip(text.lines()).filter_map(|(number, line)| {
        let line = line.split('#').next()?.trim();
        (!line.is_empty()).then_some((Place::Line(number), line))
    });
    let numbers = |place: Place, line: &str| -> Result<Vec<u32>, Problem> {
        let line = line.strip_suffix("-1 -1").unwrap_or(line);
        let refuse = |word| place.problem(format!("{} is not a whole number", quoted(word)));
        line.split_ascii_whitespace().map(|word| word.parse().map_err(|_| refuse(word))).collect()
    };
    let (place, line) = lines.next().ok_or_else(|| Problem::new("the file is empty"))?;
    let [job_count, machines] = numbers(place, line)?[..] else {
        return Err(place.problem("expected the numbers of jobs and machines"));
    };
    if job_count.max(machines) as usize > MAX_OPERATIONS {
        return Err(place.problem(crate::InvalidInstance::TooLarge));
    }
    let mut jobs = Vec::new();
    for (place, line) in lines {
        let numbers = numbers(place, line)?;
        let (pairs, []) = numbers.as_chunks() else {
            return Err(place.problem("the last machine has no duration"));
        };
        let step = |&[machine, duration]: &[u32; 2]| Operation {
            machine: MachineId(machine),
            duration: duration.into(),
        };
        jobs.push(Job { release: 0, operations: pairs.iter().map(step).collect() });
    }
    if jobs.len() != job_count as usize {
        return Err(place.problem(format!("{job_count} jobs are announced, {} follow", jobs.len())));
    }
    if jobs.iter().flat_map(|job| &job.operations).all(|step| step.machine.0 > 0) {
        jobs.iter_mut().flat_map(|job| &mut job.operations).for_each(|step| step.machine.0 -= 1);
    }
    Instance::new(machines as usize, jobs).map(Shop::numbered).map_err(Problem::new)
}
