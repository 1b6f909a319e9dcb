//! Draws training batches, varied in ways that keep their labels true.

use attune_calibrate::Setup;
use attune_calibrate::imagery::physiology;
use attune_signal::montage;
use attune_signal::random::Random;
use burn::tensor::{Device, Tensor};
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::input::Signal;
use crate::tensors::tensor;

/// Labelled signals, usually of one sitting.
#[derive(Clone, Debug, Default)]
pub struct Examples {
    pub signals: Vec<Signal>,
    pub classes: Vec<usize>,
}

impl Examples {
    pub fn unlabelled(signals: Vec<Signal>) -> Self {
        Self { classes: vec![0; signals.len()], signals }
    }

    pub(crate) fn has_every_class(&self, n_classes: usize) -> bool {
        (0..n_classes).all(|class| self.classes.contains(&class))
    }
}

pub struct Batch {
    /// Trials x channels x samples.
    pub trials: Tensor<3>,
    pub classes: Vec<usize>,
}

/// A batch before it is on a device.
pub struct Drawn {
    pub values: Vec<f32>,
    /// Trials x channels x samples.
    pub shape: [usize; 3],
    pub classes: Vec<usize>,
}

impl Drawn {
    /// At least one signal, with no labels.
    pub fn of(signals: &[Signal]) -> Self {
        let ((channels, samples), mut values) = (signals[0].dim(), Vec::new());
        signals.iter().for_each(|it| values.extend_from_slice(it.as_standard_layout().as_slice().unwrap_or_default()));
        Self { values, shape: [signals.len(), channels, samples], classes: Vec::new() }
    }

    /// In batches that a small device can hold.
    pub(crate) fn each(signals: &[Signal]) -> impl Iterator<Item = Self> {
        signals.chunks(128).map(Self::of)
    }

    pub fn on(self, device: &Device) -> Batch {
        Batch { trials: tensor(self.values, self.shape, device), classes: self.classes }
    }
}

/// At least one signal, as trials x channels x samples.
pub fn stack(signals: &[Signal], device: &Device) -> Tensor<3> {
    Drawn::of(signals).on(device).trials
}

pub(crate) fn stacks<'a>(signals: &'a [Signal], device: &'a Device) -> impl Iterator<Item = Tensor<3>> + 'a {
    Drawn::each(signals).map(|batch| batch.on(device).trials)
}

/// The head seen in a mirror: each channel and each class takes the place of its counterpart.
#[derive(Clone, Debug, PartialEq)]
pub struct Mirror {
    pub channels: Vec<usize>,
    pub classes: Vec<usize>,
}

impl Mirror {
    /// `None` unless the channels are symmetric and the classes' names say which limb moves.
    pub fn of(setup: &Setup, channels: &[usize]) -> Option<Self> {
        let names: Vec<String> = channels.iter().map(|&channel| setup.channels[channel].clone()).collect();
        Some(Self { channels: montage::mirror(&names)?, classes: physiology::mirrored_classes(setup)? })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sampler {
    pub size: usize,
    /// A trial moves by up to this many samples either way.
    pub shift: usize,
    /// Whether a trial may be negated, which leaves its rhythms as they are.
    pub negate: bool,
    /// Half of the batches are mirrored, each as a whole, so that it is still one sitting.
    pub mirror: Option<Mirror>,
}

impl Sampler {
    /// A batch from one of the sittings, each trial being as likely as any other.
    pub(crate) fn pick_from_any(&self, sittings: &[Examples], random: &mut Random) -> Drawn {
        let mut left = random.random_range(0..sittings.iter().map(|sitting| sitting.classes.len() as u32).sum::<u32>());
        let holds_it =
            |sitting: &&Examples| left.checked_sub(sitting.classes.len() as u32).map(|rest| left = rest).is_none();
        self.pick(sittings.iter().find(holds_it).unwrap_or(&sittings[0]), random)
    }

    pub fn draw(&self, examples: &Examples, random: &mut Random, device: &Device) -> Batch {
        self.pick(examples, random).on(device)
    }

    /// A batch with the classes in the proportions of `examples`, in each of its halves too.
    pub fn pick(&self, examples: &Examples, random: &mut Random) -> Drawn {
        let chosen = self.choose(&examples.classes, random);
        let mirror = self.mirror.as_ref().filter(|_| random.random());
        let (channels, samples) = examples.signals[0].dim();
        let most = self.shift.min(samples / 4) as i32;
        let mut values = Vec::with_capacity(chosen.len() * channels * samples);
        for &index in &chosen {
            let shift = random.random_range(-most..=most);
            let (zeros_before, skipped) = (shift.max(0) as usize, (-shift).max(0) as usize);
            let sign = if self.negate && random.random() { -1.0 } else { 1.0 };
            let signal = examples.signals[index].as_standard_layout();
            for channel in 0..channels {
                let row = signal.row(mirror.map_or(channel, |mirror| mirror.channels[channel]));
                let kept = &row.as_slice().unwrap_or_default()[skipped..samples - zeros_before];
                values.extend(std::iter::repeat_n(0.0, zeros_before));
                values.extend(kept.iter().map(|value| value * sign));
                values.extend(std::iter::repeat_n(0.0, skipped));
            }
        }
        let class =
            |&index: &usize| mirror.map_or(examples.classes[index], |mirror| mirror.classes[examples.classes[index]]);
        Drawn { values, shape: [chosen.len(), channels, samples], classes: chosen.iter().map(class).collect() }
    }

    fn choose(&self, classes: &[usize], random: &mut Random) -> Vec<usize> {
        let mut chosen = Vec::new();
        for class in 0..=classes.iter().copied().max().unwrap_or(0) {
            let mut members: Vec<usize> = (0..classes.len()).filter(|&index| classes[index] == class).collect();
            let count = (self.size * members.len() + classes.len() / 2) / classes.len();
            chosen.extend_from_slice(members.partial_shuffle(random, count.max(2)).0);
        }
        chosen.iter().step_by(2).chain(chosen.iter().skip(1).step_by(2)).copied().collect()
    }
}
