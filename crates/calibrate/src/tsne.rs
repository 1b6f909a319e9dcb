//! Exact t-SNE (van der Maaten and Hinton, 2008), for pictures of a few hundred points.

use attune_signal::random::{normal, seeded};

const STEPS: usize = 400;
/// Early on, neighbours attract harder, which lets clusters form before they settle.
const EXAGGERATED_STEPS: usize = 100;
const PERPLEXITY: f64 = 20.0;

/// A place in the plane for each point, such that near points stay near.
pub fn embed(points: &[Vec<f32>], seed: u64) -> Vec<[f64; 2]> {
    let (n, neighbours) = (points.len(), neighbour_probabilities(points));
    let mut random = seeded(seed);
    let mut places: Vec<[f64; 2]> = (0..n).map(|_| [(); 2].map(|()| 1e-2 * normal(&mut random))).collect();
    let mut velocities = vec![[0.0; 2]; n];
    for step in 0..STEPS {
        let (exaggeration, momentum) = if step < EXAGGERATED_STEPS { (4.0, 0.5) } else { (1.0, 0.8) };
        let nearness = |a: [f64; 2], b: [f64; 2]| (1.0 + (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).recip();
        let total: f64 =
            (0..n).flat_map(|i| (0..i).map(move |j| (i, j))).map(|(i, j)| 2.0 * nearness(places[i], places[j])).sum();
        for (i, velocity) in velocities.iter_mut().enumerate() {
            *velocity = velocity.map(|speed| momentum * speed);
            for j in (0..n).filter(|&j| j != i) {
                let near = nearness(places[i], places[j]);
                let attraction = exaggeration * (neighbours[i][j] + neighbours[j][i]) / (2 * n) as f64;
                let pull = n as f64 / exaggeration * (attraction - near / total) * near;
                (0..2).for_each(|axis| velocity[axis] += pull * (places[j][axis] - places[i][axis]));
            }
        }
        for (place, velocity) in places.iter_mut().zip(&velocities) {
            *place = [place[0] + velocity[0], place[1] + velocity[1]];
        }
    }
    places
}

/// For each point, how likely it is to pick each other one, under a Gaussian whose width gives the perplexity.
fn neighbour_probabilities(points: &[Vec<f32>]) -> Vec<Vec<f64>> {
    let entropy_wanted = PERPLEXITY.min(points.len() as f64 / 3.0).max(1.0).ln();
    let row = |(i, point): (usize, &Vec<f32>)| {
        let squared = |other: &Vec<f32>| point.iter().zip(other).map(|(a, b)| f64::from(a - b).powi(2)).sum();
        let mut distances: Vec<f64> = points.iter().map(squared).collect();
        distances[i] = f64::INFINITY;
        let (mut low, mut high, mut probabilities) = (-40.0, 40.0, Vec::new());
        for _ in 0..40 {
            let log_sharpness: f64 = (low + high) / 2.0;
            let scores: Vec<f64> = distances.iter().map(|distance| -distance * log_sharpness.exp()).collect();
            probabilities = crate::classify::softmax(&scores);
            let entropy: f64 = probabilities.iter().filter(|p| **p > 0.0).map(|p| -p * p.ln()).sum();
            *(if entropy > entropy_wanted { &mut low } else { &mut high }) = log_sharpness;
        }
        probabilities
    };
    points.iter().enumerate().map(row).collect()
}
