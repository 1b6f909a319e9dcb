//! The shipped network as a decoder.

use attune_calibrate::{Decoder, Error, Result};
use attune_signal::Trial;
use serde::{Deserialize, Serialize};

use super::SHAPE;
use super::descent::predict;
use crate::batches::Drawn;
use crate::input::Input;
use crate::models::{Architecture, BackboneShape};
use crate::network::Network;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PowerDecoder {
    pub(super) input: Input,
    pub(super) network: Network,
}

impl Decoder for PowerDecoder {
    const KIND: &'static str = "power-net/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        predict(&mut self.network, &Drawn::of(&[self.input.next(trial)]), 0.0).swap_remove(0)
    }

    fn start_visit(&mut self) {
        self.input.start_visit();
    }

    fn load(state: &[u8]) -> Result<Self> {
        let decoder: Self = postcard::from_bytes(state).map_err(|error| Error::Storage(error.to_string()))?;
        let (Architecture { backbone, channels, samples, .. }, input) = (decoder.network.architecture, &decoder.input);
        let fits =
            (backbone, channels, samples) == (BackboneShape::Power(SHAPE), input.channels().len(), input.samples());
        fits.then_some(decoder).ok_or_else(|| Error::Storage("the weights do not fit the network".to_owned()))
    }
}
