//! L2D's arrays in NumPy's format: for each instance a matrix of durations, then one of machines.

use super::draft::Draft;
use crate::messages::{Place, Problem};
use crate::shop::{Decimal, Shop};

pub(crate) struct Arrays<'a> {
    pub count: usize,
    jobs: usize,
    machines: usize,
    /// The letter of the numbers' type, and the bytes of each.
    kind: (char, usize),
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
        let (length, rest) = match bytes {
            [1, _, a, b, rest @ ..] => (u16::from_le_bytes([*a, *b]).into(), rest),
            [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
            _ => return None,
        };
        let (header, data) = rest.split_at_checked(length as usize)?;
        let header = str::from_utf8(header).ok()?.replace(' ', "");
        let between = |start: &str, end| Some(header.split_once(start)?.1.split_once(end)?.0);
        let kind = match between("'descr':'<", '\'')? {
            "i4" | "u4" => ('i', 4),
            "i8" | "u8" => ('i', 8),
            "f4" => ('f', 4),
            "f8" => ('f', 8),
            _ => return None,
        };
        let shape = between("'shape':(", ')')?
            .split(',')
            .map(|size| size.parse().ok().filter(|&size| size > 0));
        let (count, jobs, machines) = match shape.collect::<Option<Vec<usize>>>()?[..] {
            [count, 2, jobs, machines] => (count, jobs, machines),
            [2, jobs, machines] => (1, jobs, machines),
            _ => return None,
        };
        let size = [2, jobs, machines, kind.1].into_iter().try_fold(count, usize::checked_mul)?;
        let is_whole = size == data.len() && header.contains("'fortran_order':False");
        is_whole.then_some(Self { count, jobs, machines, kind, data })
    }

    fn number(&self, index: usize) -> Option<Decimal> {
        let bytes = &self.data[index * self.kind.1..][..self.kind.1];
        match self.kind {
            ('i', 4) => Some(i32::from_le_bytes(bytes.try_into().ok()?).into()),
            ('i', _) => i64::from_le_bytes(bytes.try_into().ok()?).to_string().parse().ok(),
            (_, 4) => f32::from_le_bytes(bytes.try_into().ok()?).to_string().parse().ok(),
            _ => f64::from_le_bytes(bytes.try_into().ok()?).to_string().parse().ok(),
        }
    }

    pub fn shop(&self, instance: usize) -> Result<Shop, Problem> {
        let (size, mut draft) = (self.jobs * self.machines, Draft::new(Some(self.machines as u32)));
        for job in 0..self.jobs {
            let place = Place::Entry(job as u32 + 1);
            for at in
                (0..self.machines).map(|step| 2 * instance * size + job * self.machines + step)
            {
                let step = self.number(at + size).and_then(Decimal::whole).zip(self.number(at));
                let (machine, duration) =
                    step.ok_or_else(|| place.problem("this is no machine with a duration"))?;
                draft.push(place, machine, duration)?;
            }
            draft.end_job(place, Decimal::default())?;
        }
        draft.finish("L2D's arrays")
    }
}
