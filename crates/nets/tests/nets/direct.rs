//! The shipped network's own backward pass, against Burn's.

use attune_calibrate::Job;
use attune_nets::batches::Drawn;
use attune_nets::check::{noise, relative_error};
use attune_nets::direct::{Direct, SHAPE};
use attune_nets::fitter::{Autodiff, Course, Fitter};
use attune_nets::models::{Architecture, BackboneShape};
use attune_nets::network::Network;
use attune_nets::training::Schedule;
use attune_signal::random::seeded;

/// How the weights moved, and the statistics afterwards.
fn trained<F: Fitter>(start: &Network, course: &Course) -> (Vec<f32>, Vec<f32>) {
    let Architecture { channels, samples, classes, .. } = start.architecture;
    let mut batches = (0..).map(|seed| Drawn {
        values: noise(7 * channels * samples, seed).iter().map(|value| value + 0.3).collect(),
        shape: [7, channels, samples],
        classes: (0..7).map(|trial| trial % classes).collect(),
    });
    let mut network = start.clone();
    pollster::block_on(F::refresh(&mut network, batches.by_ref().take(2), 5.0)).unwrap();
    let job = Job::default();
    let network = pollster::block_on(F::train(network, course.clone(), &job, |_| batches.next().unwrap())).unwrap();
    let moves = network.weights.iter().zip(&start.weights).map(|(after, before)| after - before);
    (moves.collect(), network.statistics.0.concat())
}

#[test]
fn it_trains_as_burn_does() {
    for (channels, samples, classes) in [(8, 256, 2), (3, 70, 3), (1, 33, 2), (13, 64, 4)] {
        let architecture = Architecture { backbone: BackboneShape::Power(SHAPE), channels, samples, classes };
        let start = Network::untrained(architecture, &mut seeded(1));
        let whole = Course::new(&start, Schedule::new("", 8, 0.01), 0.01, 2);
        let tuning = Course { keeps_statistics: true, anchor: start.weights.clone(), pull: 0.5, ..whole.clone() };
        let head = Course { trained: start.classifier().head_range(), ..tuning.clone() };
        for course in [whole, tuning, head] {
            let (found, expected) = (trained::<Direct>(&start, &course), trained::<Autodiff>(&start, &course));
            let errors = [relative_error(&found.0, &expected.0), relative_error(&found.1, &expected.1)];
            assert!(errors[0] < 2e-3 && errors[1] < 1e-5, "{architecture:?}: {errors:?}");
        }
    }
}
