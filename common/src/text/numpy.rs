//! L2D's arrays in NumPy's format: for each instance a matrix of durations, then one of machines.

use super::draft::Draft;
use crate::messages::{Place, Problem};
use crate::shop::{Decimal, Shop};

/// The type of an array's numbers. Unsigned ones are read as signed, since no valid time or
/// machine needs the top bit.
#[derive(Clone, Copy)]
enum NumberType {
    Int32,
    Int64,
    Float32,
    Float64,
}

impl NumberType {
    /// The type that a header's `descr` names, without its mark of byte order.
    fn named(code: &str) -> Option<Self> {
        match code {
            "i4" | "u4" => Some(Self::Int32),
            "i8" | "u8" => Some(Self::Int64),
            "f4" => Some(Self::Float32),
            "f8" => Some(Self::Float64),
            _ => None,
        }
    }

    fn bytes(self) -> usize {
        match self {
            Self::Int32 | Self::Float32 => 4,
            Self::Int64 | Self::Float64 => 8,
        }
    }

    /// The number with which `bytes` begin. Going through text applies the limits of a decimal,
    /// and gives a float its shortest digits.
    fn read(self, bytes: &[u8]) -> Option<Decimal> {
        match self {
            Self::Int32 => Some(i32::from_le_bytes(*bytes.first_chunk()?).into()),
            Self::Int64 => i64::from_le_bytes(*bytes.first_chunk()?).to_string().parse().ok(),
            Self::Float32 => f32::from_le_bytes(*bytes.first_chunk()?).to_string().parse().ok(),
            Self::Float64 => f64::from_le_bytes(*bytes.first_chunk()?).to_string().parse().ok(),
        }
    }
}

/// An array of the shape (instances, 2, jobs, machines).
pub(crate) struct Arrays<'a> {
    pub instances: usize,
    jobs: usize,
    machines: usize,
    number_type: NumberType,
    data: &'a [u8],
}

impl<'a> Arrays<'a> {
    /// None if the bytes are not in NumPy's format.
    pub fn open(bytes: &'a [u8]) -> Option<Result<Self, Problem>> {
        let cause = "expected a NumPy array of shape (instances, 2, jobs, machines), \
                     with little-endian numbers of 4 or 8 bytes in C order";
        Some(Self::parse(bytes.strip_prefix(b"\x93NUMPY")?).ok_or_else(|| Problem::new(cause)))
    }

    fn parse(bytes: &'a [u8]) -> Option<Self> {
        // Two bytes of version come first. Version 1 gives the length of its header in two bytes,
        // and later versions in four.
        let (length, rest) = match bytes {
            [1, _, a, b, rest @ ..] => (u16::from_le_bytes([*a, *b]).into(), rest),
            [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
            _ => return None,
        };
        let (header, data) = rest.split_at_checked(length as usize)?;
        let header = str::from_utf8(header).ok()?.replace(' ', "");
        let between = |start: &str, end| Some(header.split_once(start)?.1.split_once(end)?.0);
        let number_type = NumberType::named(between("'descr':'<", '\'')?)?;
        let mut shape = Vec::new();
        for size in between("'shape':(", ')')?.split(',') {
            shape.push(size.parse::<usize>().ok().filter(|&size| size > 0)?);
        }
        let (instances, jobs, machines) = match shape[..] {
            [instances, 2, jobs, machines] => (instances, jobs, machines),
            [2, jobs, machines] => (1, jobs, machines),
            _ => return None,
        };
        let data_bytes = shape.into_iter().try_fold(number_type.bytes(), usize::checked_mul)?;
        if data_bytes != data.len() || !header.contains("'fortran_order':False") {
            return None;
        }
        Some(Self { instances, jobs, machines, number_type, data })
    }

    fn number(&self, index: usize) -> Option<Decimal> {
        self.number_type.read(&self.data[index * self.number_type.bytes()..])
    }

    pub fn shop(&self, instance: usize) -> Result<Shop, Problem> {
        let matrix_size = self.jobs * self.machines;
        let durations_start = 2 * instance * matrix_size;
        let machines_start = durations_start + matrix_size;
        let mut draft = Draft::new(Some(self.machines as u32));
        for job in 0..self.jobs {
            let place = Place::Entry(job as u32 + 1);
            for index in job * self.machines..(job + 1) * self.machines {
                let machine = self.number(machines_start + index).and_then(Decimal::whole);
                let duration = self.number(durations_start + index);
                let (Some(machine), Some(duration)) = (machine, duration) else {
                    return Err(place.problem("this is no machine with a duration"));
                };
                draft.push(place, machine, duration)?;
            }
            draft.end_job(place, Decimal::default())?;
        }
        draft.finish("L2D's arrays")
    }
}
