//! The members' decoders, with their weights.

use attune_calibrate::timing::Grid;
use attune_calibrate::{AnyDecoder, Decoder, pooling};
use attune_signal::Trial;
use attune_signal::order::ranking;
use attune_store::StoredDecoder;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::registry;

#[derive(Clone)]
pub struct CommitteeDecoder(Vec<(f64, Box<dyn AnyDecoder>)>);

impl CommitteeDecoder {
    pub(super) fn new(members: Vec<(f64, Box<dyn AnyDecoder>)>) -> Self {
        let total: f64 = members.iter().map(|(weight, _)| weight).sum();
        Self(members.into_iter().map(|(weight, decoder)| (weight / total, decoder)).collect())
    }

    fn by_weight(&self) -> Vec<usize> {
        ranking(&Vec::from_iter(self.0.iter().map(|(weight, _)| *weight)))
    }
}

impl Decoder for CommitteeDecoder {
    const KIND: &'static str = StoredDecoder::COMMITTEE;

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let opinions: Vec<_> =
            self.0.iter_mut().map(|(weight, decoder)| (*weight, decoder.decode_trial(trial))).collect();
        pooling::pool(opinions.iter().map(|(weight, opinion)| (*weight, &opinion[..])))
    }

    /// Of the weightiest member that can.
    fn early_evidence(&self, start: &Trial) -> Option<Vec<f64>> {
        self.by_weight().into_iter().find_map(|member| self.0[member].1.early_evidence_of(start))
    }

    /// Of the weightiest member that can.
    fn timing_evidence(&mut self, trial: &Trial) -> Option<(Grid, Vec<f64>)> {
        self.by_weight().into_iter().find_map(|member| self.0[member].1.timing_evidence_of(trial))
    }

    fn get_ready(&mut self, n_trials: usize) {
        self.0.iter_mut().for_each(|(_, decoder)| decoder.get_ready_for(n_trials));
    }

    fn confirm(&mut self, start: &Trial, class: usize) {
        self.0.iter_mut().for_each(|(_, decoder)| decoder.confirm_start(start, class));
    }

    fn start_visit(&mut self) {
        self.0.iter_mut().for_each(|(_, decoder)| decoder.start_next_visit());
    }
}

impl Serialize for CommitteeDecoder {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = self.0.iter().map(|(weight, decoder)| Ok((*weight, decoder.store().map_err(ser::Error::custom)?)));
        stored.collect::<Result<Vec<_>, S::Error>>()?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for CommitteeDecoder {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Vec::<(f64, StoredDecoder)>::deserialize(deserializer)?;
        if stored.is_empty()
            || stored.iter().any(|(_, member)| [Self::KIND, super::Dehummed::KIND].contains(&member.kind.as_str()))
        {
            return Err(de::Error::custom("a committee has members, and none of them is a committee"));
        }
        let load = |(weight, member): &(f64, _)| Ok((*weight, registry::load(member).map_err(de::Error::custom)?));
        stored.iter().map(load).collect::<Result<_, _>>().map(Self)
    }
}
