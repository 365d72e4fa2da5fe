//! A problem from the arrays of a Python `Model`.

use std::sync::Arc;

use numpy::{Element, PyArray1};
use orientree_core::solver::blind::{self, Blindfold};
use orientree_core::tree::Tree;
use orientree_core::{self as core, Arcs, Cable, Existing, Flows, Goal, Graph, Resources, Site, Track, Use, bound};
use pyo3::exceptions::{PyTimeoutError, PyValueError};
use pyo3::prelude::*;

use crate::arrays::{Array, Column, copy, indices, sized};
use crate::control::{Control, to_python};
use crate::reward::Reward;

#[pyclass(frozen, module = "orientree._core")]
pub struct Problem {
    pub problem: core::Problem,
    pub control: Arc<core::Control>,
}

/// The fields of `orientree._model.Model` that the core reads.
#[derive(FromPyObject)]
struct Model<'py> {
    nodes: usize,
    root: u32,
    tails: Column<'py, u32>,
    heads: Column<'py, u32>,
    costs: Column<'py, f64>,
    lengths: Option<Column<'py, f64>>,
    track: String,
    goal: String,
    budget: f64,
    max_load: f64,
    required: Option<Column<'py, bool>>,
    due: Option<Column<'py, f64>>,
    weights: Option<Column<'py, f64>>,
    given: Column<'py, u32>,
    may_root: Option<Column<'py, bool>>,
    resources: Option<ResourceTable<'py>>,
    /// Each cable's fixed cost, cost per unit and capacity. The demands and capacities count only with cables.
    cables: Option<Vec<(f64, f64, f64)>>,
    demands: Option<Column<'py, f64>>,
    capacities: Option<Column<'py, f64>>,
    /// Minus infinity where an arc has no line yet.
    existing: Option<Column<'py, f64>>,
    renewals: Option<Column<'py, f64>>,
    load_in_budget: bool,
}

/// The fields of `orientree._model.Resources`.
#[derive(FromPyObject)]
struct ResourceTable<'py> {
    arcs: Column<'py, u32>,
    resources: Column<'py, u32>,
    amounts: Column<'py, f64>,
    limits: Column<'py, f64>,
    roots: Option<u32>,
}

impl ResourceTable<'_> {
    fn build(&self, count: usize) -> PyResult<Arc<Resources>> {
        let arcs = copy(&self.arcs);
        let uses = sized(&self.resources, arcs.len())?.into_iter().zip(sized(&self.amounts, arcs.len())?);
        let uses: Vec<_> = arcs.into_iter().zip(uses.map(|(resource, amount)| Use { resource, amount })).collect();
        Resources::new(count, &uses, copy(&self.limits), self.roots).map(Arc::new).map_err(to_python)
    }
}

fn fill<T: Element + Copy>(
    sites: &mut [Site],
    column: Option<&Column<'_, T>>,
    set: impl Fn(&mut Site, T),
) -> PyResult<()> {
    let values = column.map(|column| sized(column, sites.len())).transpose()?.unwrap_or_default();
    sites.iter_mut().zip(values).for_each(|(site, value)| set(site, value));
    Ok(())
}

#[pymethods]
impl Problem {
    /// The reward's items are the first nodes.
    #[new]
    fn new(py: Python<'_>, model: Model<'_>, reward: &Reward, control: &Control) -> PyResult<Self> {
        let track = match model.track.as_str() {
            "nothing" => Track::Nothing,
            "length" => Track::Length,
            "priority" => Track::Priority,
            other => return Err(PyValueError::new_err(format!("no such track: {other}"))),
        };
        let goal = match model.goal.as_str() {
            "connect" => Goal::Connect,
            "collect" => Goal::Collect,
            "cover" => Goal::Cover,
            "earn" => Goal::Earn { budget: model.budget, max_load: model.max_load },
            other => return Err(PyValueError::new_err(format!("no such goal: {other}"))),
        };
        let (reward, control) = (Arc::clone(&reward.0), Arc::clone(&control.0));
        let lengths = model.lengths.as_ref().map(copy).unwrap_or_default();
        let arcs = Arcs { tails: copy(&model.tails), heads: copy(&model.heads), costs: copy(&model.costs), lengths };
        let (nodes, root) = (model.nodes, model.root);
        let built = py.detach(|| Graph::new(nodes, arcs).map(|graph| core::Problem::new(graph, root, goal, reward)));
        let mut problem = core::Problem { track, given: copy(&model.given), ..built.map_err(to_python)? };
        fill(&mut problem.sites, model.required.as_ref(), |site, value| site.required = value)?;
        fill(&mut problem.sites, model.due.as_ref(), |site, value| site.due = value)?;
        fill(&mut problem.sites, model.weights.as_ref(), |site, value| site.weight = value)?;
        fill(&mut problem.sites, model.may_root.as_ref(), |site, value| site.may_root = value)?;
        problem.resources = model.resources.map(|table| table.build(problem.graph.arc_count())).transpose()?;
        problem.load_in_budget = model.load_in_budget;
        if let (Some(cables), Some(capacities)) = (model.cables, &model.capacities) {
            fill(&mut problem.sites, model.demands.as_ref(), |site, value| site.demand = value)?;
            let demands = problem.sites.iter().map(|site| site.demand).filter(|&demand| demand > 0.0);
            let typical = (demands.clone().sum::<f64>() / demands.count() as f64).max(f64::MIN_POSITIVE.sqrt());
            let cables = cables.into_iter().map(|(fixed, per_unit, capacity)| Cable { fixed, per_unit, capacity });
            let mut flows = Flows::new(cables.collect(), copy(capacities), typical);
            if let (Some(existing), Some(renewals)) = (&model.existing, &model.renewals) {
                let lines =
                    copy(existing).into_iter().zip(copy(renewals)).map(|(flow, renewal)| Existing { flow, renewal });
                flows = flows.and_then(|flows| flows.with_existing(lines.collect()));
            }
            problem.flows = Some(Arc::new(flows.map_err(to_python)?));
        }
        let problem = py.detach(|| problem.prepared(&control));
        Ok(Self { problem: problem.map_err(to_python)?, control })
    }

    /// Whether some path reaches each node on time.
    fn reachable<'py>(&self, py: Python<'py>) -> Array<'py, bool> {
        let paths = py.detach(|| self.problem.safest_paths());
        let on_time = |(site, &label): (&Site, &f64)| {
            label.is_finite() && (self.problem.track == Track::Nothing || label <= site.due)
        };
        PyArray1::from_iter(py, self.problem.sites.iter().zip(&paths.distance).map(on_time))
    }

    /// A feasible tree, if there is one, and its loss.
    fn fallback<'py>(&self, py: Python<'py>) -> (Array<'py, u32>, f64) {
        let tree = py.detach(|| Tree::fallback(&self.problem, &self.control));
        let loss = py.detach(|| tree.loss(&self.problem));
        (PyArray1::from_vec(py, tree.arcs), loss)
    }

    fn simple_bound(&self, py: Python<'_>) -> f64 {
        py.detach(|| bound::quick(&self.problem))
    }

    /// The loss of a tree from the core, with parents first. It is infinite if the tree is infeasible.
    fn loss(&self, py: Python<'_>, arcs: Column<'_, u32>) -> PyResult<f64> {
        let tree = Tree { arcs: indices(&arcs, self.problem.graph.arc_count())? };
        Ok(py.detach(|| tree.loss(&self.problem)))
    }

    /// For the tests: the proof with no search, for so much work. It returns the best tree under the cutoff that it
    /// met, a bound on the loss, and whether that is closed. The arcs of `scale` only scale its first prices.
    fn prove_blindly<'py>(
        &self,
        py: Python<'py>,
        cutoff: f64,
        scale: Column<'_, u32>,
        seed: u64,
        work: u64,
    ) -> PyResult<(Option<Array<'py, u32>>, f64, bool)> {
        let scale = Tree::spanning(&self.problem, &indices(&scale, self.problem.graph.arc_count())?);
        let outcome = py
            .detach(|| blind::prove(&self.problem, &Blindfold { cutoff, scale, seed, work }, &self.control))
            .map_err(|_| PyTimeoutError::new_err("the blind proof was stopped"))?;
        Ok((outcome.tree.map(|tree| PyArray1::from_vec(py, tree.arcs)), outcome.bound, outcome.proven))
    }

    /// An arborescence within some arcs, without idle branches.
    fn extract<'py>(&self, py: Python<'py>, arcs: Column<'_, u32>) -> PyResult<Array<'py, u32>> {
        let arcs = indices(&arcs, self.problem.graph.arc_count())?;
        Ok(PyArray1::from_vec(
            py,
            py.detach(|| Tree::spanning(&self.problem, &arcs).pruned(&self.problem, &self.control).arcs),
        ))
    }

    /// The cost plus load of an extracted tree, and the nodes that it reaches on time.
    fn measure<'py>(&self, py: Python<'py>, arcs: Column<'_, u32>) -> PyResult<(f64, Array<'py, u32>)> {
        let tree = Tree { arcs: indices(&arcs, self.problem.graph.arc_count())? };
        let score = py.detach(|| tree.score(&self.problem));
        let on_time =
            tree.visits(&self.problem).into_iter().filter(|visit| visit.label <= self.problem.site(visit.node).due);
        Ok((score.cost + score.load, PyArray1::from_iter(py, on_time.map(|visit| visit.node))))
    }
}
