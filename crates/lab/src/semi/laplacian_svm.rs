//! Transferred common spatial filters with a Laplacian support vector machine (Zhao et al., 2019).

use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::imagery::pipeline::Sample;
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::random::seeded;
use attune_signal::score::most_likely;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::Algorithm;
use super::tsvm::smooth_svm;
use crate::alignment::some_donor_samples;
use crate::clusters::k_means;
use crate::examples::{DONORS_WORTH, balanced, columns, thinned, worth};
use crate::filtered::{self, Filtered};
use crate::kernel::{laplacian, squared_distances};
use crate::least_squares::with_bias;
use crate::space::motor_front;
use crate::{Own, Prepared};

/// Each donor's filters are fitted this often, each time on a random half of their trials.
const N_DRAWS: usize = 8;
const FILTERS_PER_DRAW: usize = 2;
/// For each band and class.
const N_KEPT: usize = 2;
/// Of each class, over all donors.
const MOST_TRIALS: usize = 100;
/// Of the graph of the user's trials.
const SMOOTHNESS: f64 = 1.0;

/// The filter in the middle of each of `count` clusters. A filter and its negative are the same.
pub fn representatives(filters: &[Vector], count: usize) -> Matrix {
    let points: Vec<Vector> = filters
        .iter()
        .map(|filter| geometry::vectorise(&(filter * filter.transpose())) / filter.norm_squared())
        .collect();
    let middle = |members: &Vec<usize>| {
        let cluster = columns(members.iter().map(|&at| &points[at]));
        filters[members[most_likely((-squared_distances(&cluster, &cluster.column_mean())).as_slice())]].normalize()
    };
    columns(&k_means(&points, count).iter().map(middle).collect::<Vec<Vector>>()).transpose()
}

/// Fits the examples, with scores that change little between neighbours among `points`.
pub fn machine(examples: &[Example], points: &[Vector], n_classes: usize) -> Linear {
    let roughness = (points.len() > 1).then(|| {
        let inputs = columns(&points.iter().map(with_bias).collect::<Vec<Vector>>());
        geometry::congruence(&inputs, &laplacian(&columns(points))) * SMOOTHNESS
    });
    smooth_svm(examples, n_classes, roughness.as_ref())
}

/// All that it needs of the donors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    filters: Vec<Matrix>,
    /// Log powers behind those, and their classes.
    trials: Vec<(Vector, usize)>,
}

impl Source {
    /// Each donor has every class.
    pub fn new(donors: &[Vec<Sample>], n_classes: usize, seed: u64) -> Self {
        let (mut random, mut found) = (seeded(seed), vec![Vec::new(); donors[0][0].covariances.len()]);
        for donor in donors.iter().flat_map(|donor| [donor; N_DRAWS]) {
            let mut half = thinned(donor, 1, |sample| sample.class.unwrap_or(0));
            half.extend(donor.iter().filter(|_| random.random()).cloned());
            for (found, filters) in found.iter_mut().zip(filtered::filters(&half, n_classes, FILTERS_PER_DRAW)) {
                found.extend(filters.row_iter().map(|filter| filter.transpose()));
            }
        }
        let filters: Vec<Matrix> = found.iter().map(|found| representatives(found, N_KEPT * n_classes)).collect();
        let examples = thinned(&filtered::examples(&filters, &donors.concat()), MOST_TRIALS, |it| it.class);
        Self { trials: examples.into_iter().map(|it| (it.features, it.class)).collect(), filters }
    }

    pub fn fit(&self, own: &Own, n_classes: usize) -> Filtered {
        let Own { labelled, mut unlabelled } = filtered::behind(&self.filters, &filtered::samples(own));
        unlabelled.extend(labelled.iter().map(|example| example.features.clone()));
        let donors = self.trials.iter().map(|(features, class)| Example::new(features.clone(), *class)).collect();
        let examples = [worth(balanced(donors), DONORS_WORTH), labelled].concat();
        Filtered { filters: self.filters.clone(), model: machine(&examples, &unlabelled, n_classes) }
    }
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let donors = some_donor_samples(&motor_front(problem)?, problem, job)?;
    Algorithm::LaplacianSvm(Source::new(&donors, problem.setup.classes.len(), problem.seed)).prepare(problem)
}
