//! The speller's decoder, taken apart so that the members which can teach themselves are at hand.

use attune_calibrate::p300::tolerant::TolerantLda;
use attune_calibrate::{AnyDecoder, pooling};
use attune_signal::Trial;
use attune_store::StoredDecoder;

use crate::tasks::tether::Audited;
use crate::{Result, registry};

#[derive(Clone)]
pub enum Voter {
    SelfTraining(Box<TolerantLda>),
    Other(Box<dyn AnyDecoder>),
}

impl Voter {
    pub fn decoder(&mut self) -> &mut dyn AnyDecoder {
        match self {
            Self::SelfTraining(decoder) => decoder.as_mut(),
            Self::Other(decoder) => decoder.as_mut(),
        }
    }
}

#[derive(Clone)]
pub struct Voters {
    /// Each with its weight, the leading one first.
    pub seats: Vec<(f64, Voter)>,
    is_committee: bool,
}

impl Voters {
    pub fn of(stored: StoredDecoder) -> Result<Self> {
        let seat = |(weight, member): (f64, StoredDecoder)| match TolerantLda::of(&member) {
            Some(tolerant) => Ok((weight, Voter::SelfTraining(Box::new(tolerant?)))),
            None => Ok((weight, Voter::Other(registry::load(&member)?))),
        };
        let members = stored.members();
        let is_committee = members.is_some();
        let mut seats = members.unwrap_or(vec![(1.0, stored)]).into_iter().map(seat).collect::<Result<Vec<_>>>()?;
        // The one without the crowd and the donors leads where it has predicted the user better.
        if let [(first, Voter::SelfTraining(_)), (second, Voter::SelfTraining(_)), ..] = &seats[..]
            && second > first
        {
            seats.swap(0, 1);
        }
        Ok(Self { seats, is_committee })
    }

    pub fn store(&self) -> attune_calibrate::Result<StoredDecoder> {
        let store = |(weight, mut voter): (f64, Voter)| Ok((weight, voter.decoder().store()?));
        let mut members: Vec<_> = self.seats.iter().cloned().map(store).collect::<attune_calibrate::Result<_>>()?;
        Ok(if self.is_committee { StoredDecoder::committee(&members) } else { members.swap_remove(0).1 })
    }

    pub fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let opinion = |(weight, voter): &mut (f64, Voter)| (*weight, voter.decoder().decode_trial(trial));
        let opinions: Vec<_> = self.seats.iter_mut().map(opinion).collect();
        pooling::pool(opinions.iter().map(|(weight, opinion)| (*weight, &opinion[..])))
    }

    pub fn recentre(&mut self, windows: &[Trial]) {
        self.seats.iter_mut().for_each(|(_, voter)| (super::PARAMS.recentre)(voter.decoder(), windows));
    }

    /// The leading voter, if it is one that can teach itself.
    pub fn leader(&mut self) -> Option<&mut TolerantLda> {
        if let (_, Voter::SelfTraining(leader)) = self.seats.first_mut()? { Some(leader) } else { None }
    }
}

impl Audited for Voters {
    fn opinions(&self, trials: &[Trial]) -> Vec<Vec<f64>> {
        let mut leader = self.seats[0].1.clone();
        trials.iter().map(|trial| leader.decoder().decode_trial(trial)).collect()
    }
}
