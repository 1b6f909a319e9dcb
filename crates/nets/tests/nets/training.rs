use std::cell::{Cell, RefCell};
use std::rc::Rc;

use attune_calibrate::{Error, Job};
use attune_nets::benchmark::{Comparison, Workload};
use attune_nets::burn::tensor::Device;
use attune_nets::host;
use attune_nets::parameters::WeightLayout;
use attune_nets::training::{Schedule, Trainer};

#[test]
fn frozen_weights_stay_and_pulled_ones_stop_between_anchor_and_minimum() {
    let mut layout = WeightLayout::default();
    let slots = [layout.filled([1], 0.0), layout.filled([1], 0.0)];
    let mut trainer = Trainer::new(&layout, &[0.0; 2], &Device::flex()).only(1..2).pulled_toward(&[0.0; 2], 2.0);
    let objective = |parameters: &attune_nets::parameters::Parameters, _| {
        slots.iter().map(|slot| ("Distance", (parameters.get(*slot) - 3.0).square())).collect()
    };
    pollster::block_on(trainer.run(Schedule::new("", 300, 0.1), &Job::default(), objective)).unwrap();
    let weights = pollster::block_on(trainer.weights()).unwrap();
    assert!(weights[0] == 0.0 && (weights[1] - 1.5).abs() < 1e-3, "{weights:?}");
}

#[test]
fn training_reports_its_losses_and_stops_when_cancelled() {
    let mut layout = WeightLayout::default();
    let slot = layout.filled([1], 0.0);
    let (heard, handle) = (Rc::new(RefCell::new(Vec::new())), Rc::new(RefCell::new(Job::default())));
    let job = Job::watched({
        let (heard, handle) = (heard.clone(), handle.clone());
        move |progress| {
            heard.borrow_mut().extend(progress.losses);
            if progress.done >= 20 {
                handle.borrow().cancel();
            }
        }
    });
    handle.replace(job.unwatched());
    let mut trainer = Trainer::new(&layout, &[3.0], &Device::flex());
    let run =
        trainer.run(Schedule::new("", 100, 0.1), &job, |parameters, _| vec![("Size", parameters.get(slot).square())]);
    assert_eq!(pollster::block_on(run), Err(Error::Cancelled));
    let heard = heard.borrow();
    assert!(heard.len() == 5 && heard[0].0 == "Size" && heard[4].1 < heard[0].1, "{heard:?}");
}

#[test]
fn a_device_is_trusted_only_if_it_matches_the_cpu() {
    let same = pollster::block_on(Comparison::of(&Workload::TINY, &Device::flex())).unwrap();
    assert!(same.agrees() && same.cpu_losses[0] > 0.0);
    assert!(!Comparison { gradient_error: 0.01, ..same.clone() }.agrees());
    assert!(!Comparison { loss_error: attune_nets::check::relative_error(&[f32::NAN], &[1.0]), ..same }.agrees());
}

#[test]
fn pre_training_is_done_once_for_each_key() {
    let made = Cell::new(0);
    let get = |settings: &str| {
        let make = async { Ok(made.replace(made.get() + 1)) };
        pollster::block_on(host::cached(host::key(settings, &[]), make)).unwrap()
    };
    assert_eq!([get("a"), get("b"), get("a")], [0, 1, 0]);
    host::forget();
    assert_eq!(get("a"), 2);
}

#[test]
fn no_loss_is_read_inside_an_epoch() {
    let schedule = attune_nets::training::Schedule::new("", 310, 0.01).in_epochs_of(15);
    let due: Vec<usize> = (1..=310).filter(|&done| schedule.is_report_due(done)).collect();
    assert_eq!(due, Vec::from_iter((15..=300).step_by(15).chain([310])));
}
