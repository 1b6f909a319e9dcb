use std::cell::RefCell;

use attune_calibrate::{Decoder, Job, Learner, Problem, Result, Setup, Visit};
use attune_lab::augment::code::Coder;
use attune_lab::augment::{Augmenter, Generate, Samples, augmentations, emd, subspaces};
use attune_signal::geometry::Matrix;
use attune_signal::geometry::Vector;
use attune_signal::random::seeded;
use attune_signal::{Task, Trial};
use pollster::block_on;

use crate::support::{imagery, noise, visit};

/// Stands in for a network.
const ECHO: Generate = |order, _| Box::pin(async move { Ok(vec![order.codes; order.copies].concat()) });

fn augmenter(names: &str, setup: Setup) -> Result<Augmenter> {
    let mut problem = Problem::new(setup);
    problem.options.0.insert("augment".into(), names.into());
    Ok(Augmenter::chosen(&problem, ECHO)?.unwrap())
}

fn real() -> Visit {
    visit([2, 0], &Matrix::identity(3, 3), 10, 1)
}

fn made(name: &str, real: &Visit) -> Visit {
    block_on(augmenter(name, imagery()).unwrap().more(real, &Job::default())).unwrap()
}

fn likeness(a: &Samples, b: &Samples) -> f32 {
    (a * b).sum() / ((a * a).sum() * (b * b).sum()).sqrt()
}

fn tone(hz: f32) -> Samples {
    Samples::from_shape_fn((3, 256), |(_, at)| (std::f32::consts::TAU * hz * at as f32 / 128.0).sin())
}

#[test]
fn every_augmentation_repeats_and_keeps_what_tells_the_classes_apart() {
    for (_, name, ..) in augmentations() {
        let more = made(name, &real());
        assert_eq!(
            (more.trials.len(), &more),
            (if name == "mirror" { 10 } else { 20 }, &made(name, &real())),
            "{name}"
        );
        for (trial, class) in more.labelled() {
            let amplitudes = trial.amplitudes_uv();
            assert_eq!(amplitudes[0] < amplitudes[2], class == 1, "{name}");
            assert!((0.7..1.4).contains(&amplitudes[1]), "{name}: {amplitudes:?}");
        }
        assert!(more.trials.iter().filter(|trial| real().trials.contains(trial)).count() < 10, "{name}");
    }
}

#[test]
fn edits_change_only_what_they_name() {
    let real = real();
    let (from, first) = (&real.trials[0].samples_uv, |name| made(name, &real).trials.swap_remove(0).samples_uv);
    assert_eq!(first("crop").iter().zip(from).filter(|(a, b)| a == b).count(), from.len() * 3 / 4);
    let shifted = first("shift");
    assert!(
        (90..=166).any(|at| at != 128
            && shifted.column(128) == from.column(at)
            && shifted.column(129) == from.column(at + 1))
    );
    assert!((0.97..0.99).contains(&likeness(&first("noise"), from)));
    assert!(likeness(&first("amplitude"), from) > 0.9999 && first("amplitude") != *from);
    let mirrored = first("mirror");
    assert!(mirrored.row(1) == from.row(1) && mirrored.row(0).dot(&from.row(2)) > 0.9 * from.row(2).dot(&from.row(2)));
}

#[test]
fn recombined_trials_are_parts_of_several_trials_of_their_class() {
    let real = real();
    let joined = made("recombine-time", &real).trials.swap_remove(0).samples_uv;
    let source =
        |at: usize| real.trials.iter().position(|trial| trial.samples_uv.column(at) == joined.column(at)).unwrap();
    assert!((0..256).all(|at| source(at) % 2 == 0 && source(at) == source(at / 32 * 32)));
    assert!((0..256).any(|at| source(at) != source(0)));

    let tones = [tone(10.0), tone(22.0)];
    let trials = tones.iter().map(|tone| Trial { samples_uv: tone.clone(), onset_s: 0.0 }).collect::<Vec<_>>();
    let pair = Visit { trials: [&trials[..]; 5].concat(), classes: vec![0; 10] };
    let has_both = |trial: &Trial| likeness(&trial.samples_uv, &(&tones[0] + &tones[1])) > 0.999;
    assert!(made("recombine-frequency", &pair).trials.iter().any(has_both));
}

#[test]
fn smote_blends_within_a_class_and_mixup_across_them() {
    let real = real();
    let crosses = |name| {
        let holds_other = |(trial, class): (&Trial, usize)| {
            real.labelled().any(|(other, its)| its != class && likeness(&trial.samples_uv, &other.samples_uv) > 0.25)
        };
        made(name, &real).labelled().any(holds_other)
    };
    assert!(crosses("mixup") && !crosses("smote"));
}

#[test]
fn empirical_modes_part_a_fast_tone_from_a_slow_one_and_sum_to_the_trial() {
    let both = tone(17.0) + tone(3.0);
    let modes = emd::modes(&both);
    assert!(likeness(&modes[0], &tone(17.0)) > 0.97 && likeness(&modes[1], &tone(3.0)) > 0.9);
    assert!(modes.iter().fold(both, |rest, mode| rest - mode).iter().all(|sample| sample.abs() < 1e-5));
}

#[test]
fn a_code_gives_its_trials_waveform_or_its_powers() {
    let real = real();
    let from_code = |task| {
        let (coder, codes) = Coder::new(task, &real);
        Trial { samples_uv: coder.samples(&codes[0], &real.trials[1].samples_uv), onset_s: 0.0 }
    };
    assert!(likeness(&from_code(Task::P300).samples_uv, &real.trials[0].samples_uv) > 0.9999);
    let amplitudes = from_code(Task::MotorImagery).amplitudes_uv();
    assert!(amplitudes.iter().zip(real.trials[0].amplitudes_uv()).all(|(a, b)| (a - b).abs() < 1e-3));
}

#[test]
fn an_unknown_augmentation_and_a_lopsided_mirror_are_refused_by_name() {
    assert!(
        augmenter("noise+blur", imagery())
            .err()
            .unwrap()
            .to_string()
            .contains("no augmentation 'blur'; there are crop")
    );
    let lopsided = Setup { channels: vec!["C3".into(), "Cz".into()], ..imagery() };
    assert!(
        augmenter("mirror", lopsided).err().unwrap().to_string().contains("twin on the other side; these are C3, Cz")
    );
}

thread_local!(static TAUGHT: RefCell<Vec<(f64, bool)>> = RefCell::default());

/// Notes the onset of each trial that it is taught, which a new trial shares with the one it was made from.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Spy;

impl Learner for Spy {
    type Decoder = Self;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        TAUGHT.with_borrow_mut(|taught| taught.push((trial.onset_s, class.is_some())));
    }

    async fn fit(&self, _: &Job) -> Result<Self> {
        Ok(Self)
    }
}

impl Decoder for Spy {
    const KIND: &'static str = "spy";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        vec![f64::from(trial.samples_uv.sum())]
    }
}

#[test]
fn only_labelled_training_trials_are_augmented() {
    for (_, name, ..) in augmentations() {
        let (real, mut learner) = (real(), augmenter(name, imagery()).unwrap().around(Box::new(Spy)));
        real.labelled().take(4).for_each(|(trial, class)| learner.add_trial(trial, Some(class)));
        learner.add_trial(&real.trials[4], None);
        let mut decoder = block_on(learner.fit_decoder(&Job::default())).unwrap();
        assert_eq!(decoder.decode_trial(&real.trials[5]), Spy.decode(&real.trials[5]));
        let (labelled, unlabelled): (Vec<_>, Vec<_>) = TAUGHT.take().into_iter().partition(|trial| trial.1);
        assert!(labelled.len() >= 8 && labelled.iter().all(|trial| trial.0 <= real.trials[3].onset_s), "{name}");
        assert_eq!(unlabelled, [(real.trials[4].onset_s, false)], "{name}");
    }
}

#[test]
fn the_map_of_subspaces_keeps_what_its_points_span_and_drops_the_rest() {
    let (planes, amounts) = ([noise(40, 2, 1), noise(40, 2, 2)], noise(2, 60, 3));
    let points: Vec<Vector> = (0..60).map(|at| &planes[at % 2] * amounts.column(at)).collect();
    let map = subspaces::Map::organise(&points, &mut seeded(0));
    let kept = |point: Vector| map.projected(&point, 0).norm() / point.norm();
    assert!(planes.iter().all(|plane| kept(plane.column_sum()) > 0.95));
    assert!(kept(noise(40, 1, 4).column_sum()) < 0.6);
}
