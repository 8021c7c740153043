//! Writes a report's files into a directory, without harm to a sweep or a run.

use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use jssp_learner::{CONFIG, Config};

use super::page::{Page, refers_to};
use super::{figures, tables};
use crate::error::Error;
use crate::store::{Directory, create_directory, write_file};

const PAGE: &str = "report.html";
pub const ROWS: &str = "results.csv";

struct ReportFile {
    /// From the page's directory.
    path: String,
    content: Vec<u8>,
}

pub struct Destination<'a> {
    directory: &'a Path,
    /// The resolved directories that no file may be written into.
    protected: Vec<PathBuf>,
}

impl<'a> Destination<'a> {
    /// Refuses a `directory` that holds a sweep or a run, unless that is the only one of `inputs`.
    pub fn new(directory: &'a Path, inputs: &[PathBuf]) -> Result<Self, Error> {
        let place = resolved(directory);
        let protected: Vec<PathBuf> = inputs.iter().map(|input| resolved(input)).collect();
        if protected == [place.as_path()] {
            return Ok(Self { directory, protected: Vec::new() });
        }
        let destination = Self { directory, protected };
        destination.check_outside_inputs(directory)?;
        let holds_a_run = place.join(CONFIG).exists() && Config::of_run(&place).is_ok();
        if Directory::at(&place).is_sweep() || holds_a_run {
            return Err(destination.refusal("it holds a sweep or a run, which has its own report"));
        }
        if place.is_file() {
            return Err(destination.refusal("it is a file, not a directory"));
        }
        Ok(destination)
    }

    fn check_outside_inputs(&self, path: &Path) -> Result<(), Error> {
        let place = resolved(path);
        match self.protected.iter().find(|input| place.starts_with(input)) {
            Some(input) => {
                Err(self.refusal(&format!("it would change the input {}", input.display())))
            }
            None => Ok(()),
        }
    }

    fn refusal(&self, cause: &str) -> Error {
        let directory = self.directory.display();
        Error::cannot_report(format!("{directory}: the report cannot go there: {cause}"))
    }

    /// Writes the page with its figures and tables, and `results.csv` if there are `rows`. Returns
    /// the page's path.
    pub fn write(&self, page: &Page, rows: Option<Vec<u8>>) -> Result<PathBuf, Error> {
        let mut files = self.linked_files(page)?;
        files.extend(rows.map(|content| ReportFile { path: ROWS.to_owned(), content }));
        // The page comes last, so that whoever finds it also finds its files.
        files.push(ReportFile { path: PAGE.to_owned(), content: page.html().into_bytes() });
        // A folder of the report may be an input, or a link into one.
        for file in &files {
            self.check_outside_inputs(&self.directory.join(&file.path))?;
        }

        let page_path = self.directory.join(PAGE);
        let earlier_page = fs::read_to_string(&page_path).unwrap_or_default();
        for file in &files {
            let path = self.directory.join(&file.path);
            create_directory(path.parent().unwrap_or(self.directory))?;
            write_file(&path, &file.content)?;
        }
        self.remove_outdated(&earlier_page, &files)?;
        Ok(page_path)
    }

    fn linked_files(&self, page: &Page) -> Result<Vec<ReportFile>, Error> {
        let mut files = Vec::new();
        for section in &page.sections {
            for figure in &section.figures {
                files.push(ReportFile { path: figure.path(), content: figure.svg.clone().into() });
            }
            for table in section.tables.iter().chain(&section.folded_tables) {
                let path = table.path("csv");
                let content =
                    table.csv().map_err(|cause| Error::io(&self.directory.join(&path), cause))?;
                files.push(ReportFile { path, content });
                let content = tables::latex(table).into();
                files.push(ReportFile { path: table.path("tex"), content });
            }
        }
        Ok(files)
    }

    /// Removes the figures and tables that the earlier page had and this one has not, since they
    /// would pass for results of the sweep as it is now. A user's own files stay.
    fn remove_outdated(&self, earlier_page: &str, current: &[ReportFile]) -> Result<(), Error> {
        for folder in [figures::FOLDER, tables::FOLDER] {
            let Ok(entries) = fs::read_dir(self.directory.join(folder)) else { continue };
            for entry in entries.flatten() {
                let path = format!("{folder}/{}", entry.file_name().to_string_lossy());
                let is_current = current.iter().any(|file| file.path == path);
                if is_current || !refers_to(earlier_page, &path) {
                    continue;
                }
                self.check_outside_inputs(&entry.path())?;
                // Another process may be writing the same report.
                if let Err(cause) = fs::remove_file(entry.path())
                    && cause.kind() != ErrorKind::NotFound
                {
                    return Err(Error::io(&entry.path(), cause));
                }
            }
        }
        Ok(())
    }
}

/// Where `path` leads, without links or `..`. It need not exist.
fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut place = PathBuf::new();
    for component in absolute.components() {
        if component == Component::ParentDir {
            place.pop();
        } else {
            place.push(component);
            place = fs::canonicalize(&place).unwrap_or(place);
        }
    }
    place
}
