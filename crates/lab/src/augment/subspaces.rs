//! The adaptive-subspace self-organising map, from which Liu et al. (2016) rebuild trials.

use attune_signal::geometry::{Matrix, Vector};
use attune_signal::order::ranking;
use attune_signal::random::{Random, normal};
use attune_signal::score::most_likely;
use rand::RngExt;

const N_MODULES: usize = 4;
const DIMENSIONS: usize = 3;
const STEPS: usize = 200;
const FIRST_RATE: f64 = 0.5;

/// A row of modules, each an orthonormal basis. Neighbours in the row learn alike.
pub struct Map(Vec<Matrix>);

impl Map {
    /// There must be a point.
    pub fn organise(points: &[Vector], random: &mut Random) -> Self {
        let len = points[0].len();
        let mut module = |_| orthonormal(Matrix::from_fn(len, DIMENSIONS.min(len), |_, _| normal(random)));
        let mut map = Self((0..N_MODULES).map(&mut module).collect());
        for step in 0..STEPS {
            let (point, left) = (&points[random.random_range(0..points.len())], 1.0 - step as f64 / STEPS as f64);
            let winner = most_likely(&map.fits(point));
            for (at, basis) in map.0.iter_mut().enumerate() {
                let share = FIRST_RATE * left * (-(at.abs_diff(winner) as f64 / (left + 0.1)).powi(2)).exp();
                let along = basis.tr_mul(point);
                let turn = point * along.transpose() * (share / (along.norm() * point.norm()).max(1e-12));
                *basis = orthonormal(&*basis + turn);
            }
        }
        map
    }

    fn fits(&self, point: &Vector) -> Vec<f64> {
        self.0.iter().map(|basis| basis.tr_mul(point).norm()).collect()
    }

    /// The part of the point that lies in the module that fits it best, or second best, and so on.
    pub fn projected(&self, point: &Vector, rank: usize) -> Vector {
        let basis = &self.0[ranking(&self.fits(point))[rank % N_MODULES]];
        basis * basis.tr_mul(point)
    }
}

fn orthonormal(mut basis: Matrix) -> Matrix {
    for at in 0..basis.ncols() {
        let earlier = basis.columns(0, at).into_owned();
        let rest = basis.column(at) - &earlier * earlier.tr_mul(&basis.column(at));
        basis.set_column(at, &(&rest / rest.norm().max(1e-12)));
    }
    basis
}

/// `copies` new codes for each real one, copy by copy, each from a map of the departures from its class's mean.
pub(crate) fn rebuilt(codes: &[Vec<f32>], classes: &[usize], copies: usize, random: &mut Random) -> Vec<Vec<f32>> {
    let mut made = vec![Vec::new(); copies * codes.len()];
    for class in 0..=classes.iter().copied().max().unwrap_or(0) {
        let members: Vec<usize> = (0..codes.len()).filter(|&at| classes[at] == class).collect();
        let point = |&at: &usize| Vector::from_vec(codes[at].iter().copied().map(f64::from).collect());
        let points: Vec<Vector> = members.iter().map(point).collect();
        if points.is_empty() {
            continue;
        }
        let mean = points.iter().sum::<Vector>() / points.len() as f64;
        let departures: Vec<Vector> = points.iter().map(|point| point - &mean).collect();
        let map = Map::organise(&departures, random);
        for (copy, (&at, departure)) in
            (0..copies).flat_map(|copy| std::iter::repeat(copy).zip(members.iter().zip(&departures)))
        {
            made[copy * codes.len() + at] =
                (map.projected(departure, copy) + &mean).iter().map(|&value| value as f32).collect();
        }
    }
    made
}
