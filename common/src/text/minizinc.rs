//! MiniZinc's data files for the job shop: an array of machines and one of durations, each with a
//! row per job.

use super::draft::Draft;
use crate::messages::{Place, Problem, not_using, quoted};
use crate::shop::{Decimal, Shop};

fn without_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split('%').next().unwrap_or(""))
}

/// Whether the first line assigns to a name, and the last ends a statement.
pub(crate) fn recognise(text: &str) -> bool {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let first = without_comments(text).find(|line| !line.trim().is_empty());
    first
        .and_then(|line| line.split_once('='))
        .is_some_and(|(name, _)| is_name(name.trim()) && name != "sep")
        && text.contains(';')
        && text.contains('[')
}

/// An array's numbers, and the number of its rows if it marks them.
fn array(name: &str, value: &str) -> Result<(Vec<Decimal>, Option<usize>), Problem> {
    let inside = value
        .split_once('[')
        .and_then(|(_, rest)| rest.rsplit_once(']'))
        .map_or("", |(inside, _)| inside);
    let words = inside.split([',', '|']).map(str::trim).filter(|word| !word.is_empty());
    let numbers = words.map(|word| {
        word.parse().map_err(|error| Problem::new(format!("in {}, {error}", quoted(name))))
    });
    let rows = inside.split('|').filter(|row| !row.trim().is_empty()).count();
    Ok((numbers.collect::<Result<_, _>>()?, inside.contains('|').then_some(rows)))
}

pub(crate) fn parse(text: &str) -> Result<Shop, Problem> {
    let text = without_comments(text).collect::<Vec<_>>().join("\n");
    let statements = text.split(';').filter_map(|statement| statement.split_once('='));
    let (arrays, scalars): (Vec<_>, Vec<_>) = statements
        .map(|(name, value)| (name.trim(), value.trim()))
        .partition(|(_, value)| value.contains('['));
    let is_named = |name: &str, parts: &[&str]| {
        parts.iter().any(|&part| {
            if part.len() > 2 { name.to_lowercase().contains(part) } else { name == part }
        })
    };
    let durations =
        arrays.iter().find(|(name, _)| is_named(name, &["dur", "time", "d", "p", "pt"]));
    let machines = arrays
        .iter()
        .find(|pair| is_named(pair.0, &["mach", "m", "mc"]) && Some(*pair) != durations);
    let (Some(machines), Some(durations), 2) = (machines, durations, arrays.len()) else {
        return Err(Problem::new(
            "a shop in MiniZinc's data has two arrays and no other: one of machines, and one of durations",
        ));
    };
    let ((machines, rows), (durations, _)) =
        (array(machines.0, machines.1)?, array(durations.0, durations.1)?);
    let stated = scalars
        .iter()
        .find(|(name, _)| is_named(name, &["job", "n"]))
        .and_then(|(_, value)| value.parse().ok());
    let jobs = rows.or(stated).filter(|&jobs| {
        jobs > 0
            && !machines.is_empty()
            && machines.len() % jobs == 0
            && machines.len() == durations.len()
    });
    let jobs = jobs.ok_or_else(|| {
        Problem::new(
            "the two arrays must be as long as each other, with a row for each of the `n_jobs`",
        )
    })?;
    let (mut draft, width) = (Draft::new(None), machines.len() / jobs);
    for (job, (machines, durations)) in
        (1..).zip(machines.chunks(width).zip(durations.chunks(width)))
    {
        let place = Place::Entry(job);
        for (machine, &duration) in machines.iter().zip(durations) {
            let number = machine
                .whole()
                .ok_or_else(|| place.problem(format!("{machine} is not a machine")))?;
            draft.push(place, number, duration)?;
        }
        draft.end_job(place, Decimal::default())?;
    }
    let mut shop = draft.finish("MiniZinc's data")?;
    shop.notes.extend(not_using(
        scalars
            .iter()
            .map(|(name, _)| *name)
            .filter(|name| !is_named(name, &["job", "mach", "task", "n", "m"])),
    ));
    Ok(shop)
}
