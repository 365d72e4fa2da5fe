//! Why a solve fails.

use crate::Node;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Invalid(String),
    #[error("the reward of {set:?} is {value}")]
    OutOfRange { set: Vec<Node>, value: f64 },
    #[error("the reward drops from {before} on {smaller:?} to {after} on {larger:?}")]
    NotMonotone { smaller: Vec<Node>, before: f64, larger: Vec<Node>, after: f64 },
    /// Raised by the caller's own code: a value oracle or the heartbeat.
    #[error(transparent)]
    Caller(Box<dyn std::error::Error + Send + Sync>),
}

pub(crate) fn require(holds: bool, otherwise: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(otherwise.to_owned())) }
}
