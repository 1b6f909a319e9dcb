//! Learning from a speller's own structure, with the wanted keys as hidden variables (after Kindermans et al., 2012
//! and 2014).
//!
//! While the decoder is a novice, a hypothesis is a delay, a sign, and a key or nobody for each undecided selection.
//! Its weight is the likelihood of all their flashes, over every response that a person may have. After that, the
//! response that was taught is held against one selection at a time.

use std::rc::Rc;

use attune_signal::Trial;
use attune_signal::geometry::{Matrix, Vector};

use super::alignment::{Alignment, Chances};
use super::selection::{Selection, Weighed};
use super::subspace::{Subspace, Subspaces};
use super::tolerant::TolerantLda;
use crate::classify::{log_sum_exp, softmax};
use crate::timing::Timing;

const MOST_HYPOTHESES: usize = 600;
/// Hypotheses this far behind the best, in log probability, are dropped.
const HOPELESS: f64 = 14.0;
/// Wider than a decoder's of single flashes, which has no keys to correct it.
const CHANCES: Chances = Chances { spread_s: 0.12, unusual: 0.0, inverted: 0.3 };
const CROWD_CHANCES: Chances = Chances { spread_s: 0.05, unusual: 0.1, inverted: 0.05 };
/// What the usual background counts as, in flashes, against the spread that a selection's own scores show.
const USUAL_FLASHES: f64 = 24.0;

/// For each selection, the key that was watched, if any.
pub type Keys = Vec<Option<usize>>;

/// The chances of each key and, last, of nobody, in the selection that follows these.
pub trait Chooser: FnMut(&[Option<usize>]) -> Vec<f64> {}
impl<F: FnMut(&[Option<usize>]) -> Vec<f64>> Chooser for F {}

/// A selection's flashes, summed for each key as if it were the watched one.
struct Sums {
    /// For each delay, coordinates x keys.
    projected: Vec<Matrix>,
    precisions: Vec<f64>,
    /// For each delay, what the flashes count for: less where their scores spread more than the background's.
    worths: Vec<f64>,
}

struct Hypothesis {
    alignment: Alignment,
    keys: Keys,
    projected: Vector,
    precision: f64,
    log_weight: f64,
}

/// The hypotheses of the undecided selections, each with the chances that it gives the current one.
struct Beam {
    subspaces: Rc<Subspaces>,
    hypotheses: Vec<(Hypothesis, Vec<f64>)>,
}

/// What the flashes so far say.
pub struct Belief {
    /// For each undecided selection and then the current one, the probability of each key and, last, of nobody.
    pub marginals: Vec<Vec<f64>>,
    /// The likeliest hypothesis of the undecided selections.
    pub earlier: Keys,
    /// The current selection's log likelihood at each candidate of the timing. Empty for a novice, who has its own.
    pub timing: Vec<f64>,
}

pub struct HiddenKeys {
    decoder: TolerantLda,
    n_keys: usize,
    undecided: Vec<Selection>,
    current: Selection,
    beam: Option<Beam>,
}

impl HiddenKeys {
    pub fn new(decoder: TolerantLda, n_keys: usize) -> Self {
        Self { decoder, n_keys, undecided: Vec::new(), current: Selection::default(), beam: None }
    }

    /// With the background of every flash, and the response of those that were learnt from.
    pub fn decoder(&self) -> &TolerantLda {
        &self.decoder
    }

    pub fn get_ready(&mut self, n_flashes: usize) {
        self.decoder.get_ready_to_spell(n_flashes);
    }

    pub fn add(&mut self, keys: &[usize], trial: &Trial) {
        let keys = keys.iter().copied().filter(|&key| key < self.n_keys).collect();
        self.current.flashes.push((keys, self.decoder.observe(trial)));
    }

    /// Keeps the current selection as undecided, and starts the next.
    pub fn defer(&mut self) {
        self.undecided.push(std::mem::take(&mut self.current));
        self.beam = None;
    }

    /// Starts the current selection afresh.
    pub fn discard(&mut self) {
        (self.current, self.beam) = (Selection::default(), None);
    }

    /// The chooser's answers have changed.
    pub fn reconsider(&mut self) {
        self.beam = None;
    }

    pub fn forget_oldest(&mut self) {
        self.undecided.drain(..self.undecided.len().min(1));
        self.beam = None;
    }

    /// Learns from the undecided selections and the current one, as far as they are believed, and starts afresh.
    pub fn learn(&mut self, belief: &Belief) {
        self.defer();
        self.decoder.n_chosen_keys += 1;
        for (selection, marginal) in self.undecided.drain(..).zip(&belief.marginals) {
            let watched: f64 = marginal[..self.n_keys].iter().sum();
            for (keys, epoch) in selection.flashes.iter().filter(|_| watched > 1e-6) {
                let lit: f64 = keys.iter().map(|&key| marginal[key]).sum();
                self.decoder.add_chosen(epoch, (lit / watched).min(1.0), watched);
            }
        }
    }

    /// What `chooser` says is kept until the next selection starts. `None` if the background is degenerate.
    pub fn belief(&mut self, mut chooser: impl Chooser, timing: &Timing) -> Option<Belief> {
        let subspaces = self.decoder.subspaces()?;
        if !self.decoder.is_novice() {
            return self.by_template(&subspaces, &chooser(&[]), timing);
        }
        let beam = self.beam.take().filter(|beam| Rc::ptr_eq(&beam.subspaces, &subspaces));
        let beam = beam.unwrap_or_else(|| self.search(subspaces, &mut chooser));
        let sums = Sums::of(&self.current, &beam.subspaces, self.n_keys);
        let weights = softmax(&beam.outcomes(&sums));
        let mut marginals = vec![vec![0.0; self.n_keys + 1]; self.undecided.len() + 1];
        let mut best = (0.0, &beam.hypotheses.first()?.0);
        for ((hypothesis, _), outcomes) in beam.hypotheses.iter().zip(weights.chunks(self.n_keys + 1)) {
            let weight: f64 = outcomes.iter().sum();
            for (marginal, key) in marginals.iter_mut().zip(&hypothesis.keys) {
                marginal[key.unwrap_or(self.n_keys)] += weight;
            }
            marginals[self.undecided.len()].iter_mut().zip(outcomes).for_each(|(sum, outcome)| *sum += outcome);
            best = if weight > best.0 { (weight, hypothesis) } else { best };
        }
        let earlier = best.1.keys.clone();
        self.beam = Some(beam);
        Some(Belief { marginals, earlier, timing: Vec::new() })
    }

    fn by_template(&mut self, subspaces: &Subspaces, chances: &[f64], timing: &Timing) -> Option<Belief> {
        let flashes = self.current.weighed(&subspaces.white_from_raw, self.n_keys);
        let with_chances = |ratios: Vec<f64>| -> Vec<f64> {
            ratios.into_iter().chain([0.0]).zip(chances).map(|(ratio, chance)| ratio + chance.ln()).collect()
        };
        let joint: Vec<Vec<f64>> =
            self.decoder.template()?.key_log_ratios(&flashes).into_iter().map(with_chances).collect();
        let all =
            joint.iter().zip(timing.chances()).flat_map(|(keys, chance)| keys.iter().map(|key| key + chance.ln()));
        let marginal = Matrix::from_vec(chances.len(), joint.len(), softmax(&all.collect::<Vec<f64>>())).column_sum();
        let timing = joint.iter().map(|keys| log_sum_exp(keys)).collect();
        Some(Belief { marginals: vec![marginal.data.into()], earlier: Vec::new(), timing })
    }

    fn search(&self, subspaces: Rc<Subspaces>, chooser: &mut impl Chooser) -> Beam {
        let taught = self.decoder.taught();
        let projected = subspaces.project(&taught);
        let opening = |(alignment, log_chance): (Alignment, f64)| {
            let at = Subspaces::index(alignment);
            let evidence = subspaces.by_delay()[at].evidence(alignment.sign(), &projected[at], taught.precision);
            let (projected, precision) = (projected[at].clone(), taught.precision);
            Hypothesis { alignment, keys: Vec::new(), projected, precision, log_weight: log_chance + evidence }
        };
        let chances = if self.decoder.has_crowd() { CROWD_CHANCES } else { CHANCES };
        let hypotheses: Vec<Hypothesis> = Alignment::all().zip(chances.logs()).map(opening).collect();
        let mut with_chances = |hypothesis: Hypothesis| {
            let chances = chooser(&hypothesis.keys);
            (hypothesis, chances)
        };
        let mut beam = Beam { subspaces, hypotheses: hypotheses.into_iter().map(&mut with_chances).collect() };
        for selection in &self.undecided {
            let hypotheses = beam.continued(&Sums::of(selection, &beam.subspaces, self.n_keys));
            beam.hypotheses = hypotheses.into_iter().map(&mut with_chances).collect();
        }
        beam
    }
}

impl Sums {
    fn of(selection: &Selection, subspaces: &Subspaces, n_keys: usize) -> Self {
        let Weighed { white, contrasts, precisions } = selection.weighed(&subspaces.white_from_raw, n_keys);
        let sums = &white * contrasts;
        let worth = |subspace: &Subspace| {
            ((USUAL_FLASHES + white.ncols() as f64)
                / (USUAL_FLASHES + white.tr_mul(&subspace.direction()).norm_squared()))
            .min(1.0)
        };
        let worths: Vec<f64> = subspaces.by_delay().iter().map(worth).collect();
        let projected = subspaces.by_delay().iter().zip(&worths).map(|(one, worth)| one.project(&sums) * *worth);
        Self { projected: projected.collect(), precisions, worths }
    }
}

impl Beam {
    /// For each hypothesis in turn, its log weight with each key of one more selection and then with nobody.
    fn outcomes(&self, sums: &Sums) -> Vec<f64> {
        let mut outcomes = Vec::with_capacity(self.hypotheses.len() * (sums.precisions.len() + 1));
        for (hypothesis, chances) in &self.hypotheses {
            let ratios = hypothesis.log_ratios(&self.subspaces, sums).into_iter().chain([0.0]);
            outcomes.extend(ratios.zip(chances).map(|(ratio, chance)| hypothesis.log_weight + ratio + chance.ln()));
        }
        outcomes
    }

    /// The best hypotheses that take in one more selection.
    fn continued(&self, sums: &Sums) -> Vec<Hypothesis> {
        let (outcomes, n_keys) = (self.outcomes(sums), sums.precisions.len());
        let best = outcomes.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut kept: Vec<usize> = (0..outcomes.len()).filter(|&at| outcomes[at] > best - HOPELESS).collect();
        kept.sort_by(|&a, &b| outcomes[b].total_cmp(&outcomes[a]));
        let hypothesis = |at: usize| {
            let (before, key) =
                (&self.hypotheses[at / (n_keys + 1)].0, Some(at % (n_keys + 1)).filter(|&key| key < n_keys));
            let (projected, precision) =
                key.map_or_else(|| (before.projected.clone(), before.precision), |key| before.with(sums, key));
            let keys = before.keys.iter().copied().chain([key]).collect();
            Hypothesis { alignment: before.alignment, keys, projected, precision, log_weight: outcomes[at] }
        };
        kept.into_iter().take(MOST_HYPOTHESES).map(hypothesis).collect()
    }
}

impl Hypothesis {
    /// Its projected sum and its precision, if this key was watched in one more selection.
    fn with(&self, sums: &Sums, key: usize) -> (Vector, f64) {
        let at = Subspaces::index(self.alignment);
        (&self.projected + sums.projected[at].column(key), self.precision + sums.worths[at] * sums.precisions[key])
    }

    /// For each key, how much likelier one more selection is if it is watched than if none is.
    fn log_ratios(&self, subspaces: &Subspaces, sums: &Sums) -> Vec<f64> {
        let (subspace, sign) = (&subspaces.by_delay()[Subspaces::index(self.alignment)], self.alignment.sign());
        let before = subspace.evidence(sign, &self.projected, self.precision);
        let log_ratio = |(projected, precision)| subspace.evidence(sign, &projected, precision) - before;
        (0..sums.precisions.len()).map(|key| log_ratio(self.with(sums, key))).collect()
    }
}
