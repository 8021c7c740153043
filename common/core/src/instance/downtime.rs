//! What an [`Instance`] says of breaks and stops, and how they delay an operation.

use super::classic::Instance;
use super::error::InvalidInstance;
use crate::calendar::Calendar;
use crate::elements::{MachineId, Operation, Stop, Time};

impl Instance {
    /// Adds periods in which machines cannot work. Stops that overlap or touch become one.
    pub fn with_downtime(
        mut self,
        stops: impl IntoIterator<Item = Stop>,
    ) -> Result<Self, InvalidInstance> {
        self.periods = self.periods.with(self.machines, [], stops)?;
        self.within_limits()
    }

    /// Every stop, by machine and then by start. Time that is also a break is left out.
    pub fn downtime(&self) -> &[Stop] {
        self.periods.stops.all()
    }

    /// One machine's part of [`Self::downtime`].
    #[inline]
    pub fn stops(&self, machine: MachineId) -> &[Stop] {
        self.periods.stops.get(machine.index())
    }

    /// One machine's breaks, in order. Work pauses for them, and keeps its machine.
    #[inline]
    pub fn breaks(&self, machine: MachineId) -> &[Stop] {
        self.periods.breaks.get(machine.index())
    }

    /// Whether any machine has a break.
    pub fn has_breaks(&self) -> bool {
        !self.periods.breaks.all().is_empty()
    }

    /// Whether no machine has a break or a stop.
    #[inline]
    pub fn is_always_open(&self) -> bool {
        self.periods.calendars.is_empty()
    }

    /// One machine's breaks and stops, for arithmetic.
    #[inline]
    pub fn calendar(&self, machine: MachineId) -> &Calendar {
        self.periods.calendars.get(machine.index()).unwrap_or(Calendar::OPEN)
    }

    /// The first time from `earliest` at which `operation` can start, and end before the next stop.
    #[inline]
    pub fn fit(&self, operation: Operation, earliest: Time) -> Time {
        if self.is_always_open() {
            return earliest;
        }
        self.calendar(operation.machine).place(earliest, operation.duration).0
    }

    /// When a machine that begins at `from` has done `work`, if it may pause for its stops too.
    #[inline]
    pub fn worked_off(&self, machine: MachineId, from: Time, work: Time) -> Time {
        self.calendar(machine).worked_off(from, work)
    }

    /// The earliest start and end of `option`, on a machine that needs a `changeover` once it is
    /// free. Neither falls when one of the times rises.
    #[inline]
    pub fn place(
        &self,
        option: Operation,
        job_ready: Time,
        machine_free: Time,
        changeover: Time,
    ) -> (Time, Time) {
        let calendar = self.calendar(option.machine);
        let set_up = calendar.worked_off(machine_free, changeover);
        calendar.place(job_ready.max(set_up), option.duration)
    }
}
