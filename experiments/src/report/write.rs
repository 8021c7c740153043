//! Puts a report together, and writes its page, its figures and its table.

use std::path::{Path, PathBuf};

use jssp_api::text::{Align, TextTable};
use jssp_learner::{CONFIG, Config, MODEL};

use super::comparison::Comparison;
use super::figures::{self, LearningCurves};
use super::history::read_history;
use super::page::{Page, Section};
use super::ranking::{self, Ranking};
use super::results::Results;
use super::results_csv::results_csv;
use crate::error::Error;
use crate::store::{Directory, Manifest, create_directory, write_file};

const PAGE: &str = "report.html";
const TABLE: &str = "results.csv";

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
/// also gets `results.csv`.
pub fn write_report(path: &Path) -> Result<Report, Error> {
    let directory = Directory::at(path);
    if directory.is_sweep() {
        report_sweep(&directory)
    } else if path.join(CONFIG).exists() {
        report_run(path)
    } else {
        Err(Error::NothingToReport { directory: path.to_owned() })
    }
}

fn report_sweep(directory: &Directory) -> Result<Report, Error> {
    let results = Results::read(directory)?;
    let manifest = &results.manifest;
    let mut page = Page::new(format!("Sweep: {}", manifest.name), results.summary());
    page.warnings = results.warnings();

    let mut text = opening_lines(&page);
    for comparison in Comparison::all(&results) {
        let section = comparison_section(&Ranking::new(&comparison, &manifest.variants));
        text += &format!("\n{}\n{}", section.title, text_table(&section.table));
        page.sections.push(section);
    }
    if !page.sections.is_empty() {
        page.notes = ranking::notes(&manifest.variants);
        text += &format!("\n{}\n", page.notes.join("\n"));
    }
    page.sections.push(learning_curves_section(directory, manifest)?);
    page.sections.push(runs_section(&results));
    page.sections.push(settings_section(manifest));

    let table_file = directory.path().join(TABLE);
    let table = results_csv(&results).map_err(|cause| Error::io(&table_file, cause))?;
    write_file(&table_file, table)?;
    let page = write_page(directory.path(), &page)?;
    Ok(Report { page, text, is_partial: results.is_partial() })
}

fn comparison_section(ranking: &Ranking) -> Section {
    Section {
        title: ranking.comparison.title(),
        introduction: ranking.comparison.reference.explanation(),
        table: ranking.table(),
        figures: figures::of_ranking(ranking),
    }
}

fn learning_curves_section(directory: &Directory, manifest: &Manifest) -> Result<Section, Error> {
    let mut curves = LearningCurves::new(manifest.variants.iter().map(|one| one.name.as_str()));
    for run in &manifest.runs {
        curves.add_run(run.variant, &read_history(&directory.run_directory(run))?);
    }
    Ok(Section {
        title: "Learning curves".to_owned(),
        introduction: "Each run is measured on its own training distribution. The curves show \
                       whether it had stopped improving; their heights do not rank training sizes.",
        table: Vec::new(),
        figures: curves.draw("A line for each seed that has started"),
    })
}

fn runs_section(results: &Results) -> Section {
    Section {
        title: "Runs".to_owned(),
        introduction: "Budgets are equal in one measure only, as sizes differ in how many \
                       decisions an episode has.",
        table: results.run_table(),
        figures: Vec::new(),
    }
}

fn settings_section(manifest: &Manifest) -> Section {
    let mut table = vec![vec!["key".to_owned(), "value".to_owned()]];
    for (key, value) in &manifest.file {
        table.push(vec![key.clone(), value.clone()]);
    }
    Section {
        title: "Settings".to_owned(),
        introduction: "The sweep file, with its defaults filled in.",
        table,
        figures: Vec::new(),
    }
}

fn report_run(directory: &Path) -> Result<Report, Error> {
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
    page.sections.push(Section {
        title: "Learning curves".to_owned(),
        introduction: "Validation is a greedy pass; the training episodes sample their decisions.",
        table: Vec::new(),
        figures: curves.draw(&page.summary),
    });
    Ok(Report { page: write_page(directory, &page)?, text: opening_lines(&page), is_partial })
}

/// The summary and the warnings, a line each.
fn opening_lines(page: &Page) -> String {
    let mut text = format!("{}\n", page.summary);
    for warning in &page.warnings {
        text += &format!("{warning}\n");
    }
    text
}

fn text_table(rows: &[Vec<String>]) -> TextTable {
    let mut table = TextTable::new(&[Align::Left]);
    for row in rows {
        table.push(row);
    }
    table
}

/// Writes the page, and each of its figures as a file of its own. Returns the page's path.
fn write_page(directory: &Path, page: &Page) -> Result<PathBuf, Error> {
    create_directory(&directory.join(figures::FOLDER))?;
    for section in &page.sections {
        for figure in &section.figures {
            write_file(&directory.join(figure.path()), &figure.svg)?;
        }
    }
    let path = directory.join(PAGE);
    write_file(&path, page.html())?;
    Ok(path)
}
