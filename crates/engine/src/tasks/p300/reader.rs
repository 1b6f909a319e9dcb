//! What the flashes of a selection say of the keys, and what a decoder learns once one is chosen.

use attune_calibrate::AnyDecoder;
use attune_calibrate::evidence::Evidence;
use attune_calibrate::p300::hidden_keys::{Belief, Chooser, HiddenKeys};
use attune_calibrate::p300::tolerant::TolerantLda;
use attune_signal::Trial;
use attune_tasks::p300::ALL_KEYS;

/// It works on a copy, so the user's decoder is left as it was unless [`Self::teach`] is called.
pub struct Reader {
    way: Way,
    /// Of the current selection.
    flashes: Vec<(Vec<usize>, Trial)>,
}

enum Way {
    HiddenKeys(Box<HiddenKeys>),
    /// For any other decoder, and for a calibrated committee with other kinds in it.
    Scores {
        decoder: Box<dyn AnyDecoder>,
        target: usize,
        evidence: Evidence,
    },
}

fn as_tolerant(decoder: &mut dyn AnyDecoder) -> Option<&mut TolerantLda> {
    decoder.as_any()?.downcast_mut()
}

/// The leading voter, if it is one that can teach itself.
pub fn leader(decoder: &mut dyn AnyDecoder) -> Option<&mut TolerantLda> {
    as_tolerant(decoder.voting_decoders().into_iter().next()?)
}

impl Reader {
    /// `auc` is how well the calibration's flashes were predicted.
    pub fn new(decoder: &mut dyn AnyDecoder, target: usize, auc: f64, is_calibrated: bool) -> Self {
        let has_others = decoder.voting_decoders().into_iter().any(|voter| as_tolerant(voter).is_none());
        let way = match leader(decoder).filter(|_| !(has_others && is_calibrated)) {
            Some(leader) => Way::HiddenKeys(Box::new(HiddenKeys::new(leader.clone(), ALL_KEYS.len()))),
            None => Way::Scores { decoder: decoder.fork(), target, evidence: Evidence::new(ALL_KEYS.len(), auc) },
        };
        Self { way, flashes: Vec::new() }
    }

    /// The probability at which its leading key is chosen. Plain scores come with a rougher model, and need more.
    pub fn certainty(&self) -> f64 {
        if matches!(self.way, Way::HiddenKeys(_)) { 0.94 } else { 0.98 }
    }

    pub fn n_flashes(&self) -> usize {
        self.flashes.len()
    }

    pub fn add(&mut self, keys: &[usize], trial: Trial) {
        match &mut self.way {
            Way::HiddenKeys(hidden) => hidden.add(keys, &trial),
            Way::Scores { decoder, target, evidence } => evidence.add(keys, decoder.decode_trial(&trial)[*target]),
        }
        self.flashes.push((keys.to_vec(), trial));
    }

    pub fn belief(&mut self, mut chooser: impl Chooser) -> Option<Belief> {
        match &mut self.way {
            Way::HiddenKeys(hidden) => hidden.belief(chooser),
            Way::Scores { evidence, .. } => {
                Some(Belief { marginals: vec![evidence.posterior_given(&chooser(&[]))], earlier: Vec::new() })
            }
        }
    }

    /// The chances of the keys have changed.
    pub fn reconsider(&mut self) {
        if let Way::HiddenKeys(hidden) = &mut self.way {
            hidden.reconsider();
        }
    }

    /// The means to keep selections undecided, while the decoder is on its first word.
    pub fn novice(&mut self) -> Option<&mut HiddenKeys> {
        match &mut self.way {
            Way::HiddenKeys(hidden) if hidden.decoder().is_novice() => Some(hidden),
            _ => None,
        }
    }

    /// The current selection was deferred or discarded.
    pub fn forget_flashes(&mut self) {
        self.flashes.clear();
    }

    /// Has the user's decoder learn from the selections that ended in `key`.
    pub fn teach(mut self, decoder: &mut dyn AnyDecoder, key: usize, belief: &Belief) {
        let mut n_taught = 0;
        if let (Way::HiddenKeys(hidden), Some(leader)) = (&mut self.way, leader(decoder)) {
            hidden.learn(belief);
            *leader = hidden.decoder().clone();
            n_taught = 1;
        }
        for voter in decoder.voting_decoders().into_iter().skip(n_taught) {
            for (keys, trial) in &self.flashes {
                match as_tolerant(voter) {
                    Some(tolerant) => tolerant.learn_chosen(trial, f64::from(keys.contains(&key))),
                    None => drop(voter.decode_trial(trial)),
                }
            }
        }
    }
}
