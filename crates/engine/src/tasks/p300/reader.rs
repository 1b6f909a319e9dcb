//! What the flashes of a selection say of the keys, and what a decoder learns once one is chosen.

use attune_calibrate::evidence::Evidence;
use attune_calibrate::p300::hidden_keys::{Belief, Chooser, HiddenKeys};
use attune_calibrate::timing::Timing;
use attune_signal::Trial;
use attune_tasks::p300::ALL_KEYS;

use super::params::{CERTAINTY, FEWEST_PLAIN_FLASHES, PLAIN_CERTAINTY};
use super::voters::{Voter, Voters};

/// It works on copies, so the user's decoder is left as it was unless [`Self::teach`] is called.
pub struct Reader {
    /// Of the leading voter, if that can teach itself.
    hidden: Option<Box<HiddenKeys>>,
    /// For any other decoder, and for a calibrated committee with other kinds in it. They then choose the key.
    scores: Option<(Voters, Evidence)>,
    target: usize,
    /// Of the current selection.
    flashes: Vec<(Vec<usize>, Trial)>,
}

impl Reader {
    /// `auc` is how well the calibration's flashes were predicted.
    pub fn new(voters: &mut Voters, target: usize, auc: f64, is_calibrated: bool) -> Self {
        let has_others = voters.seats.iter().any(|(_, voter)| matches!(voter, Voter::Other(_)));
        let hidden = voters.leader().map(|leader| Box::new(HiddenKeys::new(leader.clone(), ALL_KEYS.len())));
        let scores = (hidden.is_none() || (has_others && is_calibrated))
            .then(|| (voters.clone(), Evidence::new(ALL_KEYS.len(), auc)));
        Self { hidden, scores, target, flashes: Vec::new() }
    }

    pub fn certainty(&self) -> f64 {
        if self.scores.is_some() { PLAIN_CERTAINTY } else { CERTAINTY }
    }

    pub fn n_flashes(&self) -> usize {
        self.flashes.len()
    }

    pub fn get_ready(&mut self, n_flashes: usize) {
        self.hidden.iter_mut().for_each(|hidden| hidden.get_ready(n_flashes));
        let voters = self.scores.iter_mut().flat_map(|(voters, _)| &mut voters.seats);
        voters.for_each(|(_, voter)| voter.decoder().get_ready_for(n_flashes));
    }

    pub fn add(&mut self, keys: &[usize], trial: Trial) {
        self.hidden.iter_mut().for_each(|hidden| hidden.add(keys, &trial));
        if let Some((voters, evidence)) = &mut self.scores {
            evidence.add(keys, voters.decode(&trial)[self.target]);
        }
        self.flashes.push((keys.to_vec(), trial));
    }

    pub fn belief(&mut self, mut chooser: impl Chooser, timing: &Timing) -> Option<Belief> {
        let of_leader = self.hidden.as_mut().and_then(|hidden| hidden.belief(&mut chooser, timing));
        let Some((_, evidence)) = &self.scores else { return of_leader };
        (self.flashes.len() >= FEWEST_PLAIN_FLASHES).then_some(())?;
        let marginals = vec![evidence.posterior_given(&chooser(&[]))];
        Some(match of_leader {
            // The others know only the delay that the flashes were cut with.
            Some(belief) if !timing.clone().learn(&belief.timing) => belief,
            of_leader => {
                Belief { marginals, earlier: Vec::new(), timing: of_leader.map_or(Vec::new(), |it| it.timing) }
            }
        })
    }

    /// The chances of the keys have changed.
    pub fn reconsider(&mut self) {
        self.hidden.iter_mut().for_each(|hidden| hidden.reconsider());
    }

    /// The means to keep selections undecided, while the decoder is on its first word.
    pub fn novice(&mut self) -> Option<&mut HiddenKeys> {
        self.hidden.as_deref_mut().filter(|hidden| hidden.decoder().is_novice() && self.scores.is_none())
    }

    /// The current selection was deferred or discarded.
    pub fn forget_flashes(&mut self) {
        self.flashes.clear();
    }

    /// Has the user's decoder learn from the selections that ended in `key`.
    pub fn teach(self, voters: &mut Voters, key: usize, belief: &Belief) {
        let mut n_taught = 0;
        if let (Some(mut hidden), Some(leader)) = (self.hidden, voters.leader()) {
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
