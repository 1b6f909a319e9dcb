//! Block-Toeplitz discriminant analysis that finds the response's delay and sign as it learns.

use std::cell::OnceCell;
use std::rc::Rc;

use attune_signal::Trial;
use attune_signal::geometry::{Matrix, Vector};
use attune_store::StoredDecoder;
use serde::{Deserialize, Serialize};

use super::TARGET_SHARE;
use super::alignment::{Alignment, Chances};
use super::epoch::{self, Epocher};
use super::expectation::Expectation;
use super::noise::{Contrast, Noise};
use super::subspace::{Subspaces, Taught};
use super::template::{GRID, Template};
use crate::timing::Grid;
use crate::{Decoder, Job, Learner, Loader, Problem, Result};

/// The background and the guessed labels are forgotten over this many epochs, so cued ones never drown.
const MEMORY_EPOCHS: f64 = 1000.0;
const CARRIED_EPOCHS: f64 = 200.0;
/// The same for the flashes of chosen keys, whose labels are nearly as good as cued ones.
const CHOSEN_EPOCHS: f64 = 3000.0;
/// The subspaces take a while, so they wait until the epochs have doubled, within these bounds.
const SUBSPACE_WAITS: (usize, usize) = (12, 300);
const RECENT_EPOCHS: f64 = 100.0;
const LONGEST_SOLVING_WAIT: usize = 30;
/// A quiet epoch says no more than one with this share of the usual noise.
const LOWEST_LEVEL: f64 = 0.3;
/// The separation of the classes, in deviations, that is assumed when guessing at labels; and the most that is believed.
const USUAL_SEPARATION: f64 = 1.6;
const MOST_SEPARATION: f64 = 3.0;
const GUESS_WEIGHT: f64 = 0.7;
/// With no label at all, the crowd is a better guide than its own guesses.
const UNTAUGHT_GUESS_WEIGHT: f64 = 0.15;
/// Responses, and the markers of wireless headsets, come 20 ms early or late: this share of an epoch's sample.
const JITTER: f64 = 0.64;
/// In targets: fewer cued ones are no calibration, and a first word gives about this many chosen ones.
const FEWEST_CUED: f64 = 10.0;
const FIRST_WORD: f64 = 60.0;
/// A strong response needs few flashes, so its first word ends with this many keys.
const FIRST_WORD_KEYS: usize = 5;
/// No first word ends sooner.
const FIRST_KEY_EPOCHS: usize = 60;

struct Solution {
    subspaces: Rc<Subspaces>,
    mean: Vector,
    /// Whitened and of unit length, for a response that is on time, early and late; each with its probability.
    directions: [(Vector, f64); 3],
    separation: f64,
}

/// Both learner and decoder, since it learns from every epoch in the same way.
#[derive(Clone, Serialize, Deserialize)]
pub struct TolerantLda {
    target: usize,
    epocher: Epocher,
    expectation: Expectation,
    noise: Noise,
    cued: Contrast,
    chosen: Contrast,
    guessed: Contrast,
    n_seen: usize,
    pub(super) n_chosen_keys: usize,
    /// The background that the subspaces are for, and the count of epochs at which it is next replaced.
    settled_noise: (Noise, usize),
    /// With labels to go by, and without. Clones share them, so that a learner's decoders work them out once.
    #[serde(skip)]
    subspaces: Rc<[OnceCell<Option<Rc<Subspaces>>>; 2]>,
    #[serde(skip)]
    solution: Option<(usize, Rc<Solution>)>,
    #[serde(skip)]
    template: Option<Rc<Template>>,
    /// With the number of epochs that it stands for.
    #[serde(skip)]
    recent_mean: Option<(Vector, f64)>,
}

impl TolerantLda {
    /// Reads the form that had no crowd.
    pub const FIRST_FORM: Loader = Loader { kind: "tolerant/1", load: |state| Ok(Box::new(Self::load_first(state)?)) };

    /// `None` if it is of another kind.
    pub fn of(stored: &StoredDecoder) -> Option<Result<Self>> {
        match stored.kind.as_str() {
            Self::KIND => Some(Self::load(&stored.state)),
            kind => (kind == Self::FIRST_FORM.kind).then(|| Self::load_first(&stored.state)),
        }
    }

    fn load_first(state: &[u8]) -> Result<Self> {
        let (target, epocher, expected, noise, [cued, chosen, guessed], n_seen, n_chosen_keys, settled_noise) =
            crate::method::read::<(_, _, _, _, [Contrast; 3], _, _, _)>(state)?;
        let (expectation, (subspaces, solution, template, recent_mean)) =
            (Expectation::without_crowd(expected), Default::default());
        Ok(Self {
            target,
            epocher,
            expectation,
            noise,
            cued,
            chosen,
            guessed,
            n_seen,
            n_chosen_keys,
            settled_noise,
            subspaces,
            solution,
            template,
            recent_mean,
        })
    }

    pub fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        let (target, epocher) = (super::target(&problem.setup)?, Epocher::new(&problem.setup)?);
        let expectation = Expectation::new(problem, &epocher, target, job)?;
        let (noise, nothing) = (expectation.background.clone(), Contrast::empty(epocher.shape()));
        Ok(Self {
            target,
            epocher,
            expectation,
            settled_noise: (noise.clone(), SUBSPACE_WAITS.0),
            noise,
            cued: nothing.clone(),
            chosen: nothing.clone(),
            guessed: nothing,
            n_seen: 0,
            n_chosen_keys: 0,
            subspaces: Rc::default(),
            solution: None,
            template: None,
            recent_mean: None,
        })
    }

    /// Whether it has had neither a calibration nor a first word.
    pub fn is_novice(&self) -> bool {
        self.n_chosen_keys < FIRST_WORD_KEYS
            && Contrast::precision(&[&self.cued]) < FEWEST_CUED
            && Contrast::precision(&[&self.cued, &self.chosen]) < FIRST_WORD
    }

    /// How the user's response lies against the textbook's, and the probability of that. `None` before any label.
    pub fn alignment(&self) -> Option<(Alignment, f64)> {
        // Decoding does well to expect the usual, but a report should rest on the signal alone.
        let (alignment, probability) =
            self.likeliest(Chances { unusual: 1.0, inverted: 0.5, ..self.expectation.chances() })?;
        Some((alignment.then(self.expectation.donors.unwrap_or_default()), probability))
    }

    /// The same against the donors', if there are any.
    pub(super) fn against_expectation(&self) -> Option<(Alignment, f64)> {
        self.likeliest(self.expectation.chances())
    }

    fn likeliest(&self, chances: Chances) -> Option<(Alignment, f64)> {
        let taught = Some(self.taught()).filter(|taught| taught.precision > 0.0)?;
        let estimate = self.subspaces()?.estimate(&taught, &chances.logs());
        Some((estimate.alignment, estimate.probability))
    }

    /// Learns from a flash of a selection that ended in a key. `belief` is the probability that it lit that key.
    pub fn learn_chosen(&mut self, trial: &Trial, belief: f64) {
        let epoch = self.observe(trial);
        self.add_chosen(&epoch, belief, 1.0);
    }

    pub(super) fn add_chosen(&mut self, epoch: &Matrix, belief: f64, weight: f64) {
        self.chosen.discount_to(CHOSEN_EPOCHS);
        self.chosen.add(epoch, belief, weight * epoch::reliability(epoch));
        (self.solution, self.template) = (None, None);
    }

    /// Takes the trial into the scales and the background.
    pub(super) fn observe(&mut self, trial: &Trial) -> Matrix {
        let epoch = epoch::tempered(self.epocher.epoch(trial));
        self.noise.weight = self.noise.weight.min(MEMORY_EPOCHS);
        self.noise.add(&epoch, epoch::reliability(&epoch));
        self.n_seen += 1;
        if self.n_seen >= self.settled_noise.1 {
            self.renew_background(0);
        }
        epoch
    }

    fn renew_background(&mut self, least_wait: usize) {
        let due = self.n_seen + self.n_seen.clamp(SUBSPACE_WAITS.0, SUBSPACE_WAITS.1).max(least_wait);
        (self.settled_noise, self.subspaces, self.template) = ((self.noise.clone(), due), Rc::default(), None);
    }

    /// [`Decoder::get_ready`] for a speller, in which a chosen key may end the guessing at any look.
    pub fn get_ready_to_spell(&mut self, n_flashes: usize) {
        self.get_ready(n_flashes);
        if !self.is_novice() {
            self.template();
        } else if self.n_seen >= FIRST_KEY_EPOCHS {
            self.subspaces_for(false);
        }
    }

    pub(super) fn subspaces(&self) -> Option<Rc<Subspaces>> {
        self.subspaces_for(self.is_guessing())
    }

    fn subspaces_for(&self, is_guessing: bool) -> Option<Rc<Subspaces>> {
        let noise = &self.settled_noise.0;
        let new = || Subspaces::new(&self.expectation.family(noise, is_guessing), noise).map(Rc::new);
        self.subspaces[usize::from(is_guessing)].get_or_init(new).clone()
    }

    pub(super) fn has_crowd(&self) -> bool {
        self.expectation.has_crowd()
    }

    /// Whether it has no label to go by.
    fn is_guessing(&self) -> bool {
        Contrast::precision(&[&self.cued]) == 0.0 && self.is_novice()
    }

    pub(super) fn template(&mut self) -> Option<Rc<Template>> {
        if self.template.is_none() {
            let subspaces = self.subspaces()?;
            let estimate = subspaces.estimate(&self.taught(), &self.expectation.chances().logs());
            self.template = Template::new(&estimate, &subspaces.white_from_raw, self.epocher.shape().0).map(Rc::new);
        }
        self.template.clone()
    }

    /// By cues and chosen keys, and not by its own guesses.
    pub(super) fn taught(&self) -> Taught {
        self.taught_by(&self.cued.joined(&self.chosen))
    }

    fn taught_by(&self, contrast: &Contrast) -> Taught {
        let (n_channels, len) = self.epocher.shape();
        match contrast.difference() {
            Some((difference, precision)) => Taught { sum: flat(&difference) * precision, precision },
            None => Taught { sum: Vector::zeros(n_channels * len), precision: 0.0 },
        }
    }

    fn solve(&self) -> Option<Solution> {
        let (subspaces, contrast) = (self.subspaces()?, self.cued.joined(&self.chosen).joined(&self.guessed));
        let white = subspaces.estimate(&self.taught_by(&contrast), &self.expectation.chances().logs()).white;
        let (n_channels, len) = self.epocher.shape();
        let response = subspaces.white_from_raw.solve_lower_triangular(&white)?;
        let response = Matrix::from_column_slice(n_channels, len, response.as_slice());
        let directions = [(0, 0.5), (-1, 0.25), (1, 0.25)].map(|(delay, probability)| {
            let moved = &response * (1.0 - JITTER) + Alignment { delay, is_inverted: false }.apply(&response) * JITTER;
            let direction = subspaces.whitened(&flat(&moved));
            (&direction / direction.norm().max(1e-12), probability)
        });
        Some(Solution {
            subspaces,
            mean: flat(&contrast.mean(10.0)),
            directions,
            separation: white.norm().min(MOST_SEPARATION),
        })
    }

    fn current_solution(&mut self) -> Option<Rc<Solution>> {
        if self.solution.as_ref().is_none_or(|(due, _)| self.n_seen >= *due) {
            let due = self.n_seen + (self.n_seen / 4).clamp(1, LONGEST_SOLVING_WAIT);
            self.solution = self.solve().map(|solution| (due, Rc::new(solution)));
        }
        self.solution.as_ref().map(|(_, solution)| solution.clone())
    }
}

/// Columns end to end.
fn flat(epoch: &Matrix) -> Vector {
    Vector::from_column_slice(epoch.as_slice())
}

impl Decoder for TolerantLda {
    const KIND: &'static str = "tolerant/2";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let epoch = self.observe(trial);
        let Some(solution) = self.current_solution() else { return super::probabilities(0.0, self.target) };
        let white = solution.subspaces.whitened(&(flat(&epoch) - &solution.mean));
        let level = (white.norm_squared() / white.len() as f64).max(LOWEST_LEVEL);
        let log_ratio = |direction: &Vector, separation: f64| {
            separation * (direction.dot(&white) - separation * (0.5 - TARGET_SHARE)) / level
        };
        let guess = super::probabilities(log_ratio(&solution.directions[0].0, USUAL_SEPARATION), self.target);
        self.guessed.discount_to(MEMORY_EPOCHS);
        let weight = if self.has_crowd() && self.is_guessing() { UNTAUGHT_GUESS_WEIGHT } else { GUESS_WEIGHT };
        self.guessed.add(&epoch, guess[self.target], weight * epoch::reliability(&epoch));
        let at_delay = |(direction, share): &(Vector, f64)| share * log_ratio(direction, solution.separation).exp();
        super::probabilities(solution.directions.iter().map(at_delay).sum::<f64>().ln(), self.target)
    }

    fn get_ready(&mut self, n_trials: usize) {
        if self.n_seen + n_trials >= self.settled_noise.1 {
            self.renew_background(n_trials + 1);
        }
        self.subspaces();
    }

    fn timing_evidence(&mut self, trial: &Trial) -> Option<(Grid, Vec<f64>)> {
        let template = (!self.is_novice()).then(|| self.template())?.filter(|template| template.is_clear())?;
        let subspaces = self.subspaces()?;
        // The response to every flash moves and turns over too, so only today's mean will do.
        let epoch = flat(&epoch::tempered(self.epocher.clone().epoch(trial)));
        let (mean, count) = self.recent_mean.get_or_insert_with(|| (epoch.clone(), 0.0));
        *count = (*count + 1.0).min(RECENT_EPOCHS);
        *mean += (&epoch - &*mean) / *count;
        let white = subspaces.whitened(&(epoch - &*mean));
        let level = (white.norm_squared() / white.len() as f64).max(LOWEST_LEVEL);
        Some((GRID, template.flash_evidence(&(white / level.sqrt()))))
    }

    fn start_visit(&mut self) {
        self.epocher.start_visit();
        self.noise.weight = self.noise.weight.min(CARRIED_EPOCHS);
        self.guessed.discount_to(CARRIED_EPOCHS);
        self.settled_noise.1 = self.settled_noise.1.min(self.n_seen + CARRIED_EPOCHS as usize / 2);
    }
}

impl Learner for TolerantLda {
    type Decoder = Self;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        match class {
            Some(class) => {
                let epoch = self.observe(trial);
                self.cued.add(&epoch, f64::from(class == self.target), epoch::reliability(&epoch));
            }
            None => drop(self.decode(trial)),
        }
    }

    fn start_visit(&mut self) {
        Decoder::start_visit(self);
    }

    async fn fit(&self, _: &Job) -> Result<Self> {
        Ok(Self { solution: None, template: None, ..self.clone() })
    }
}
