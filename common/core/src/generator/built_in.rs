//! The built-in generators of classic instances.

use super::packed::packed_jobs;
use super::size::Size;
use crate::elements::{Job, MachineId, Operation, Time};
use crate::instance::Instance;
use crate::named_enum;
use crate::random::{Rng, Stream};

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
        let counters = [seed, size.jobs() as u64, size.machines() as u64, index];
        self.generate(size, &mut Rng::new(Stream::Test, &counters))
    }

    /// Draws an instance.
    pub fn generate(self, size: Size, rng: &mut Rng) -> Instance {
        let jobs = match self {
            Self::Packed => packed_jobs(size, rng),
            _ => self.routed_jobs(size, rng),
        };
        Instance::new(size.machines(), jobs).expect("a size is within the limits of an instance")
    }

    fn routed_jobs(self, size: Size, rng: &mut Rng) -> Vec<Job> {
        let mut jobs = Vec::with_capacity(size.jobs());
        for _ in 0..size.jobs() {
            let route = self.route(size.machines(), rng);
            let mut operations = Vec::with_capacity(route.len());
            for machine in route {
                let duration = self.duration(machine, size.machines(), rng);
                operations.push(Operation { machine, duration });
            }
            jobs.push(Job { release: 0, operations });
        }
        jobs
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
