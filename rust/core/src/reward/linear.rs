//! The rank of a set of real vectors.

use super::interface::{Evaluator, Reward};
use super::matroid::{Basis, Rank};
use crate::error::{Error, require};
use crate::tolerance::DEPENDENT;

pub struct LinearMatroid {
    items: usize,
    dimension: usize,
    /// Unit or zero vectors, one after another.
    vectors: Vec<f64>,
}

impl LinearMatroid {
    pub fn new(items: usize, dimension: usize, mut vectors: Vec<f64>) -> Result<Self, Error> {
        require(vectors.len() == items * dimension, "the vectors differ in length")?;
        // Scaling a coordinate or a vector changes no rank, and keeps one large unit from hiding the others.
        for axis in 0..dimension.min(vectors.len()) {
            let largest = vectors[axis..].iter().step_by(dimension).fold(0.0, |most, x| x.abs().max(most));
            vectors[axis..].iter_mut().step_by(dimension).filter(|x| **x != 0.0).for_each(|x| *x /= largest);
        }
        for vector in vectors.chunks_mut(dimension.max(1)) {
            let norm = vector.iter().fold(0.0, |norm, x| x.hypot(norm));
            vector.iter_mut().filter(|x| **x != 0.0).for_each(|x| *x /= norm);
        }
        Ok(Self { items, dimension, vectors })
    }
}

impl Reward for LinearMatroid {
    fn items(&self) -> usize {
        self.items
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Rank::new(Span { matroid: self, orthonormal: Vec::new() }))
    }

    fn integral(&self) -> bool {
        true
    }
}

struct Span<'a> {
    matroid: &'a LinearMatroid,
    orthonormal: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

impl Basis for Span<'_> {
    fn try_push(&mut self, item: u32) -> bool {
        let (dimension, before) = (self.matroid.dimension, self.orthonormal.len());
        if before == dimension * dimension {
            return false;
        }
        self.orthonormal.extend_from_slice(&self.matroid.vectors[item as usize * dimension..][..dimension]);
        let (basis, rest) = self.orthonormal.split_at_mut(before);
        // A second pass of Gram-Schmidt removes what rounding left of the first.
        for axis in basis.chunks(dimension).chain(basis.chunks(dimension)) {
            let along = dot(axis, rest);
            rest.iter_mut().zip(axis).for_each(|(x, a)| *x -= along * a);
        }
        let norm = dot(rest, rest).sqrt();
        if norm > DEPENDENT {
            for x in rest {
                *x /= norm;
            }
        } else {
            self.orthonormal.truncate(before);
        }
        norm > DEPENDENT
    }

    fn pop(&mut self) {
        self.orthonormal.truncate(self.orthonormal.len() - self.matroid.dimension);
    }
}
