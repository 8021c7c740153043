//! `jssp report`: what a sweep or a single run came to. `docs/reference/sweeps.md` describes the output.
//!
//! | Module | Job |
//! | --- | --- |
//! | `results` | A sweep directory, read and checked |
//! | `tidy` | `results.csv` |
//! | `comparison` | Every policy's gaps on one suite, to one reference |
//! | `interval` | Confidence intervals over seeds and paired instances |
//! | `ranking` | A comparison as a table |
//! | `curves` | Learning curves from `metrics.jsonl` |
//! | `figures` | The SVG charts |
//! | `page` | `report.html`, with `page.css` |

mod comparison;
mod curves;
mod figures;
mod interval;
mod page;
mod ranking;
mod results;
mod tidy;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use jssp_common::write_atomically;
use jssp_learner::{CONFIG, Config, MODEL};

use crate::process::{bad_input, exit_on_signal};
use crate::sweep::directory::Directory;
use crate::terminal;
use comparison::Comparison;
use page::{Page, Section};
use ranking::Ranking;
use results::Results;

const PAGE: &str = "report.html";
const TABLE: &str = "results.csv";
const FIGURES: &str = "figures";
const POLL: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub struct Args {
    /// The directory of a sweep, or of a single run
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// First wait until every run has finished or failed, even if none has started yet; exit with
    /// code 1 if one has failed
    #[arg(long)]
    wait: bool,
}

pub fn run(Args { directory, wait }: Args) -> Result<()> {
    exit_on_signal()?;
    let mut said = String::new();
    while wait && let Some(awaited) = awaited(&directory)? {
        if awaited != said {
            terminal::note(format!("{}: waiting for {awaited}", directory.display()));
            said = awaited;
        }
        std::thread::sleep(POLL);
    }
    if Directory::at(&directory).is_sweep() {
        // Whoever waits takes success to mean a whole report, and a failed run may be tried again.
        let is_whole = of_sweep(&directory)?;
        ensure!(is_whole || !wait, "the report is partial: not every run has finished");
        Ok(())
    } else if directory.join(CONFIG).exists() {
        of_run(&directory)
    } else {
        Err(bad_input(format!("{}: there is no sweep and no run there", directory.display())))
    }
}

/// What is still to come, if anything.
fn awaited(path: &Path) -> Result<Option<String>> {
    let directory = Directory::at(path);
    if directory.is_sweep() {
        let (runs, mut left) = (directory.manifest()?.runs, 0);
        for run in &runs {
            left += usize::from(directory.outcome(run)?.is_none());
        }
        Ok((left > 0).then(|| format!("{left} of {} runs", runs.len())))
    } else if path.join(CONFIG).exists() {
        Config::of_run(path)?;
        Ok((!path.join(MODEL).exists()).then(|| "the run to finish".to_owned()))
    } else if path.is_file() {
        Err(bad_input(format!("{}: it is a file, not a directory", path.display())))
    } else {
        Ok(Some("a sweep to start".to_owned()))
    }
}

/// Writes a sweep's table, page and figures, and prints its rankings. Says whether every run has
/// finished.
pub fn of_sweep(path: &Path) -> Result<bool> {
    let directory = Directory::at(path);
    let results = Results::read(&directory)?;
    let (summary, shortfall) = (results.summary(), results.shortfall());
    let mut printed = format!("{summary}\n");
    printed.extend(shortfall.iter().map(|line| format!("{line}\n")));

    let mut sections = Vec::new();
    for comparison in Comparison::all(&results) {
        let ranking = Ranking::new(&comparison, &results.manifest.variants);
        printed += &format!("\n{}\n{ranking}", comparison.title());
        sections.push(Section {
            title: comparison.title(),
            introduction: comparison.reference.explanation(),
            figures: figures::of_comparison(&comparison, &ranking),
            table: ranking.grid(),
        });
    }
    let mut notes = Vec::new();
    if !sections.is_empty() {
        notes = ranking::notes(&results.manifest.variants);
        printed += &format!("\n{}\n", notes.join("\n"));
    }
    sections.push(curves::of_sweep(&directory, &results.manifest)?);
    sections.push(Section {
        title: "Runs".to_owned(),
        introduction: "Budgets are equal in one measure only, as sizes differ in how many \
                       decisions an episode has.",
        table: results.spending(),
        figures: Vec::new(),
    });
    sections.push(Section {
        title: "Settings".to_owned(),
        introduction: "The sweep file, with its defaults filled in.",
        table: [["key", "value"].map(str::to_owned).to_vec()]
            .into_iter()
            .chain(results.manifest.file.iter().map(|(key, to)| vec![key.clone(), to.clone()]))
            .collect(),
        figures: Vec::new(),
    });
    write(&path.join(TABLE), &tidy::table(&results)?)?;
    let title = format!("Sweep: {}", results.manifest.name);
    let is_whole = shortfall.is_empty();
    publish(path, &Page { title, summary, shortfall, notes, sections })?;
    terminal::print(printed).map(|()| is_whole)
}

fn of_run(path: &Path) -> Result<()> {
    Config::of_run(path)?;
    let (summary, section) = curves::of_run(path)?;
    let shortfall = (!path.join(MODEL).exists()).then_some("PARTIAL: the run has not finished.");
    let shortfall: Vec<_> = shortfall.map(str::to_owned).into_iter().collect();
    let printed: String =
        [&summary].into_iter().chain(&shortfall).map(|s| s.clone() + "\n").collect();
    let title = "Training run".to_owned();
    publish(path, &Page { title, summary, shortfall, notes: Vec::new(), sections: vec![section] })?;
    terminal::print(printed)
}

fn publish(path: &Path, page: &Page) -> Result<()> {
    let folder = path.join(FIGURES);
    std::fs::create_dir_all(&folder).with_context(|| folder.display().to_string())?;
    for figure in page.sections.iter().flat_map(|section| &section.figures) {
        write(&folder.join(&figure.name).with_extension("svg"), figure.svg.as_bytes())?;
    }
    write(&path.join(PAGE), page.to_string().as_bytes())?;
    terminal::note(format!("wrote {}", path.join(PAGE).display()));
    Ok(())
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, bytes).with_context(|| path.display().to_string())
}
