//! Joins several decoders' opinions, each weighed by how well it predicted the user's own trials.

use crate::classify::softmax;

/// What the starting weights count as, in the log likelihood of the user's trials.
const STARTING_EVIDENCE: f64 = 16.0;
/// No single trial, which may be an artefact or a lapse, counts against a member for more than this.
const LEAST_PROBABILITY: f64 = 1e-3;
const STEPS: usize = 60;

/// What each member said of one labelled trial, before it had learnt from it.
#[derive(Clone, Debug)]
pub struct Ballot {
    /// `None` for a member that had no decoder yet. Members that joined later are missing from the end.
    pub opinions: Vec<Option<Vec<f64>>>,
    pub class: usize,
}

/// The weighted geometric mean of the members' probabilities.
pub fn pool<'a>(opinions: impl IntoIterator<Item = (f64, &'a [f64])>) -> Vec<f64> {
    let mut scores = Vec::new();
    for (weight, probabilities) in opinions {
        scores.resize(probabilities.len(), 0.0);
        scores.iter_mut().zip(probabilities).for_each(|(score, p)| *score += weight * p.max(f64::MIN_POSITIVE).ln());
    }
    softmax(&scores)
}

/// The weights, summing to one, under which the pool best predicts the ballots while staying near `starting`.
pub fn weigh(starting: &[f64], ballots: &[Ballot]) -> Vec<f64> {
    let total: f64 = starting.iter().sum();
    let starting: Vec<f64> = starting.iter().map(|weight| weight / total).collect();
    let ballots: Vec<(Vec<Vec<f64>>, usize)> =
        ballots.iter().filter_map(|ballot| Some((filled_in(ballot, &starting)?, ballot.class))).collect();
    let fitness = |weights: &[f64]| {
        let pooled = |(logs, class): &(Vec<Vec<f64>>, usize)| {
            let score = |class: usize| logs.iter().zip(weights).map(|(logs, weight)| weight * logs[class]).sum::<f64>();
            score(*class) - (0..logs[0].len()).map(|other| score(other).exp()).sum::<f64>().ln()
        };
        let nearness: f64 =
            starting.iter().zip(weights).map(|(start, weight)| start * weight.max(f64::MIN_POSITIVE).ln()).sum();
        ballots.iter().map(pooled).sum::<f64>() + STARTING_EVIDENCE * nearness
    };
    // The fitness is concave and the members are few, so each weight in turn is scaled up or down while that helps.
    let (mut weights, mut best, mut factor) = (starting.clone(), fitness(&starting), 2.0_f64);
    for _ in 0..STEPS {
        let before = best;
        for (member, change) in (0..weights.len()).flat_map(|member| [(member, factor), (member, factor.recip())]) {
            let mut tried = weights.clone();
            tried[member] *= change;
            let total: f64 = tried.iter().sum();
            tried.iter_mut().for_each(|weight| *weight /= total);
            let found = fitness(&tried);
            if found > best + 1e-9 {
                (weights, best) = (tried, found);
            }
        }
        if best == before {
            factor = factor.sqrt();
        }
        if factor < 1.02 {
            break;
        }
    }
    weights
}

/// Each member's log probabilities. One that gave none is taken to have agreed with the others.
fn filled_in(ballot: &Ballot, starting: &[f64]) -> Option<Vec<Vec<f64>>> {
    let given =
        || starting.iter().zip(&ballot.opinions).filter_map(|(weight, opinion)| Some((*weight, opinion.as_deref()?)));
    let total: f64 = given().map(|(weight, _)| weight).sum();
    let others = (total > 0.0).then(|| pool(given().map(|(weight, opinion)| (weight / total, opinion))))?;
    let logs = |member: usize| {
        let opinion = ballot.opinions.get(member).and_then(Option::as_ref).unwrap_or(&others);
        opinion.iter().map(|p| p.max(LEAST_PROBABILITY).ln()).collect()
    };
    Some((0..starting.len()).map(logs).collect())
}
