//! What each way of matching the user to the donors does to the features, against the nearest method without it.

use attune_calibrate::{Job, Learner};
use attune_engine::Plan;
use attune_engine::trials::visit;
use attune_headsets::simulator;
use attune_nets::burn::tensor::{Device, Tensor};
use attune_nets::input::Input;
use attune_nets::losses::{centre_loss, mean_divergence};
use attune_nets::methods::domain::{DomainAdaptation, Matching};
use attune_nets::tensors::read_now;
use attune_signal::Task;
use pollster::block_on;

use crate::support::{calibration, donors, sitting};

/// The donor's features and classes, and then the user's.
fn features(matching: Matching, person: u64) -> [(Tensor<2>, Vec<usize>); 2] {
    let trials = |seed| sitting(Task::MotorImagery, 24, seed).channels(&["C3", "C4"]);
    let user = trials(1).record(&simulator::Wearer::typical(person));
    let calibration = calibration(&Plan::new(Task::MotorImagery), Some(&user), &donors(1, &trials(0))).unwrap();
    let (problem, job) = (&calibration.problem, Job::default());
    let mut learner = block_on(DomainAdaptation::prepare(problem, matching, &job)).unwrap();
    // Only those that are about the user's labels get them.
    let has_labels = matches!(matching, Matching::Labelled | Matching::Adversarial);
    calibration.sittings[0].iter().for_each(|(trial, class)| learner.add(trial, class.filter(|_| has_labels)));
    let network = block_on(learner.fit(&job)).unwrap().decoder.network;
    [problem.donors[0].visits.clone(), vec![visit(calibration.sittings[0].clone())]].map(|visits| {
        let examples = Input::new(&problem.setup).examples(&visits);
        (network.features(&examples.signals, &Device::flex()), examples.classes)
    })
}

#[test]
fn a_centre_loss_tightens_the_classes_that_it_is_given() {
    let spread = |matching, whose: usize| {
        let (features, classes) = &features(matching, 9)[whose];
        read_now(centre_loss(features.clone(), classes, 2))[0]
    };
    let of_donor = [Matching::Centred, Matching::Discrepancy].map(|matching| spread(matching, 0));
    let of_user = [Matching::Labelled, Matching::Adversarial].map(|matching| spread(matching, 1));
    assert!(of_donor[0] < 0.93 * of_donor[1] && of_user[0] < 0.97 * of_user[1], "{of_donor:?} {of_user:?}");
}

#[test]
fn matching_by_divergence_leaves_less_of_it_than_a_critic_does() {
    let [matched, other] = [Matching::Divergence, Matching::Conditional].map(|matching| {
        let of_person = |person| {
            let [(donor, _), (user, _)] = features(matching, person);
            read_now(mean_divergence(donor, user))[0]
        };
        (6..10).map(of_person).sum::<f32>()
    });
    assert!(matched < 0.9 * other, "{matched} {other}");
}
