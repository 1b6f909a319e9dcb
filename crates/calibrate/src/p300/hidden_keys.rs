//! Learning from a speller's own structure, with the wanted keys as hidden variables (after Kindermans et al., 2012
//! and 2014).
//!
//! A hypothesis is a delay, a sign, and a key or nobody for each undecided selection. Each hypothesis has the linear classifier
//! that its labels would train, and gains or loses by how well that classifier's scores pick out a key in the next
//! selection. No selection is scored by a classifier that has learnt from it, so noise cannot confirm itself.

use std::rc::Rc;

use attune_signal::Trial;
use attune_signal::geometry::{Matrix, Vector};

use super::alignment::{Alignment, Chances};
use super::subspace::Subspaces;
use super::tolerant::TolerantLda;
use crate::classify::softmax;

const MOST_HYPOTHESES: usize = 600;
/// Hypotheses this far behind the best, in log probability, are dropped.
const HOPELESS: f64 = 14.0;
/// Neighbouring flashes share signal, so each says a little less than it would alone.
const FLASH_WORTH: f64 = 0.85;
const LOWEST_LEVEL: f64 = 0.5;
/// Wider than a decoder's of single flashes, which has no keys to correct it.
const CHANCES: Chances = Chances { spread_s: 0.12, unusual: 0.0, inverted: 0.3 };

/// For each selection, the key that was watched, if any.
pub type Keys = Vec<Option<usize>>;

/// The chances of each key and, last, of nobody, in the selection that follows these.
pub trait Chooser: FnMut(&[Option<usize>]) -> Vec<f64> {}
impl<F: FnMut(&[Option<usize>]) -> Vec<f64>> Chooser for F {}

#[derive(Clone, Default)]
struct Selection {
    flashes: Vec<(Vec<usize>, Matrix)>,
}

/// A selection's flashes, summed for each key as if it were the watched one.
struct Sums {
    /// For each delay, coordinates x keys.
    projected: Vec<Matrix>,
    precisions: Vec<f64>,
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
    pub fn belief(&mut self, mut chooser: impl Chooser) -> Option<Belief> {
        let subspaces = self.decoder.subspaces()?;
        let beam = self.beam.take().filter(|beam| Rc::ptr_eq(&beam.subspaces, &subspaces));
        let beam = beam.unwrap_or_else(|| self.search(subspaces, &mut chooser));
        let sums = self.current.sums(&beam.subspaces, self.n_keys);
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
        Some(Belief { marginals, earlier })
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
        let hypotheses: Vec<Hypothesis> = Alignment::all().zip(CHANCES.logs()).map(opening).collect();
        let mut with_chances = |hypothesis: Hypothesis| {
            let chances = chooser(&hypothesis.keys);
            (hypothesis, chances)
        };
        let mut beam = Beam { subspaces, hypotheses: hypotheses.into_iter().map(&mut with_chances).collect() };
        for selection in &self.undecided {
            let hypotheses = beam.continued(&selection.sums(&beam.subspaces, self.n_keys));
            beam.hypotheses = hypotheses.into_iter().map(&mut with_chances).collect();
        }
        beam
    }
}

impl Selection {
    fn sums(&self, subspaces: &Subspaces, n_keys: usize) -> Sums {
        let len = subspaces.white_from_raw.ncols();
        let mut epochs = Matrix::from_fn(len, self.flashes.len(), |row, flash| self.flashes[flash].1[row]);
        let mean = epochs.column_mean();
        epochs.column_iter_mut().for_each(|mut epoch| epoch -= &mean);
        let white = &subspaces.white_from_raw * epochs;
        let weight = |norm_squared: f64| FLASH_WORTH / (norm_squared / len as f64).max(LOWEST_LEVEL);
        let weights: Vec<f64> = white.column_iter().map(|epoch| weight(epoch.norm_squared())).collect();
        let total = weights.iter().sum::<f64>().max(1e-12);
        let mut labels = Matrix::zeros(self.flashes.len(), n_keys);
        for (flash, (keys, _)) in self.flashes.iter().enumerate() {
            keys.iter().for_each(|&key| labels[(flash, key)] = weights[flash]);
        }
        let lit: Vec<f64> = labels.column_iter().map(|column| column.sum()).collect();
        let centred = labels.map_with_location(|flash, key, label| label - weights[flash] * lit[key] / total);
        let sums = white * centred;
        Sums {
            projected: subspaces.by_delay().iter().map(|subspace| subspace.project(&sums)).collect(),
            precisions: lit.iter().map(|lit| (lit * (1.0 - lit / total)).max(0.0)).collect(),
        }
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
            let (mut projected, mut precision) = (before.projected.clone(), before.precision);
            if let Some(key) = key {
                projected += sums.projected[Subspaces::index(before.alignment)].column(key);
                precision += sums.precisions[key];
            }
            let keys = before.keys.iter().copied().chain([key]).collect();
            Hypothesis { alignment: before.alignment, keys, projected, precision, log_weight: outcomes[at] }
        };
        kept.into_iter().take(MOST_HYPOTHESES).map(hypothesis).collect()
    }
}

impl Hypothesis {
    /// For each key, how much likelier this hypothesis's classifier finds its summed scores if it is watched than if none is.
    fn log_ratios(&self, subspaces: &Subspaces, sums: &Sums) -> Vec<f64> {
        let at = Subspaces::index(self.alignment);
        let subspace = &subspaces.by_delay()[at];
        let classifier = subspace.posterior(self.alignment.sign(), &self.projected, self.precision);
        let (mut power, mut doubt) = (1e-12, 0.0);
        for (weight, own) in classifier.iter().zip(&subspace.powers) {
            power += weight * weight * own;
            doubt += (weight * own).powi(2) / (1.0 + self.precision * own);
        }
        // The variance of the separation that the classifier will really have.
        let doubt = doubt / power;
        let log_ratio = |(score, precision): (&f64, &f64)| {
            let spread = 1.0 + precision * doubt;
            (score - 0.5 * precision * power + 0.5 * doubt * score * score / power) / spread - 0.5 * spread.ln()
        };
        sums.projected[at].tr_mul(&classifier).iter().zip(&sums.precisions).map(log_ratio).collect()
    }
}
