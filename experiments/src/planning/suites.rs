//! The test instances that `[test]` names, with their references.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use jssp_api::eval::{Case, Suite, TAILLARD, apply_bounds};
use jssp_api::{Note, Notes};
use jssp_common::formats::ReadOptions;
use jssp_common::internal::gap_scale;
use jssp_common::{Constraint, Objective, Size, Value, known_bounds, objective_bound};

use super::test_settings::TestSettings;
use crate::store::{Checksum, TestInstance};

/// A best known value may be this far from a whole number of an instance's steps of time.
const ROUNDING_TOLERANCE: f64 = 1e-3;

/// The generated instances, then Taillard's, and then those of each file or directory.
#[derive(Default)]
pub struct Suites {
    pub cases: Vec<Case>,
    /// What is stored about each of the cases.
    pub instances: Vec<TestInstance>,
    pub warnings: Vec<String>,
}

/// Some consecutive cases that form a suite.
struct Part {
    name: String,
    length: usize,
}

impl Suites {
    /// The instances for this `objective`, or why the settings give none.
    pub fn of(settings: &TestSettings, objective: Objective) -> Result<Self, String> {
        if settings.taillard && objective != Objective::Makespan {
            return Err("Taillard's instances are for the makespan".to_owned());
        }
        let warnings = Mutex::new(Vec::new());
        let keep_warning = |note| {
            if let Note::Warning(warning) = note {
                warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
            }
        };
        let (cases, parts) =
            read_cases(settings, objective, &keep_warning).map_err(|cause| cause.to_string())?;

        let mut suites = Self::default();
        let is_searching = settings.reference_iterations > 0;
        let mut cases = cases.into_iter();
        for Part { name, length } in parts {
            // Gaps to different kinds of reference never mix, so such a part becomes two suites.
            let (known, others): (Vec<_>, Vec<_>) =
                cases.by_ref().take(length).partition(|case| case.is_known);
            let known_name = if others.is_empty() { name.clone() } else { format!("{name}-known") };
            suites.add(&known_name, known, false)?;
            suites.add(&name, others, is_searching)?;
        }
        suites.warnings = warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(suites)
    }

    /// Adds a suite, with a number after its name if another has that name.
    fn add(&mut self, name: &str, cases: Vec<Case>, is_searched: bool) -> Result<(), String> {
        let mut suite = name.to_owned();
        let mut number = 1;
        while self.instances.iter().any(|instance| instance.suite == suite) {
            number += 1;
            suite = format!("{name}-{number}");
        }
        for case in cases {
            let instance = test_instance(&case, &suite, is_searched);
            self.instances.push(instance.map_err(|cause| format!("{}: {cause}", case.name))?);
            self.cases.push(case);
        }
        Ok(())
    }
}

fn read_cases(
    settings: &TestSettings,
    objective: Objective,
    notes: Notes,
) -> Result<(Vec<Case>, Vec<Part>), jssp_api::Error> {
    let mut cases = generated_cases(settings, objective)?;
    let mut parts = vec![Part { name: settings.generator.family.to_string(), length: cases.len() }];
    if settings.taillard {
        let taillard = Case::taillard();
        parts.push(Part { name: TAILLARD.to_owned(), length: taillard.len() });
        cases.extend(taillard);
    }
    let mut options = ReadOptions::default();
    options.objective = objective;
    for set in &settings.instances {
        let read = Case::of_sets(std::slice::from_ref(set), &Suite::default(), &options, notes)?;
        parts.push(Part { name: suite_name(set), length: read.len() });
        cases.extend(read);
    }
    if let Some(bounds) = &settings.bounds {
        // The files of `jssp generate` share their names with other shops of the generated suite.
        let generated_count = parts[0].length;
        apply_bounds(bounds, &mut cases[generated_count..], notes)?;
    }
    Ok((cases, parts))
}

fn generated_cases(
    settings: &TestSettings,
    objective: Objective,
) -> Result<Vec<Case>, jssp_api::Error> {
    let mut constraints = [&settings.generator.constraints[..], &settings.constraints].concat();
    if objective.needs_due_dates() {
        constraints.push(Constraint::DueDates);
    }
    let count = u64::from(settings.count);
    let cases =
        Case::synthetic_with(settings.generator.family, &constraints, &settings.sizes, count)?;
    let ignore_notes = |_| ();
    cases.into_iter().map(|case| case.with_objective(objective, &ignore_notes)).collect()
}

/// The stem of a file's or a directory's name, in the characters that a suite's name may have.
fn suite_name(set: &Path) -> String {
    let Some(stem) = set.file_stem() else { return "instances".to_owned() };
    stem.to_string_lossy().replace(|c| !TestInstance::is_allowed_in_suite(c), "-")
}

fn test_instance(case: &Case, suite: &str, is_searched: bool) -> Result<TestInstance, String> {
    let instance = case.shop.instance();
    let size = Size::new(instance.job_count(), instance.machine_count());
    let computed_bound = objective_bound(instance);
    let published_bound = known_bounds(instance).map_or(0, |known| known.lower_bound);
    let lower_bound = computed_bound.max(published_bound);
    let values_per_unit = (1.0 / case.shop.value_as_f64(1)).round();

    let mut reference = computed_bound;
    if case.is_known {
        let exact = case.reference * values_per_unit;
        reference = exact.round() as Value;
        if (exact - exact.round()).abs() > ROUNDING_TOLERANCE {
            return Err(format!("no schedule can have the best known value {}", case.reference));
        }
        if reference < lower_bound {
            let bound = case.shop.value(lower_bound);
            let value = case.reference;
            return Err(format!(
                "the best known value {value} is below the lower bound of {bound}"
            ));
        }
    }
    let test_instance = TestInstance {
        name: case.name.clone(),
        suite: suite.to_owned(),
        size: size.map_err(|cause| cause.to_string())?,
        reference,
        is_known: case.is_known,
        is_searched,
        scale: gap_scale(instance),
        checksum: Some(Checksum::of_shop(&case.shop)),
        lower_bound: Some(lower_bound),
        values_per_unit: (values_per_unit != 1.0).then_some(values_per_unit),
    };
    if !test_instance.is_valid() {
        return Err(format!("a gap to its reference of {} would not be finite", case.reference));
    }
    Ok(test_instance)
}
