//! Seeded random instances. `constraints` makes real shops of them, and `tiny` draws awkward
//! little ones for tests.

mod constraints;
mod named;
mod tiny;
mod varied;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;

pub use constraints::Constraint;
pub use named::{Generator, NamedGenerator, register_generator};
pub use tiny::tiny_shop;
pub use varied::{flexible_shop, varied_shop};

use crate::internal::named_enum;
use crate::{Instance, Job, MAX_OPERATIONS, MachineId, Operation, Rng, Stream, Time};

/// A number of jobs and of machines, written `20x15`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(try_from = "String", into = "String")]
pub struct Size {
    jobs: usize,
    machines: usize,
}

/// Why some text or numbers are not a [`Size`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` is not a size: write JOBSxMACHINES, such as 20x15, \
     with both at least 1 and at most {MAX_OPERATIONS} operations"
)]
pub struct InvalidSize(String);

impl Size {
    /// A size of at least 1x1 and at most [`MAX_OPERATIONS`] operations.
    pub fn new(jobs: usize, machines: usize) -> Result<Self, InvalidSize> {
        match jobs.checked_mul(machines) {
            Some(1..=MAX_OPERATIONS) => Ok(Self { jobs, machines }),
            _ => Err(InvalidSize(format!("{jobs}x{machines}"))),
        }
    }

    /// The number of jobs.
    pub fn jobs(self) -> usize {
        self.jobs
    }

    /// The number of machines.
    pub fn machines(self) -> usize {
        self.machines
    }

    /// Jobs times machines: no generated instance has more operations.
    pub fn operations(self) -> usize {
        self.jobs * self.machines
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}x{}", self.jobs, self.machines))
    }
}

impl FromStr for Size {
    type Err = InvalidSize;

    fn from_str(text: &str) -> Result<Self, InvalidSize> {
        let numbers = text.split_once(['x', 'X', '×']).and_then(|(jobs, machines)| {
            Some((jobs.trim().parse().ok()?, machines.trim().parse().ok()?))
        });
        let (jobs, machines) = numbers.ok_or_else(|| InvalidSize(text.to_owned()))?;
        Self::new(jobs, machines)
    }
}

impl TryFrom<String> for Size {
    type Error = InvalidSize;

    fn try_from(text: String) -> Result<Self, InvalidSize> {
        text.parse()
    }
}

impl From<Size> for String {
    fn from(size: Size) -> Self {
        size.to_string()
    }
}

named_enum! {
    /// A distribution of instances. Unless said otherwise, each job visits each machine once, in
    /// a random order, for a uniform 1 to 99 units.
    Family, "family" {
        /// Taillard's distribution.
        Uniform = "uniform",
        /// Every job visits the first half of the machines before the second half.
        TwoStage = "two-stage",
        /// Every job visits the machines in the same order.
        Flow = "flow",
        /// Each job visits only some of the machines, from one to all.
        Uneven = "uneven",
        /// Jobs have from half as many to as many operations as there are machines, each on any
        /// machine, so they revisit some.
        Reentrant = "reentrant",
        /// A fifth of the machines take twice as long.
        Bottleneck = "bottleneck",
        /// Most operations are short and a few are long, up to 500 units.
        Skewed = "skewed",
        /// Every machine has the same load, cut at random into operations that are chained into
        /// jobs of about five. With many jobs, some schedule leaves no machine idle.
        Packed = "packed",
    }
}

impl Family {
    /// Instance `index` of the test suite `seed`: what `jssp generate` writes.
    pub fn test_instance(self, size: Size, seed: u64, index: u64) -> Instance {
        let counters = [seed, size.jobs as u64, size.machines as u64, index];
        self.generate(size, &mut Rng::new(Stream::Test, &counters))
    }

    /// Draws an instance.
    pub fn generate(self, size: Size, rng: &mut Rng) -> Instance {
        let jobs = match self {
            Self::Packed => packed_jobs(size, rng),
            _ => self.routed_jobs(size, rng),
        };
        Instance::new(size.machines, jobs).expect("a size is within the limits of an instance")
    }

    fn routed_jobs(self, size: Size, rng: &mut Rng) -> Vec<Job> {
        let jobs = (0..size.jobs).map(|_| {
            let route = self.route(size.machines, rng).into_iter();
            let operations = route.map(|machine| Operation {
                machine,
                duration: self.duration(machine, size.machines, rng),
            });
            Job { release: 0, operations: operations.collect() }
        });
        jobs.collect()
    }

    fn route(self, machines: usize, rng: &mut Rng) -> Vec<MachineId> {
        let mut route: Vec<_> = (0..machines as u32).map(MachineId).collect();
        match self {
            Self::Uniform | Self::Bottleneck | Self::Skewed => rng.shuffle(&mut route),
            Self::Flow | Self::Packed => {}
            Self::TwoStage => {
                let (first, second) = route.split_at_mut(machines / 2);
                rng.shuffle(first);
                rng.shuffle(second);
            }
            Self::Uneven => {
                rng.shuffle(&mut route);
                route.truncate(1 + rng.below(machines));
            }
            Self::Reentrant => {
                route.truncate(machines - rng.below(machines / 2 + 1));
                route.fill_with(|| MachineId(rng.below(machines) as u32));
            }
        }
        route
    }

    fn duration(self, machine: MachineId, machines: usize, rng: &mut Rng) -> Time {
        let uniform = 1 + rng.below(99) as Time;
        match self {
            Self::Bottleneck if machine.index() < machines.div_ceil(5) => 2 * uniform,
            Self::Skewed => 1 + (uniform as f64 * 5.05 * rng.unit() * rng.unit()) as Time,
            _ => uniform,
        }
    }
}

/// Works backwards from a schedule without idle time: each operation, by start, opens a job or
/// continues one that is free by then.
fn packed_jobs(Size { jobs: count, machines }: Size, rng: &mut Rng) -> Vec<Job> {
    let per_machine = (5 * count).div_ceil(machines).min(count);
    let (horizon, mut pieces) = (50 * per_machine, Vec::new());
    for machine in (0..machines as u32).map(MachineId) {
        let cuts = (1..per_machine).map(|_| 1 + rng.below(horizon - 1));
        let mut cuts: Vec<_> = cuts.chain([0, horizon]).collect();
        cuts.sort_unstable();
        pieces.extend(cuts.windows(2).map(|cut| (cut[0], cut[1], machine)));
    }
    pieces.sort_unstable();
    let (mut jobs, mut free, mut busy) = (Vec::new(), Vec::new(), BinaryHeap::new());
    for (position, &(start, end, machine)) in pieces.iter().enumerate() {
        let (unopened, left) = (count - jobs.len(), pieces.len() - position);
        // With too few jobs to keep every machine busy, the one that ends first has to do.
        while let Some(&Reverse((ends, job))) = busy.peek()
            && (ends <= start || (free.is_empty() && unopened == 0))
        {
            busy.pop();
            free.push(job);
        }
        // Twice the fair chance, so that all jobs are open well before the end.
        let job = if free.is_empty() || rng.below(left) < 2 * unopened {
            jobs.push(Job::default());
            jobs.len() - 1
        } else {
            free.swap_remove(rng.below(free.len()))
        };
        jobs[job].operations.push(Operation { machine, duration: (end - start) as Time });
        busy.push(Reverse((end, job)));
    }
    jobs
}
