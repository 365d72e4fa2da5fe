//! The multi-commodity flow relaxation, solved by a first-order method. It is as strong as the directed cuts, which
//! dual ascent only approaches.
//!
//! Each wanted node draws a unit of its own commodity, or gives up its prize, and an arc is paid for as far as any one
//! commodity uses it. A commodity is followed only in a neighbourhood of its sink, which is a relaxation again. The
//! balls of dual ascent show how large those must be: for most sinks, a few times the distance to the next.
//!
//! A *round* packs the commodities, takes some gradient steps, repairs the potentials to a certificate, and ascends on
//! what that leaves. The balls of that ascent join the neighbourhoods, as new cuts join a linear program.

mod active;
mod commodity;
mod detours;
mod gradient;
mod lanes;
mod objective;
mod repair;
mod round;
mod simd;
mod sinks;
mod state;

pub(crate) use round::Aims;
pub(crate) use state::Multiflow;
