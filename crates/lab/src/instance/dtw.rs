//! Regularised common spatial patterns from donors' trials that were warped in time onto the user's (Azab et al., 2020).

use attune_calibrate::align::Alignment;
use attune_calibrate::classify::require_each_class;
use attune_calibrate::imagery::pipeline::Front;
use attune_calibrate::{AnyLearner, Job, Pending, Problem, Setup, Visit};
use attune_signal::covariance;
use attune_signal::filter::Filter;
use attune_signal::geometry::{self, Matrix};
use ndarray::Axis;

use super::rcsp;
use crate::Prepared;
use crate::alignment::mdwm::trust;
use crate::examples::thinned;
use crate::history::{History, Refit, Refitting};
use crate::space::{motor_bank, on_covariances};

const BAND_HZ: (f64, f64) = (8.0, 30.0);
/// In samples: a cycle of the slowest rhythm either way.
const MOST_WARP: usize = 16;
const MOST_DONOR_TRIALS: usize = 40;

/// The samples of `signal` along the path on which it is closest to `reference`. Both are channels x samples.
pub fn warped(signal: &Matrix, reference: &Matrix) -> Matrix {
    let (n_channels, len) = signal.shape();
    let sample = |of: &Matrix, at: usize, channel: usize| of.as_slice()[at * n_channels + channel];
    // Only cells near the diagonal are kept, with a border that no path crosses.
    let width = 2 * MOST_WARP + 3;
    let cell = |own: usize, other: usize| own * width + other + MOST_WARP + 1 - own;
    let mut costs = vec![f64::INFINITY; (len + 1) * width];
    costs[cell(0, 0)] = 0.0;
    let before = |own: usize, other: usize| [(own - 1, other - 1), (own - 1, other), (own, other - 1)];
    for own in 1..=len {
        for other in own.saturating_sub(MOST_WARP).max(1)..=(own + MOST_WARP).min(len) {
            let gap = |channel| (sample(signal, own - 1, channel) - sample(reference, other - 1, channel)).powi(2);
            let cheapest = before(own, other).iter().fold(f64::INFINITY, |least, &(a, b)| least.min(costs[cell(a, b)]));
            costs[cell(own, other)] = cheapest + (0..n_channels).map(gap).sum::<f64>().sqrt();
        }
    }
    let (mut path, mut at) = (Vec::new(), (len, len));
    while at.0 > 0 && at.1 > 0 {
        path.push(at.0 - 1);
        let steps = before(at.0, at.1).into_iter();
        at = steps.min_by(|a, b| costs[cell(a.0, a.1)].total_cmp(&costs[cell(b.0, b.1)])).unwrap_or_default();
    }
    path.reverse();
    signal.select_columns(&path)
}

fn power(signal: &Matrix) -> Matrix {
    signal * signal.transpose() / signal.ncols() as f64
}

/// Channels x samples, and the class.
type Signal = (Matrix, usize);

struct Warping {
    setup: Setup,
    front: Front,
    trust: f64,
    donors: Vec<Vec<Signal>>,
}

impl Warping {
    /// A visit's trials in the band, aligned to their own mean covariance.
    fn signals(&self, visit: &Visit) -> Vec<Signal> {
        let filter = Filter::band_pass(2, BAND_HZ.0, BAND_HZ.1, self.setup.rate_hz());
        let filtered = |trial: &attune_signal::Trial| {
            let samples = trial.samples_uv.select(Axis(0), self.front.bank().channels());
            covariance::to_matrix(filter.applied_to(samples.view()).view())
        };
        let signals: Vec<Matrix> = visit.trials.iter().map(filtered).collect();
        let Some(mean) = geometry::euclidean_mean(signals.iter().map(power)) else { return Vec::new() };
        let whitener = geometry::inverse_sqrt(&covariance::loaded(mean, 0.01));
        signals.iter().map(|signal| &whitener * signal).zip(visit.classes.iter().copied()).collect()
    }
}

impl Refit for Warping {
    fn taught<'a>(&'a self, history: &'a History, _: &'a Job) -> Pending<'a, Box<dyn AnyLearner>> {
        Box::pin(async move {
            let own: Vec<Signal> = history.visits().iter().flat_map(|visit| self.signals(visit)).collect();
            require_each_class(&self.setup, own.iter().map(|signal| signal.1), 1)?;
            let transferred = |class: usize| {
                let average = geometry::euclidean_mean(own.iter().filter(|it| it.1 == class).map(|it| &it.0))?;
                // Rhythms cancel in an average, and a faint reference would draw the path to the donor's quiet samples.
                let reference = &average * (average.len() as f64 / average.norm_squared().max(1e-12)).sqrt();
                let trials = self.donors.iter().flatten().filter(|it| it.1 == class);
                let mean = geometry::euclidean_mean(trials.map(|it| power(&warped(&it.0, &reference))))?;
                Some(covariance::loaded(mean, 0.01))
            };
            let donors = [vec![(0..self.setup.classes.len()).filter_map(transferred).collect()]];
            let (setup, trust) = (self.setup.clone(), self.trust);
            let mut learner = on_covariances(self.front.clone(), move |own| rcsp::fit(&setup, own, &donors, trust));
            history.teach(learner.as_mut());
            Ok(learner)
        })
    }
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let front = Front::new(motor_bank(&problem.setup, &[BAND_HZ]), Alignment::Euclidean);
    let mut warping = Warping { setup: problem.setup.clone(), front, trust: trust(problem)?, donors: Vec::new() };
    for (done, donor) in problem.donors.iter().enumerate() {
        job.step("Aligning the donors", done, problem.donors.len())?;
        let signals: Vec<Signal> = donor.visits.iter().flat_map(|visit| warping.signals(visit)).collect();
        warping.donors.push(thinned(&signals, MOST_DONOR_TRIALS, |signal| signal.1));
    }
    Ok(Refitting::boxed(warping))
}
