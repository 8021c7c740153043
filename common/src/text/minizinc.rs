//! MiniZinc's data files for the job shop: an array of machines and one of durations, each with a
//! row per job.

use super::draft::Draft;
use crate::messages::{Place, Problem, not_using, quoted};
use crate::shop::{Decimal, Shop};

fn without_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split('%').next().unwrap_or(""))
}

/// Whether the first line assigns to a name, and the text has a statement's end and an array.
pub(crate) fn recognise(text: &str) -> bool {
    let first_line = without_comments(text).find(|line| !line.trim().is_empty());
    let Some((name, _)) = first_line.and_then(|line| line.split_once('=')) else {
        return false;
    };
    // Excel writes `sep=;` above a table.
    name != "sep" && is_identifier(name.trim()) && text.contains(';') && text.contains('[')
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The names by which models know one of their parameters.
struct Naming {
    /// A name fits if it contains one of these, in any case.
    stems: &'static [&'static str],
    /// It also fits if it is exactly one of these.
    letters: &'static [&'static str],
}

const DURATIONS: Naming = Naming { stems: &["dur", "time"], letters: &["d", "p", "pt"] };
const MACHINES: Naming = Naming { stems: &["mach"], letters: &["m", "mc"] };
const JOB_COUNT: Naming = Naming { stems: &["job"], letters: &["n"] };
const ANY_COUNT: Naming = Naming { stems: &["job", "mach", "task"], letters: &["n", "m"] };

/// A statement `name = value`.
#[derive(PartialEq)]
struct Assignment<'a> {
    name: &'a str,
    value: &'a str,
}

impl Assignment<'_> {
    fn is_named(&self, naming: &Naming) -> bool {
        let lower = self.name.to_lowercase();
        naming.letters.contains(&self.name) || naming.stems.iter().any(|stem| lower.contains(stem))
    }

    /// The text between the outer brackets of an array.
    fn elements(&self) -> &str {
        let after_opening = self.value.split_once('[').map_or("", |(_, rest)| rest);
        after_opening.rsplit_once(']').map_or("", |(inside, _)| inside)
    }

    fn numbers(&self) -> Result<Vec<Decimal>, Problem> {
        let refusal = |error| Problem::new(format!("in {}, {error}", quoted(self.name)));
        let words = self.elements().split([',', '|']).map(str::trim);
        words.filter(|word| !word.is_empty()).map(|word| word.parse().map_err(refusal)).collect()
    }

    /// The number of an array's rows, if bars mark them.
    fn row_count(&self) -> Option<usize> {
        let elements = self.elements();
        let rows = elements.split('|').filter(|row| !row.trim().is_empty());
        elements.contains('|').then(|| rows.count())
    }
}

pub(crate) fn parse(text: &str) -> Result<Shop, Problem> {
    let text = without_comments(text).collect::<Vec<_>>().join("\n");
    let mut arrays = Vec::new();
    let mut scalars = Vec::new();
    for (name, value) in text.split(';').filter_map(|statement| statement.split_once('=')) {
        let assignment = Assignment { name: name.trim(), value: value.trim() };
        if value.contains('[') {
            arrays.push(assignment);
        } else {
            scalars.push(assignment);
        }
    }

    let durations = arrays.iter().find(|array| array.is_named(&DURATIONS));
    let machines =
        arrays.iter().find(|&array| array.is_named(&MACHINES) && Some(array) != durations);
    let (Some(machines), Some(durations), 2) = (machines, durations, arrays.len()) else {
        return Err(Problem::new(
            "a shop in MiniZinc's data has two arrays and no other: one of machines, and one of durations",
        ));
    };
    let job_count = scalars.iter().find(|scalar| scalar.is_named(&JOB_COUNT));
    let stated_jobs = job_count.and_then(|scalar| scalar.value.parse().ok());
    let jobs = machines.row_count().or(stated_jobs).unwrap_or(0);

    let mut shop = from_arrays(&machines.numbers()?, &durations.numbers()?, jobs)?;
    let unused = scalars.iter().filter(|scalar| !scalar.is_named(&ANY_COUNT));
    shop.notes.extend(not_using(unused.map(|scalar| scalar.name)));
    Ok(shop)
}

fn from_arrays(machines: &[Decimal], durations: &[Decimal], jobs: usize) -> Result<Shop, Problem> {
    let has_whole_rows = jobs > 0 && !machines.is_empty() && machines.len().is_multiple_of(jobs);
    if !has_whole_rows || machines.len() != durations.len() {
        return Err(Problem::new(
            "the two arrays must be as long as each other, with a row for each of the `n_jobs`",
        ));
    }
    let width = machines.len() / jobs;
    let mut draft = Draft::new(None);
    for job in 0..jobs {
        let place = Place::Entry(job as u32 + 1);
        for index in job * width..(job + 1) * width {
            let Some(machine) = machines[index].whole() else {
                return Err(place.problem(format!("{} is not a machine", machines[index])));
            };
            draft.push(place, machine, durations[index])?;
        }
        draft.end_job(place, Decimal::default())?;
    }
    draft.finish("MiniZinc's data")
}
