//! KLU's statuses, and requests for memory that end in one.

use zerofill::Error;

/// Why a call has failed. Where it has not, the status is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Singular = 1,
    OutOfMemory = -2,
    Invalid = -3,
    TooLarge = -4,
}

pub type Done<R = ()> = Result<R, Status>;

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfMemory { .. } => Self::OutOfMemory,
            Error::TooLarge { .. } => Self::TooLarge,
            Error::NoFactors => Self::Singular,
            _ if error.is_singular() => Self::Singular,
            _ => Self::Invalid,
        }
    }
}

/// `len` of them, if there is the memory.
pub fn filled<T: Clone>(len: usize, value: T) -> Done<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).map_err(|_| Status::OutOfMemory)?;
    values.resize(len, value);
    Ok(values)
}

/// Comes before work that takes this much in any number of parts.
pub fn ask(bytes: usize) -> Done {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes);
    std::hint::black_box(probe);
    granted.map_err(|_| Status::OutOfMemory)
}
