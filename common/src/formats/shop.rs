//! An instance with the labels and the unit of time of the file that it came from.

use std::fmt;

use crate::{Instance, Time};

/// An instance with the labels and the unit of time of the file that it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shop {
    instance: Instance,
}

impl Shop {
    /// A shop whose jobs and machines count from 0, and whose times are whole.
    pub fn numbered(instance: Instance) -> Self {
        Self { instance }
    }

    /// The instance.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The instance, without its labels.
    pub fn into_instance(self) -> Instance {
        self.instance
    }

    /// Whether jobs and machines have names, as in a table, so that their order means nothing.
    pub fn has_names(&self) -> bool {
        false
    }

    /// A time of the instance in the file's own unit, exactly.
    pub fn time(&self, time: Time) -> impl fmt::Display + use<> {
        time
    }

    /// A time of the instance in the file's own unit, for arithmetic.
    pub fn time_as_f64(&self, time: Time) -> f64 {
        time as f64
    }
}
