//! Learning curves, from the `metrics.jsonl` of runs that may still be writing it.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind};
use std::path::Path;

use anyhow::{Context, Result};
use jssp_learner::{METRICS, Record};

use super::figures::{self, Figure, Series};
use super::interval::mean;
use super::page::Section;
use crate::process::bad_input;
use crate::sweep::directory::{Directory, Manifest};

/// A longer curve is drawn as the means of consecutive stretches.
const MAX_POINTS: usize = 200;

/// Transitions so far, and a value.
type Curve = Vec<(f64, f64)>;

struct Measure {
    name: &'static str,
    title: &'static str,
    axis: &'static str,
    value: fn(&Record) -> Option<f64>,
}

const MEASURES: [Measure; 4] = [
    Measure {
        name: "learning-validation",
        title: "Validation gap, on the training distribution",
        axis: "Gap to the computed lower bound (%)",
        value: |record| record.validation_gap,
    },
    Measure {
        name: "learning-return",
        title: "Return of the training episodes",
        axis: "Mean return",
        value: |record| Some(record.measures.as_ref()?.mean_return),
    },
    Measure {
        name: "learning-entropy",
        title: "Entropy of the policy",
        axis: "Mean entropy of a decision (nats)",
        value: |record| Some(record.measures.as_ref()?.entropy),
    },
    Measure {
        name: "learning-value-loss",
        title: "Loss of the critic",
        axis: "Value loss",
        value: |record| Some(record.measures.as_ref()?.value_loss),
    },
];

/// What a run has logged.
#[derive(Default)]
struct History {
    curves: [Curve; MEASURES.len()],
    last: Option<Record>,
}

impl History {
    fn read(run: &Path) -> Result<Self> {
        let (path, mut history) = (run.join(METRICS), Self::default());
        let mut reader = match File::open(&path) {
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(history);
            }
            file => BufReader::new(file.with_context(|| path.display().to_string())?),
        };
        for number in 1_u64.. {
            let mut line = Vec::new();
            reader.read_until(b'\n', &mut line).with_context(|| path.display().to_string())?;
            // A live or killed run may have written only part of its last line.
            if !line.ends_with(b"\n") {
                break;
            }
            let record: Record = serde_json::from_slice(&line).map_err(|_| {
                bad_input(format!("{}: line {number}: it is not a record", path.display()))
            })?;
            for (curve, measure) in history.curves.iter_mut().zip(&MEASURES) {
                curve.extend((measure.value)(&record).map(|y| (record.transitions as f64, y)));
            }
            history.last = Some(record);
        }
        Ok(Self { curves: history.curves.map(|curve| thinned(&curve)), ..history })
    }
}

fn thinned(curve: &[(f64, f64)]) -> Curve {
    let centre = |stretch: &[(f64, f64)]| {
        (mean(stretch.iter().map(|point| point.0)), mean(stretch.iter().map(|point| point.1)))
    };
    curve.chunks(curve.len().div_ceil(MAX_POINTS).max(1)).map(centre).collect()
}

/// A chart of each measure that has been logged. `groups` names each variant and holds its runs.
fn charts(groups: &[(&str, Vec<History>)], subtitle: &str) -> Vec<Figure> {
    let chart = |(position, measure): (usize, &Measure)| {
        let series = groups.iter().enumerate().map(|(variant, (name, runs))| {
            let lines = runs.iter().map(|run| run.curves[position].clone());
            let lines = lines.filter(|line| !line.is_empty()).collect();
            Series { name, variant: Some(variant), lines }
        });
        let series: Vec<_> = series.filter(|series| !series.lines.is_empty()).collect();
        (!series.is_empty()).then(|| Figure {
            name: measure.name.to_owned(),
            svg: figures::learning_curves([measure.title, subtitle], measure.axis, &series),
        })
    };
    MEASURES.iter().enumerate().filter_map(chart).collect()
}

pub fn of_sweep(directory: &Directory, manifest: &Manifest) -> Result<Section> {
    let mut groups: Vec<_> = manifest.variants.iter().map(|one| (&*one.name, Vec::new())).collect();
    for run in &manifest.runs {
        groups[run.variant].1.push(History::read(&directory.run_directory(run))?);
    }
    Ok(Section {
        title: "Learning curves".to_owned(),
        introduction: "Each run is measured on its own training distribution. The curves show \
                       whether it had stopped improving; their heights do not rank training sizes.",
        table: Vec::new(),
        figures: charts(&groups, "A line for each seed that has started"),
    })
}

/// How far a single run is, and its curves.
pub fn of_run(path: &Path) -> Result<(String, Section)> {
    let history = History::read(path)?;
    let summary = history.last.as_ref().map_or("Nothing is logged yet.".to_owned(), |last| {
        format!("Trained for {} updates and {} transitions.", last.update, last.transitions)
    });
    let section = Section {
        title: "Learning curves".to_owned(),
        introduction: "Validation is a greedy pass; the training episodes sample their decisions.",
        table: Vec::new(),
        figures: charts(&[("this run", vec![history])], &summary),
    };
    Ok((summary, section))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_curve_is_averaged() {
        let curve: Curve = (0..400).map(|x| (x.into(), (x % 2).into())).collect();
        assert_eq!(thinned(&curve[..200]), curve[..200]);
        assert_eq!(thinned(&curve)[..2], [(0.5, 0.5), (2.5, 0.5)]);
    }
}
