//! Four Fourier transforms of 256 points at once, one in each lane. Spectra stay in the order that the butterflies
//! leave them in, since a convolution only multiplies them. `rustfft`, which the other crates use, offers neither:
//! its `Radix4` takes 3.6 times as long there and back, natively.

use std::f32::consts::TAU;
use std::ops::{Add, Mul, Sub};
use std::sync::LazyLock;

use wide::f32x4;

pub(crate) const POINTS: usize = 256;

pub type Block = [Complex; POINTS];

#[derive(Clone, Copy, Default)]
pub struct Complex {
    pub re: f32x4,
    pub im: f32x4,
}

impl Complex {
    /// `self` times the conjugate of `other`.
    #[inline(always)]
    pub(crate) fn times_conjugate(self, other: Self) -> Self {
        Self { re: self.re * other.re + self.im * other.im, im: self.im * other.re - self.re * other.im }
    }

    #[inline(always)]
    fn splat([re, im]: [f32; 2]) -> Self {
        Self { re: f32x4::splat(re), im: f32x4::splat(im) }
    }
}

impl Add for Complex {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Complex {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Mul for Complex {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.im * other.re + self.re * other.im }
    }
}

/// The first three powers of each root of unity in a quarter turn.
type Roots = [[[f32; 2]; 3]; POINTS / 4];

static ROOTS: LazyLock<Roots> = LazyLock::new(|| {
    std::array::from_fn(|root| {
        [1, 2, 3].map(|power| -TAU * (root * power) as f32 / POINTS as f32).map(|angle| [angle.cos(), angle.sin()])
    })
});

pub(crate) fn to_spectrum(block: &mut Block) {
    let roots = &*ROOTS;
    split::<64>(block, roots);
    split::<16>(block, roots);
    split::<4>(block, roots);
    block.as_chunks_mut().0.iter_mut().for_each(|four| *four = butterfly(*four));
}

/// The inverse of [`to_spectrum`], times [`POINTS`].
pub(crate) fn to_signal(block: &mut Block) {
    let roots = &*ROOTS;
    block.as_chunks_mut().0.iter_mut().for_each(|four| *four = butterfly_back(*four));
    join::<4>(block, roots);
    join::<16>(block, roots);
    join::<64>(block, roots);
}

fn split<const QUARTER: usize>(block: &mut Block, roots: &Roots) {
    each_four::<QUARTER>(block, roots, |four, [first, second, third]| {
        let [a, b, c, d] = butterfly(four);
        [a, b * Complex::splat(*first), c * Complex::splat(*second), d * Complex::splat(*third)]
    });
}

fn join<const QUARTER: usize>(block: &mut Block, roots: &Roots) {
    each_four::<QUARTER>(block, roots, |[a, b, c, d], [first, second, third]| {
        let back = |value: Complex, root: &[f32; 2]| value.times_conjugate(Complex::splat(*root));
        butterfly_back([a, back(b, first), back(c, second), back(d, third)])
    });
}

/// Changes each four values that lie `QUARTER` apart.
#[inline(always)]
fn each_four<const QUARTER: usize>(
    block: &mut Block,
    roots: &Roots,
    change: impl Fn([Complex; 4], &[[f32; 2]; 3]) -> [Complex; 4],
) {
    for [a, b, c, d] in block.as_chunks_mut::<QUARTER>().0.as_chunks_mut().0 {
        for at in 0..QUARTER {
            [a[at], b[at], c[at], d[at]] = change([a[at], b[at], c[at], d[at]], &roots[at * (POINTS / 4 / QUARTER)]);
        }
    }
}

/// The transform of four points.
#[inline(always)]
fn butterfly([a, b, c, d]: [Complex; 4]) -> [Complex; 4] {
    let (even, odd, along, across) = (a + c, b + d, a - c, b - d);
    let first = Complex { re: along.re + across.im, im: along.im - across.re };
    let third = Complex { re: along.re - across.im, im: along.im + across.re };
    [even + odd, first, even - odd, third]
}

#[inline(always)]
fn butterfly_back([a, b, c, d]: [Complex; 4]) -> [Complex; 4] {
    butterfly([a, d, c, b])
}
