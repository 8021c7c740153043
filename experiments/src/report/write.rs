//! Puts together the report of a run, of a sweep, or of sweeps side by side.

use std::path::{Path, PathBuf};

use jssp_api::text::count;
use jssp_learner::{CONFIG, Config, MODEL};

use super::comparison::Comparison;
use super::destination::{Destination, ROWS};
use super::figures::LearningCurves;
use super::history::read_history;
use super::page::{Page, Section};
use super::printed::{opening_lines, rankings_text};
use super::ranking::{self, Ranking};
use super::rows::results_csv;
use super::scoreboard::Scoreboard;
use super::stored_sweep::StoredSweep;
use super::tables::open_comparisons;
use super::{pairing, sections};
use crate::error::Error;
use crate::store::Directory;

/// A report that has been written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The path of its HTML page.
    pub page: PathBuf,
    /// Its summary and its rankings, as plain text.
    pub text: String,
    /// Whether some run has failed or has not ended.
    pub is_partial: bool,
}

/// Writes `report.html` and `figures/` into the directory of a sweep or of a single run. A sweep
/// also gets `results.csv` and `tables/`.
pub fn write_report(path: &Path) -> Result<Report, Error> {
    write_report_to(&[path.to_owned()], path)
}

/// Like [`write_report`], but into `out`. Several `directories` must be sweeps, and are compared on
/// the instances that they share. None of them changes, unless `out` is the only one.
pub fn write_report_to(directories: &[PathBuf], out: &Path) -> Result<Report, Error> {
    let destination = Destination::new(out, directories)?;
    match directories {
        [] => Err(Error::cannot_report("a report needs a directory".to_owned())),
        [only] if Directory::at(only).is_sweep() => report_sweep(only, &destination),
        [only] if only.join(CONFIG).exists() => report_run(only, &destination),
        [only] => Err(Error::NothingToReport { directory: only.clone() }),
        several => report_side_by_side(several, &destination),
    }
}

fn report_sweep(path: &Path, destination: &Destination) -> Result<Report, Error> {
    let sweeps = [StoredSweep::read(path)?];
    let results = &sweeps[0].results;
    let mut page = Page::new(format!("Sweep: {}", results.manifest.name), results.summary());
    page.warnings = results.warnings();
    complete_and_write(page, &sweeps, &Scoreboard::of_sweep(&sweeps[0]), destination)
}

fn report_side_by_side(paths: &[PathBuf], destination: &Destination) -> Result<Report, Error> {
    let sweeps = StoredSweep::read_several(paths)?;
    let contributions = pairing::pair(&sweeps)?;
    let board = Scoreboard::new(&contributions);

    let labels: Vec<&str> = board.sweeps.iter().flatten().copied().collect();
    let shared = count(board.instances.len(), "test instance");
    let mut summary = format!("{} sweeps, paired on {shared} that they share.", sweeps.len());
    let mut warnings = pairing::remarks(&contributions);
    for sweep in &sweeps {
        summary += &format!("\n{}", sweep.labelled(&sweep.results.summary()));
        warnings.extend(sweep.results.warnings().iter().map(|line| sweep.labelled(line)));
    }
    let mut page = Page::new(format!("Sweeps: {}", labels.join(", ")), summary);
    page.warnings = warnings;
    complete_and_write(page, &sweeps, &board, destination)
}

/// `page` has its title, its summary and its warnings so far.
fn complete_and_write(
    mut page: Page,
    sweeps: &[StoredSweep],
    board: &Scoreboard,
    destination: &Destination,
) -> Result<Report, Error> {
    let comparisons = Comparison::all(board);
    let rankings: Vec<Ranking> = comparisons.iter().map(Ranking::new).collect();
    let text = opening_lines(&page.summary, &page.warnings) + &rankings_text(board, &rankings);
    if !rankings.is_empty() {
        page.notes = ranking::notes(board);
        page.notes.extend(open_comparisons::NOTES.map(str::to_owned));
    }
    page.sections = sections::of_rankings(&rankings);
    page.sections.push(sections::learning_curves(sweeps, board)?);
    page.sections.push(sections::runs(sweeps));
    page.sections.push(sections::settings(sweeps));

    let rows = results_csv(board).map_err(|cause| Error::io(Path::new(ROWS), cause))?;
    let page = destination.write(&page, Some(rows))?;
    Ok(Report { page, text, is_partial: board.is_partial })
}

fn report_run(directory: &Path, destination: &Destination) -> Result<Report, Error> {
    // This refuses another program's `config.toml`.
    Config::of_run(directory)?;
    let history = read_history(directory)?;
    let summary = match history.last() {
        Some(last) => {
            format!("Trained for {} updates and {} transitions.", last.update, last.transitions)
        }
        None => "Nothing is logged yet.".to_owned(),
    };
    let mut page = Page::new("Training run".to_owned(), summary);
    let is_partial = !directory.join(MODEL).exists();
    if is_partial {
        page.warnings.push("PARTIAL: the run has not finished.".to_owned());
    }

    let mut curves = LearningCurves::new(["this run"]);
    curves.add_run(0, &history);
    let introduction = "Validation is a greedy pass; the training episodes sample their decisions.";
    let mut section = Section::new("Learning curves", introduction);
    section.figures = curves.draw(&page.summary);
    page.sections.push(section);
    let text = opening_lines(&page.summary, &page.warnings);
    Ok(Report { page: destination.write(&page, None)?, text, is_partial })
}
