//! Arithmetic on eight floats at once, in vector instructions where the processor has them.
//!
//! Every operation is elementwise or has a fixed order, so that the processor does not change a result.
#![expect(clippy::inline_always, reason = "only inlined code gets the instructions that its caller chose")]

use std::array;

pub(super) const WIDTH: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub(super) struct Vector(pub [f32; WIDTH]);

impl Vector {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    pub const fn splat(value: f32) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self(array::from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }
}

pub(super) trait Simd: Copy {
    fn add(self, a: Vector, b: Vector) -> Vector;
    fn sub(self, a: Vector, b: Vector) -> Vector;
    fn mul(self, a: Vector, b: Vector) -> Vector;
    fn min(self, a: Vector, b: Vector) -> Vector;
    fn max(self, a: Vector, b: Vector) -> Vector;
    /// `then` in the lanes where `a` is above `b`, and zero in the others.
    fn if_above(self, a: Vector, b: Vector, then: Vector) -> Vector;
    /// The sums of two vectors' lanes.
    fn sums(self, a: Vector, b: Vector) -> (f32, f32);

    #[inline(always)]
    fn sum(self, values: Vector) -> f32 {
        self.sums(values, values).0
    }

    /// The values, with zero in place of each under 1e-7. Left alone they decay to subnormal floats, which are slow.
    #[inline(always)]
    fn flush(self, values: Vector) -> Vector {
        let small = self.max(self.min(values, Vector::splat(1e-7)), Vector::splat(-1e-7));
        self.sub(values, small)
    }
}

/// Work on vectors. Its `run`, and all that this calls on vectors, must be `#[inline(always)]`.
pub(super) trait Kernel: Sized {
    type Output;

    fn run(self, simd: impl Simd) -> Self::Output;

    fn run_fastest(self) -> Self::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx) = pulp::x86::V3::try_new() {
            #[cfg(test)]
            if tests::PORTABLE_ONLY.get() {
                return self.run(Portable);
            }
            return avx.vectorize(avx::Call(self, avx));
        }
        self.run(Portable)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Simd for Portable {
    #[inline(always)]
    fn add(self, a: Vector, b: Vector) -> Vector {
        a.zip(b, |a, b| a + b)
    }

    #[inline(always)]
    fn sub(self, a: Vector, b: Vector) -> Vector {
        a.zip(b, |a, b| a - b)
    }

    #[inline(always)]
    fn mul(self, a: Vector, b: Vector) -> Vector {
        a.zip(b, |a, b| a * b)
    }

    #[inline(always)]
    fn min(self, a: Vector, b: Vector) -> Vector {
        a.zip(b, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    fn max(self, a: Vector, b: Vector) -> Vector {
        a.zip(b, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    fn if_above(self, a: Vector, b: Vector, then: Vector) -> Vector {
        Vector(array::from_fn(|lane| if a.0[lane] > b.0[lane] { then.0[lane] } else { 0.0 }))
    }

    #[inline(always)]
    fn sums(self, a: Vector, b: Vector) -> (f32, f32) {
        let sum = |Vector(x): Vector| ((x[0] + x[2]) + (x[4] + x[6])) + ((x[1] + x[3]) + (x[5] + x[7]));
        (sum(a), sum(b))
    }
}

#[cfg(target_arch = "x86_64")]
mod avx {
    use pulp::bytemuck::cast;
    use pulp::x86::V3;

    use super::{Kernel, Simd, Vector};

    /// In place of a closure, which the compiler may call through a shim that it does not inline.
    pub(super) struct Call<K>(pub K, pub V3);

    impl<K: Kernel> pulp::NullaryFnOnce for Call<K> {
        type Output = K::Output;

        #[inline(always)]
        fn call(self) -> K::Output {
            self.0.run(self.1)
        }
    }

    macro_rules! elementwise {
        ($($name:ident: $instruction:ident),*) => {$(
            #[inline(always)]
            fn $name(self, a: Vector, b: Vector) -> Vector {
                Vector(cast(self.avx.$instruction(cast(a.0), cast(b.0))))
            }
        )*};
    }

    impl Simd for V3 {
        elementwise!(add: _mm256_add_ps, sub: _mm256_sub_ps, mul: _mm256_mul_ps, min: _mm256_min_ps, max: _mm256_max_ps);

        #[inline(always)]
        fn if_above(self, a: Vector, b: Vector, then: Vector) -> Vector {
            Vector(cast(self.avx._mm256_and_ps(cast(self.cmp_gt_f32x8(cast(a.0), cast(b.0))), cast(then.0))))
        }

        #[inline(always)]
        fn sums(self, a: Vector, b: Vector) -> (f32, f32) {
            let (avx, sse, a, b) = (self.avx, self.sse, cast(a.0), cast(b.0));
            let mixed = avx._mm256_add_ps(avx._mm256_unpacklo_ps(a, b), avx._mm256_unpackhi_ps(a, b));
            let four = sse._mm_add_ps(avx._mm256_castps256_ps128(mixed), avx._mm256_extractf128_ps::<1>(mixed));
            let [a, b, ..]: [f32; 4] = cast(sse._mm_add_ps(four, sse._mm_movehl_ps(four, four)));
            (a, b)
        }
    }

    #[cfg(test)]
    #[test]
    fn vector_instructions_give_the_portable_results() {
        use super::Portable;
        fn all(simd: impl Simd, a: Vector, b: Vector) -> ([Vector; 6], (f32, f32)) {
            (
                [
                    simd.add(a, b),
                    simd.sub(a, b),
                    simd.mul(a, b),
                    simd.min(a, b),
                    simd.max(a, b),
                    simd.if_above(a, b, a),
                ],
                simd.sums(a, b),
            )
        }
        let (Some(avx), rng) = (V3::try_new(), &mut fastrand::Rng::with_seed(0)) else { return };
        for _ in 0..1000 {
            let [a, b] = [(); 2].map(|()| Vector(std::array::from_fn(|_| (rng.f32() - 0.3).powi(5))));
            assert_eq!(all(avx, a, b), all(Portable, a, b));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use crate::control::Control;
    use crate::solver::{History, Settings, solve};
    use crate::{Arcs, Goal, Graph, Problem, reward};

    thread_local!(pub static PORTABLE_ONLY: Cell<bool> = const { Cell::new(false) });

    #[test]
    fn a_whole_solve_is_the_same_without_vector_instructions() {
        let (rng, side, control) = (&mut fastrand::Rng::with_seed(0), 24, Control::unlimited(1));
        let edges = (0..side * side).flat_map(|v| [(v, (v + 1) % (side * side)), (v, (v + side) % (side * side))]);
        let (tails, heads): (Vec<_>, Vec<_>) = edges.flat_map(|(u, v)| [(u, v), (v, u)]).unzip();
        let costs = tails.iter().map(|_| 1.0 + rng.f64()).collect();
        let graph = Graph::new((side * side) as usize, Arcs { tails, heads, costs, lengths: Vec::new() }).unwrap();
        let prizes = reward::Modular::new(graph.nodes().map(|v| if v % 5 == 0 { rng.f64() } else { 0.0 }).collect());
        let goal = Goal::Earn { budget: 150.0, max_load: f64::INFINITY };
        let problem = Problem::new(graph, 0, goal, std::sync::Arc::new(prizes)).prepared(&control).unwrap();
        let [fastest, portable] = [false, true].map(|portable| {
            PORTABLE_ONLY.set(portable);
            solve(&problem, &Settings { effort: 0.3, ..Settings::default() }, &History::default(), &control)
        });
        assert!(portable.tallies.iter().any(|tally| tally.part == "flow relaxation" && tally.bound_gained > 0.0));
        assert_eq!((fastest.bound, fastest.tree), (portable.bound, portable.tree));
    }
}
