//! Minimises a smooth function with L-BFGS (Nocedal, 1980).

use std::collections::VecDeque;

use attune_signal::geometry::Vector;

const REMEMBERED_STEPS: usize = 8;
const MOST_STEPS: usize = 300;
const GRADIENT_REDUCTION: f64 = 1e-6;

/// `objective` gives the value and the gradient at a point.
pub fn minimise(start: Vector, objective: impl Fn(&Vector) -> (f64, Vector)) -> Vector {
    let mut point = start;
    let (mut value, mut gradient) = objective(&point);
    let good_enough = GRADIENT_REDUCTION * gradient.norm().max(1.0);
    let mut history: VecDeque<(Vector, Vector)> = VecDeque::new();
    for _ in 0..MOST_STEPS {
        if gradient.norm() <= good_enough {
            break;
        }
        let direction = -inverse_curvature_times(&gradient, &history);
        let slope = direction.dot(&gradient);
        let accepted = (0..30).map(|halvings| 0.5_f64.powi(halvings)).find_map(|length| {
            let candidate = &point + &direction * length;
            let (next_value, next_gradient) = objective(&candidate);
            (next_value < value + 1e-4 * length * slope).then_some((candidate, next_value, next_gradient))
        });
        let Some((next_point, next_value, next_gradient)) = accepted else { break };
        let (step, change) = (&next_point - &point, &next_gradient - &gradient);
        if step.dot(&change) > 0.0 {
            history.push_front((step, change));
            history.truncate(REMEMBERED_STEPS);
        }
        (point, value, gradient) = (next_point, next_value, next_gradient);
    }
    point
}

/// The two-loop recursion. `history` holds steps and their changes of gradient, newest first.
fn inverse_curvature_times(gradient: &Vector, history: &VecDeque<(Vector, Vector)>) -> Vector {
    let mut result = gradient.clone();
    let mut shares = Vec::with_capacity(history.len());
    for (step, change) in history {
        let share = step.dot(&result) / step.dot(change);
        result.axpy(-share, change, 1.0);
        shares.push(share);
    }
    result *=
        history.front().map_or(gradient.norm().recip(), |(step, change)| step.dot(change) / change.norm_squared());
    for ((step, change), share) in history.iter().zip(shares).rev() {
        result.axpy(share - change.dot(&result) / step.dot(change), step, 1.0);
    }
    result
}
