//! `cargo bench --package orientree-core` runs all of these, and a name after `--` picks some.

mod generate;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use orientree_core::recursion::{self, Recursion, Split};
use orientree_core::solver::{self, History};
use orientree_core::tree::Tree;
use orientree_core::{Control, bound, paths, reduce};

fn shortest_paths(criterion: &mut Criterion) {
    for side in [100, 500] {
        let graph = generate::grid(side, false);
        let name = format!("shortest paths/{} nodes", graph.node_count());
        criterion.bench_function(&name, |bencher| bencher.iter(|| paths::cheapest(&graph, 0, f64::INFINITY)));
    }
}

/// What one of 1,900 items adds to 100 others.
fn gains(criterion: &mut Criterion) {
    for (name, reward) in generate::rewards(2000) {
        let mut evaluator = reward.evaluator();
        (0..2000).step_by(20).for_each(|item| evaluator.insert(item));
        let mut others = (0..2000).filter(|item| item % 20 != 0).cycle();
        criterion.bench_function(&format!("gain/{name}"), |bencher| {
            bencher.iter(|| others.next().map(|item| evaluator.gain(item)));
        });
    }
}

fn recursive_greedy(criterion: &mut Criterion) {
    let (problem, control) = (generate::small_orienteering(30, 20.0), Control::unlimited(1));
    let mut group = criterion.benchmark_group("recursion");
    for (split, deepest) in [(Split::Frontier, 5), (Split::Budgets, 3), (Split::Values, 3)] {
        let settings = recursion::Settings { split, ..recursion::Settings::default() };
        for depth in 2..=deepest {
            group.bench_function(BenchmarkId::new(format!("{split:?}"), depth), |bencher| {
                bencher.iter(|| Recursion::new(problem.clone(), settings)?.run(depth, &control));
            });
        }
    }
}

fn on_a_grid(criterion: &mut Criterion) {
    let control = Control::unlimited(1);
    for (name, problem) in generate::problems(100) {
        let scale = Tree::fallback(&problem, &control).score(&problem);
        criterion.bench_function(&format!("dual ascent/{name}"), |bencher| {
            bencher.iter(|| bound::dual_ascent(&problem, &scale, &control));
        });
        criterion.bench_function(&format!("reductions/{name}"), |bencher| {
            bencher.iter(|| reduce::reduced_problem(&problem, &control));
        });
    }
    for (name, problem) in generate::problems(30) {
        criterion.bench_function(&format!("solve/{name}"), |bencher| {
            bencher.iter(|| solver::solve(&problem, &solver::Settings::default(), &History::default(), &control));
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = shortest_paths, gains, recursive_greedy, on_a_grid
}
criterion_main!(benches);
