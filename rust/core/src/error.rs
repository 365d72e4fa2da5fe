//! Why a solve fails.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Invalid(String),
    #[error("the reward of {set:?} is {value}")]
    OutOfRange { set: Vec<u32>, value: f64 },
    #[error("the reward drops from {before} on {smaller:?} to {after} on {larger:?}")]
    NotMonotone { smaller: Vec<u32>, before: f64, larger: Vec<u32>, after: f64 },
    #[error("{item} is said to add {said} to {set:?}, but the value rises by {seen}")]
    WrongGain { set: Vec<u32>, item: u32, said: f64, seen: f64 },
    /// Raised by the caller's own code: a value oracle or the heartbeat.
    #[error(transparent)]
    Caller(Box<dyn std::error::Error + Send + Sync>),
}

pub(crate) fn require(holds: bool, otherwise: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(otherwise.to_owned())) }
}
