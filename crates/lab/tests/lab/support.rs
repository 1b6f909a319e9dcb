use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::imagery::pipeline::Sample;
use attune_calibrate::{Setup, Visit};
use attune_signal::geometry::{Matrix, Vector};
use attune_signal::random::{normal, seeded};
use attune_signal::{Task, Trial, covariance};

pub fn vector(values: &[f64]) -> Vector {
    Vector::from_column_slice(values)
}

pub fn noise(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut random = seeded(seed);
    Matrix::from_fn(rows, columns, |_, _| normal(&mut random))
}

/// Class 1 lies around `centre`, and class 0 opposite.
pub fn clouds(centre: &[f64], spread: f64, count: usize, seed: u64) -> Vec<Example> {
    let noise = noise(centre.len(), count, seed) * spread;
    let example = |at: usize| Example::new(vector(centre) * [-1.0, 1.0][at % 2] + noise.column(at), at % 2);
    (0..count).map(example).collect()
}

/// How nearly a model's line between two classes faces `direction`, from -1 to 1.
pub fn facing(model: &Linear, direction: &[f64]) -> f64 {
    (model.weights.column(1) - model.weights.column(0)).normalize().dot(&vector(direction).normalize())
}

pub fn share_right(examples: &[Example], scores: impl Fn(&Vector) -> Vector) -> f64 {
    examples.iter().filter(|it| scores(&it.features).imax() == it.class).count() as f64 / examples.len() as f64
}

pub fn samples(covariances: &[Matrix], n_classes: usize) -> Vec<Sample> {
    let sample = |(at, it): (usize, &Matrix)| Sample { covariances: vec![it.clone()], class: Some(at % n_classes) };
    covariances.iter().enumerate().map(sample).collect()
}

pub fn imagery() -> Setup {
    let owned = |names: &[&str]| names.iter().map(|name| name.to_string()).collect();
    Setup {
        task: Task::MotorImagery,
        classes: owned(&["left", "right"]),
        channels: owned(&["C3", "Cz", "C4"]),
        trial_s: 2.0,
    }
}

/// White noise on three channels, of which `weakened[class]` is faint, after `mixing`.
pub fn visit(weakened: [usize; 2], mixing: &Matrix, count: usize, seed: u64) -> Visit {
    let trial = |at: usize| {
        let mut sources = noise(3, imagery().trial_len(), 1000 * seed + at as u64);
        sources.row_mut(weakened[at % 2]).scale_mut(0.4);
        Trial { samples_uv: covariance::to_samples(&(mixing * sources)), onset_s: 3.0 * at as f64 }
    };
    Visit { trials: (0..count).map(trial).collect(), classes: (0..count).map(|at| at % 2).collect() }
}
