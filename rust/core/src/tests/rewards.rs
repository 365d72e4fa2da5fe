//! Each reward against its definition, under any order of insertions and removals.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;

use crate::control::Control;
use crate::reward::{
    Concave, Coverage, Curve, FacilityLocation, GraphicMatroid, InformationGain, LinearMatroid, Modular, Oracle,
    PartitionMatroid, Reward, Sum,
};

const ITEMS: usize = 8;
const ROWS: usize = 5;

/// A row for each element, client or vertex, and a column for each item.
fn matrix() -> impl Strategy<Value = Vec<Vec<f64>>> {
    vec(vec(prop_oneof![Just(0.0), Just(1.0), 0.0..1.0], ITEMS), ROWS)
}

/// Each takes an item out if it is in, and else puts it in.
fn toggles() -> impl Strategy<Value = Vec<u32>> {
    vec(0..ITEMS as u32, 0..40)
}

/// The (row, item, value) of each entry that is not zero.
fn entries(matrix: &[Vec<f64>]) -> Vec<(u32, u32, f64)> {
    let all = (0..).zip(matrix).flat_map(|(row, values)| (0..).zip(values).map(move |(item, &x)| (row, item, x)));
    all.filter(|entry| entry.2 > 0.0).collect()
}

/// The sum, over the rows, of a function of the set's entries in each.
fn over_rows(matrix: &[Vec<f64>], set: &[u32], value: impl Fn(Vec<f64>) -> f64) -> f64 {
    matrix.iter().map(|row| value(set.iter().map(|&item| row[item as usize]).collect())).sum()
}

fn assert_follows(reward: &dyn Reward, toggles: &[u32], definition: impl Fn(&[u32]) -> f64) {
    let (mut evaluator, mut set) = (reward.evaluator(), Vec::new());
    for &item in toggles {
        if let Some(at) = set.iter().position(|&member| member == item) {
            set.remove(at);
            evaluator.remove(item);
        } else {
            let before = definition(&set);
            set.push(item);
            assert!((evaluator.gain(item) - (definition(&set) - before)).abs() < 1e-9, "{set:?}");
            evaluator.insert(item);
        }
        assert!((evaluator.value() - definition(&set)).abs() < 1e-9, "{set:?}");
    }
}

/// The rank of small whole vectors, by elimination without division.
fn rank(mut vectors: Vec<Vec<i64>>) -> f64 {
    let mut rank = 0.0;
    while let Some(pivot) = vectors.pop() {
        let Some(axis) = pivot.iter().position(|&x| x != 0) else { continue };
        rank += 1.0;
        for vector in &mut vectors {
            *vector = vector.iter().zip(&pivot).map(|(x, p)| x * pivot[axis] - p * vector[axis]).collect();
        }
    }
    rank
}

/// By elimination, which a positive definite matrix needs no pivoting for.
fn log_determinant(mut rows: Vec<Vec<f64>>) -> f64 {
    let mut sum = 0.0;
    while let Some(pivot) = rows.pop() {
        let at = rows.len();
        sum += pivot[at].ln();
        for row in &mut rows {
            *row = row.iter().zip(&pivot).map(|(x, p)| x - p * row[at] / pivot[at]).collect();
        }
    }
    sum
}

proptest! {
    #![proptest_config(super::cases::seeded(300))]

    #[test]
    fn prizes_add_up(matrix in matrix(), toggles in toggles()) {
        let sum = |set: &[u32]| over_rows(&matrix[..1], set, |row| row.iter().sum());
        assert_follows(&Modular::new(matrix[0].clone()), &toggles, sum);
    }

    #[test]
    fn coverage_counts_each_element_once(matrix in matrix(), toggles in toggles()) {
        let covers = entries(&matrix).iter().map(|entry| (entry.1, entry.0)).collect();
        let covered = |set: &[u32]| over_rows(&matrix, set, |row| 0.7 * f64::from(row.iter().any(|&x| x > 0.0)));
        assert_follows(&Coverage::new(ITEMS, covers, vec![0.7; ROWS]).unwrap(), &toggles, covered);
    }

    #[test]
    fn each_client_takes_its_best_facility(matrix in matrix(), toggles in toggles()) {
        let served = |set: &[u32]| over_rows(&matrix, set, |row| row.into_iter().fold(0.0, f64::max));
        assert_follows(&FacilityLocation::new(ITEMS, ROWS, &entries(&matrix)).unwrap(), &toggles, served);
    }

    #[test]
    fn a_target_is_missed_only_if_all_miss_it(matrix in matrix(), toggles in toggles()) {
        let detected = |row: Vec<f64>| 0.7 * (1.0 - row.iter().map(|p| 1.0 - p).product::<f64>());
        let reward = Concave::probabilistic(ITEMS, &[0.7; ROWS], &entries(&matrix)).unwrap();
        assert_follows(&reward, &toggles, |set| over_rows(&matrix, set, detected));
    }

    #[test]
    fn features_have_diminishing_returns(matrix in matrix(), toggles in toggles(), which in 0..3_usize) {
        let curve = [Curve::Sqrt, Curve::Log1p, Curve::Capped(1.5)][which];
        let function = [f64::sqrt, f64::ln_1p, |load: f64| load.min(1.5)][which];
        let reward = Concave::new(ITEMS, vec![(2.0, curve); ROWS], &entries(&matrix)).unwrap();
        assert_follows(&reward, &toggles, |set| over_rows(&matrix, set, |row| 2.0 * function(row.iter().sum())));
    }

    #[test]
    fn information_is_half_a_log_determinant(factors in matrix(), toggles in toggles(), noise in 0.01..2.0) {
        let between = |a: u32, b: u32| factors.iter().map(|row| row[a as usize] * row[b as usize]).sum::<f64>();
        let sites: Vec<u32> = (0..ITEMS as u32).rev().collect();
        let covariance = sites.iter().flat_map(|&a| sites.iter().map(move |&b| between(a, b))).collect();
        let row = |set: &[u32], a| set.iter().map(|&b| f64::from(a == b) + between(a, b) / noise).collect();
        let information = |set: &[u32]| 0.5 * log_determinant(set.iter().map(|&a| row(set, a)).collect());
        assert_follows(&InformationGain::new(ITEMS, &sites, covariance, noise).unwrap(), &toggles, information);
    }

    #[test]
    fn blocks_fill_up(blocks in vec(0..4_u32, ITEMS), room in vec(0..3_u32, 4), toggles in toggles()) {
        let held = |set: &[u32], block| set.iter().filter(|&&item| blocks[item as usize] == block).count() as u32;
        let rank = |set: &[u32]| (0..).zip(&room).map(|(block, &room)| f64::from(held(set, block).min(room))).sum();
        assert_follows(&PartitionMatroid::new(blocks.clone(), room.clone()).unwrap(), &toggles, rank);
    }

    #[test]
    fn edges_have_the_rank_of_their_incidence_vectors(ends in vec((0..5_u32, 0..5_u32), ITEMS), toggles in toggles()) {
        let incidence = |(u, v): (u32, u32)| (0..5).map(|w| i64::from(w == u) - i64::from(w == v)).collect();
        let forest = |set: &[u32]| rank(set.iter().map(|&item| incidence(ends[item as usize])).collect());
        assert_follows(&GraphicMatroid::new(ends.clone()), &toggles, forest);
    }

    #[test]
    fn vectors_have_their_rank(vectors in vec(vec(-1..2_i64, 3), ITEMS), toggles in toggles()) {
        let matroid = LinearMatroid::new(ITEMS, 3, vectors.concat().iter().map(|&x| x as f64).collect()).unwrap();
        assert_follows(&matroid, &toggles, |set| rank(set.iter().map(|&item| vectors[item as usize].clone()).collect()));
    }

    #[test]
    fn a_sum_with_an_oracle_adds_its_terms(matrix in matrix(), toggles in toggles()) {
        let root = Box::new(|set: &[u32]| Ok((set.len() as f64).sqrt()));
        let oracle = Arc::new(Oracle::new(ITEMS, root, Arc::new(Control::unlimited(1))));
        let sum = Sum::new(ITEMS, vec![(2.0, oracle), (0.5, Arc::new(Modular::new(matrix[0].clone())))]).unwrap();
        let prizes = |set: &[u32]| over_rows(&matrix[..1], set, |row| row.iter().sum());
        assert_follows(&sum, &toggles, |set| 2.0 * (set.len() as f64).sqrt() + 0.5 * prizes(set));
    }
}
