//! The size of a generated instance.

use std::fmt;
use std::str::FromStr;

use crate::elements::MAX_OPERATIONS;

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
