//! What the flashes of a selection say of the keys, and what a decoder learns once one is chosen.

use attune_calibrate::evidence::Evidence;
use attune_calibrate::p300::hidden_keys::{Belief, Chooser, HiddenKeys};
use attune_signal::Trial;
use attune_tasks::p300::ALL_KEYS;

use super::params::{CERTAINTY, PLAIN_CERTAINTY};
use super::voters::{Voter, Voters};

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
        voters: Voters,
        target: usize,
        evidence: Evidence,
    },
}

impl Reader {
    /// `auc` is how well the calibration's flashes were predicted.
    pub fn new(voters: &mut Voters, target: usize, auc: f64, is_calibrated: bool) -> Self {
        let has_others = voters.seats.iter().any(|(_, voter)| matches!(voter, Voter::Other(_)));
        let way = match voters.leader().filter(|_| !(has_others && is_calibrated)) {
            Some(leader) => Way::HiddenKeys(Box::new(HiddenKeys::new(leader.clone(), ALL_KEYS.len()))),
            None => Way::Scores { voters: voters.clone(), target, evidence: Evidence::new(ALL_KEYS.len(), auc) },
        };
        Self { way, flashes: Vec::new() }
    }

    pub fn certainty(&self) -> f64 {
        if matches!(self.way, Way::HiddenKeys(_)) { CERTAINTY } else { PLAIN_CERTAINTY }
    }

    pub fn n_flashes(&self) -> usize {
        self.flashes.len()
    }

    pub fn add(&mut self, keys: &[usize], trial: Trial) {
        match &mut self.way {
            Way::HiddenKeys(hidden) => hidden.add(keys, &trial),
            Way::Scores { voters, target, evidence } => evidence.add(keys, voters.decode(&trial)[*target]),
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
    pub fn teach(mut self, voters: &mut Voters, key: usize, belief: &Belief) {
        let mut n_taught = 0;
        if let (Way::HiddenKeys(hidden), Some(leader)) = (&mut self.way, voters.leader()) {
            hidden.learn(belief);
            *leader = hidden.decoder().clone();
            n_taught = 1;
        }
        for (_, voter) in voters.seats.iter_mut().skip(n_taught) {
            for (keys, trial) in &self.flashes {
                match voter {
                    Voter::SelfTraining(tolerant) => tolerant.learn_chosen(trial, f64::from(keys.contains(&key))),
                    Voter::Other(other) => drop(other.decode_trial(trial)),
                }
            }
        }
    }
}
