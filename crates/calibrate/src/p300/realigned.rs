//! Lets a method use donors from a set-up with another delay or sign: it sees the user's trials moved to theirs.

use attune_signal::Trial;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::alignment::Alignment;
use super::toeplitz::CautiousToeplitzLda;
use super::tolerant::TolerantLda;
use super::xdawn::{XdawnDecoder, XdawnTangent};
use crate::{Decoder, Job, Learner, Result};

/// The user's delay and sign are acted on from this probability.
const SURE_ENOUGH: f64 = 0.6;

/// A decoder that can be stored with an alignment, under this kind.
trait Realignable: Decoder {
    const REALIGNED_KIND: &'static str;
}

impl Realignable for XdawnDecoder {
    const REALIGNED_KIND: &'static str = "realigned/1";
}

impl Realignable for CautiousToeplitzLda {
    const REALIGNED_KIND: &'static str = "realigned-toeplitz/1";
}

#[derive(Clone)]
pub struct Realigned<L = XdawnTangent> {
    /// Finds the alignment.
    scout: TolerantLda,
    /// Before any of the user's trials.
    inner: L,
    visits: Vec<Vec<(Trial, Option<usize>)>>,
}

impl<L> Realigned<L> {
    pub fn new(scout: TolerantLda, inner: L) -> Self {
        Self { scout, inner, visits: vec![Vec::new()] }
    }
}

impl<L: Learner<Decoder: Realignable> + Clone> Learner for Realigned<L> {
    type Decoder = RealignedDecoder<L::Decoder>;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        if class.is_some() {
            self.scout.add(trial, class);
        }
        self.visits.last_mut().into_iter().for_each(|visit| visit.push((trial.clone(), class)));
    }

    fn start_visit(&mut self) {
        Learner::start_visit(&mut self.scout);
        self.visits.push(Vec::new());
    }

    async fn fit(&self, job: &Job) -> Result<Self::Decoder> {
        let found = self.scout.against_expectation().filter(|(_, probability)| *probability >= SURE_ENOUGH);
        let mut alignment = found.map(|(alignment, _)| alignment).unwrap_or_default();
        // People differ by this much at one set-up, and the donors cover that.
        if alignment.delay.abs() <= 1 {
            alignment.delay = 0;
        }
        let mut inner = self.inner.clone();
        for (index, visit) in self.visits.iter().enumerate() {
            if index > 0 {
                inner.start_visit();
            }
            visit.iter().for_each(|(trial, class)| inner.add(&undone(trial, alignment), *class));
        }
        Ok(RealignedDecoder { alignment, inner: inner.fit(job).await? })
    }
}

/// The trial as it would have been with no delay and upright. Its first or last sample stands in for what it lacks.
fn undone(trial: &Trial, alignment: Alignment) -> Trial {
    let (samples_uv, delay) = (&trial.samples_uv, alignment.delay * super::epoch::BLOCK as isize);
    let sample = |(channel, at): (usize, usize)| {
        alignment.sign() as f32 * samples_uv[(channel, at.saturating_add_signed(delay).min(samples_uv.ncols() - 1))]
    };
    Trial { samples_uv: Array2::from_shape_fn(samples_uv.dim(), sample), onset_s: trial.onset_s }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct RealignedDecoder<D = XdawnDecoder> {
    alignment: Alignment,
    inner: D,
}

impl<D: Realignable> Decoder for RealignedDecoder<D> {
    const KIND: &'static str = D::REALIGNED_KIND;

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        self.inner.decode(&undone(trial, self.alignment))
    }

    fn start_visit(&mut self) {
        self.inner.start_visit();
    }
}
