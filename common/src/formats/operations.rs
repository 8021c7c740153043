//! A shop as a table with a row per operation.

use super::draft::{ALTERNATIVES, Draft};
use super::error::{Place, Problem, not_using, quoted};
use super::labels::{Labels, Names};
use super::source::Content;
use super::table::{self, Column, Marks, Need, Row, Table, Written};
use super::{Decimal, Shop};

pub(super) const JOB: Column = Column {
    name: "job",
    need: Need::Required,
    synonyms: &["order workorder productionorder shoporder wo", "lot batch part product item"],
};

pub(super) const MACHINE: Column = Column {
    name: "machine",
    need: Need::Required,
    synonyms: &["workcenter workcentre resource workstation station", "equipment wc"],
};

pub(super) const COLUMNS: &[Column] = &[
    JOB,
    MACHINE,
    Column {
        name: "duration",
        need: Need::Required,
        synonyms: &[
            "processingtime processtime proctime runtime operationtime",
            "time dur pt seconds minutes mins min hours hrs days",
        ],
    },
    Column {
        name: "step",
        need: Need::Optional,
        synonyms: &[STEP_TITLES, NUMBERED_TITLES, "operation op task", "order"],
    },
    Column {
        name: "release",
        need: Need::Optional,
        synonyms: &[
            "releasetime releasedate released earlieststart",
            "arrival arrivaltime ready readytime available availablefrom",
        ],
    },
    Column {
        name: "setup",
        need: Need::Optional,
        synonyms: &["setuptime setupduration", "changeover changeovertime"],
    },
    Column {
        name: "alternative",
        need: Need::Optional,
        synonyms: &[
            "alternativemachine alternatemachine altmachine eligiblemachine machine2",
            "alternativeworkcenter alternateworkcenter alternativeresource alternateresource",
        ],
    },
];

const TIMES: &[&str] = &["duration", "release"];

/// Titles that can only mean the step. Under `operation`, a table may have descriptions instead.
const STEP_TITLES: &str = "sequence seq position pos operationsequence opseq operationorder";

/// Beside one of these, a bare `operation` is the description.
const NUMBERED_TITLES: &str = "operationno operationnr operationnum operationnumber \
                               opno opnr opnum opnumber";

struct Entry {
    place: Place,
    job: u32,
    machine: u32,
    duration: Written,
    release: Written,
    written_step: Option<Written>,
    /// Its value, once the whole table has been read.
    step: Option<Decimal>,
}

#[derive(Default)]
struct Entries {
    entries: Vec<Entry>,
    jobs: Names,
    machines: Names,
    marks: Marks,
    /// The step's column may be something else, so it has its own marks.
    step_marks: Marks,
    /// The first step that is not a number.
    bad_step: Option<Problem>,
}

impl Entries {
    fn add(&mut self, row: &Row) -> Result<(), Problem> {
        let job = self.jobs.intern(row.name("job")?);
        let machine = self.machines.intern(row.name("machine")?);
        let duration = row.number("duration", &mut self.marks)?;
        let release = row.optional("release", &mut self.marks)?.unwrap_or_default();
        for (column, cause) in
            [("setup", "setup times are not supported"), ("alternative", ALTERNATIVES)]
        {
            let is_nothing = |text: &str| text.chars().all(|c| "0.,-".contains(c));
            if let Some(text) = row.text(column)?.filter(|text| !is_nothing(text)) {
                let (title, text) = (quoted(row.header.title(column).unwrap_or("")), quoted(text));
                let cause = format!("{title} is {text}, but {cause}: remove the column");
                return Err(row.place.problem(cause));
            }
        }
        let text = row.text("step")?;
        let written_step = row.optional("step", &mut self.step_marks).ok().flatten();
        if written_step.is_none() && self.bad_step.is_none() {
            self.bad_step = Some(row.place.problem(match text {
                Some(text) => format!("the step {} is not a number", quoted(text)),
                None => "the step is missing".to_owned(),
            }));
        }
        self.entries.push(Entry {
            place: row.place,
            job,
            machine,
            duration,
            release,
            written_step,
            step: None,
        });
        Ok(())
    }

    /// Sorts the entries into routes, and tells whether the step column decided their order.
    fn sort(&mut self, table: &Table) -> Result<bool, Problem> {
        let title = table.header.key("step").unwrap_or("");
        let surely_steps = title.starts_with("step") || STEP_TITLES.split(' ').any(|t| t == title);
        // Beside `job`, `order` is either the step or the customer's order.
        let is_order = title.starts_with("order");
        for entry in &mut self.entries {
            let Some(step) = entry.written_step else { continue };
            let settle = |marks: &Marks| marks.settle(table, entry.place, step);
            match settle(&self.step_marks).or_else(|_| settle(&self.marks)) {
                Ok(step) => entry.step = Some(step),
                Err(doubt) if is_order => self.bad_step = Some(doubt),
                Err(doubt) => return Err(doubt),
            }
        }
        let mut by_step = self.bad_step.is_none();
        if let Some(problem) = self.bad_step.take()
            && (surely_steps || !is_order && self.entries.iter().any(|e| e.step.is_some()))
        {
            return Err(problem);
        }
        if by_step {
            let mut steps: Vec<_> = self.entries.iter().collect();
            steps.sort_by_key(|entry| (entry.job, entry.step.map(Decimal::rank)));
            match steps.windows(2).find(|w| (w[0].job, w[0].step) == (w[1].job, w[1].step)) {
                Some(_) if is_order => by_step = false,
                Some(pair) => return Err(self.repeated(table, pair[0], pair[1])),
                None => {}
            }
        }
        self.entries.sort_by_key(|e| (e.job, e.step.filter(|_| by_step).map(Decimal::rank)));
        Ok(by_step)
    }

    fn repeated(&self, table: &Table, first: &Entry, second: &Entry) -> Problem {
        let job = quoted(&self.jobs.all()[first.job as usize]);
        let (step, earlier) = (first.step.unwrap_or_default(), first.place);
        let mut cause = format!("job {job} has step {step} already, on {earlier}");
        if let Some(title) = table.header.title("job")
            && table.header.key("job") != Some("job")
        {
            cause = format!("{cause} (taking {} as the job)", quoted(title));
        }
        if first.machine != second.machine {
            cause = format!("{cause}: {ALTERNATIVES}");
        }
        second.place.problem(cause)
    }

    /// Refuses a name such as `M1/M2` where those are machines; otherwise it is just a name.
    fn refuse_lists_of_machines(&self) -> Result<(), Problem> {
        let is_machine = |part: &str| self.machines.find(part.trim()).is_some();
        for (machine, name) in (0..).zip(self.machines.all()) {
            let offers = |mark| name.contains(mark) && name.split(mark).any(is_machine);
            let lists = |mark| name.contains(mark) && name.split(mark).all(is_machine);
            if ["|", " or "].into_iter().any(offers) || ["/", ",", ";", "+"].into_iter().any(lists)
            {
                let entry = self.entries.iter().find(|entry| entry.machine == machine);
                let cause = format!("{} names several machines: {ALTERNATIVES}", quoted(name));
                return Err(entry.map_or(Place::Whole, |entry| entry.place).problem(cause));
            }
        }
        Ok(())
    }

    fn draft(&self, table: &Table) -> Result<Draft, Problem> {
        let mut draft = Draft::new(None);
        let settle = |entry: &Entry, number| self.marks.settle(table, entry.place, number);
        for route in self.entries.chunk_by(|a, b| a.job == b.job) {
            let release = settle(&route[0], route[0].release)?;
            for entry in route {
                draft.push(entry.place, entry.machine, settle(entry, entry.duration)?)?;
                let other = settle(entry, entry.release)?;
                if other != release && !other.is_zero() {
                    let (job, first) =
                        (quoted(&self.jobs.all()[entry.job as usize]), route[0].place);
                    return Err(entry.place.problem(format!(
                        "job {job} has the release {other} here, but {release} at its first \
                         step, on {first}: a job has one release"
                    )));
                }
            }
            draft.end_job(route[0].place, release)?;
        }
        Ok(draft)
    }
}

pub(super) fn parse(content: &Content) -> Result<Shop, Problem> {
    let mut read = Entries::default();
    let table = table::read(content, COLUMNS, &mut |row| read.add(row))?;
    if read.entries.is_empty() {
        return Err(Problem::new("there are no operations below the header"));
    }
    read.refuse_lists_of_machines()?;
    let by_step = read.sort(&table)?;
    let mut shop = read.draft(&table)?.finish("")?;
    shop.unit = table.unit(TIMES, None)?;
    shop.notes = column_notes(&table, by_step);
    shop.warnings.extend(read.jobs.look_alikes("jobs"));
    shop.warnings.extend(read.machines.look_alikes("machines"));
    shop.warnings.extend(commented_out(&read.jobs));
    if by_step {
        shop.steps = read.entries.iter().filter_map(|entry| entry.step).collect();
    }
    (shop.jobs, shop.machines) = (Labels::Names(read.jobs), Labels::Names(read.machines));
    Ok(shop)
}

/// A warning about a job such as `# Shaft`, unless all are named like that.
fn commented_out(jobs: &Names) -> Option<String> {
    let is_marked = |name: &&String| name.starts_with('#');
    let name = jobs.all().iter().find(is_marked)?;
    let warning = format!("{} is taken as a job; to leave its row out, delete it", quoted(name));
    (!jobs.all().iter().all(|name| is_marked(&name))).then_some(warning)
}

fn column_notes(table: &Table, by_step: bool) -> Vec<String> {
    let (header, mut notes) = (&table.header, table.notes.clone());
    for column in ["job", "machine", "duration", "step", "release"] {
        if let Some(title) = header.title(column)
            && header.key(column) != Some(column)
            && (by_step || column != "step")
        {
            notes.push(format!("{} as the {column}", quoted(title)));
        }
    }
    if !by_step {
        notes.push("steps in the order of the rows".to_owned());
    }
    let step = header.title("step").filter(|_| !by_step);
    notes.extend(not_using(step.into_iter().chain(table.unused(TIMES))));
    notes
}
