//! Rooted trees in directed networks: the recursive greedy of Ghuge and Nagarajan, a local search, and bounds.
//!
//! A [`Problem`] joins a [`Graph`], a [`Goal`], a [`reward::Reward`] and a [`Track`], which says what a path must keep
//! track of. Every algorithm here works on that and no other description of a problem. Each minimises its *loss*: the
//! cost, or minus the reward. [`solver::solve`] finds a good tree and a bound on any problem, and
//! [`recursion::Recursion`] is the paper's algorithm alone.
//!
//! ```
//! use std::sync::Arc;
//!
//! use orientree_core::reward::Modular;
//! use orientree_core::solver::{self, History, Settings};
//! use orientree_core::{Arcs, Control, Goal, Graph, Problem};
//!
//! let (tails, heads, costs) = (vec![0, 0, 1, 1], vec![1, 2, 2, 3], vec![2.0, 3.0, 2.0, 1.0]);
//! let graph = Graph::new(4, Arcs { tails, heads, costs, lengths: Vec::new() })?;
//! let prizes = Arc::new(Modular::new(vec![0.0, 0.0, 4.0, 3.0]));
//! let goal = Goal::Earn { budget: 5.0, max_load: f64::INFINITY };
//!
//! let control = Control::unlimited(1);
//! let problem = Problem::new(graph, 0, goal, prizes).prepared(&control)?;
//! let outcome = solver::solve(&problem, &Settings::default(), &History::default(), &control);
//! assert!(outcome.proven);
//! assert_eq!(outcome.tree.map(|tree| tree.score(&problem).reward), Some(7.0));
//! # Ok::<(), orientree_core::Error>(())
//! ```
//!
//! The modules are layers, and each uses only those before it:
//!
//! | Modules | Job |
//! |---|---|
//! | `error`, [`tolerance`], `heap`, `pairing_heap`, `lists`, `selection`, `tally`, `control`, `meter` | Small containers, the clock, and the count of work |
//! | `graph`, [`paths`], [`walk`] | The network, shortest paths, and reading arcs as a tree |
//! | [`primal_dual`] | A quick prize-collecting forest in an undirected graph, which stands alone |
//! | [`crossings`] | Which arcs cross on the map, which stands alone too |
//! | [`reward`], `resources`, `flows`, `problem`, `worths`, [`tree`] | What is asked for, and what a tree scores |
//! | `streets` | A network with flows as crossings, streets and dead ends, and what each can cost |
//! | `incumbent` | The best tree and bound so far |
//! | [`recursion`], `search`, [`bound`], [`reduce`] | The paper's algorithm, local search, lower bounds, reduction tests |
//! | `exact` | Branch and bound, and the dynamic program over subsets |
//! | [`solver`] | The strategy, threads and time, recombining trees, and solving windows of them |

pub mod bound;
mod control;
pub mod crossings;
mod error;
mod exact;
mod flows;
mod graph;
mod heap;
mod incumbent;
mod lists;
mod meter;
mod pairing_heap;
pub mod paths;
pub mod primal_dual;
mod problem;
pub mod recursion;
pub mod reduce;
mod resources;
pub mod reward;
mod search;
mod selection;
pub mod solver;
mod streets;
mod tally;
#[cfg(test)]
mod tests;
pub mod tolerance;
pub mod tree;
pub mod walk;
mod worths;

pub use control::{Calls, Control, Stopped};
pub use error::Error;
pub use flows::{Cable, Existing, Flows};
pub use graph::{ArcId, Arcs, Graph, NONE, Node};
pub use problem::{Goal, Problem, Score, Site, Track};
pub use resources::{Resources, Use};
pub use tally::Tally;
