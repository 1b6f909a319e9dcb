//! The crowd's response to a target, and how people differ from it.

use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::montage;
use serde::{Deserialize, Serialize};

use super::epoch::Epocher;
use super::expectation::whitened;
use crate::crowd::Part;
use crate::{Error, Job, Problem, Result, channels};

const RESPONSE: Part = Part { name: "p300.response", shipped: include_bytes!("../../crowd/p300.response") };
/// What carries over between set-ups is how the back of the head differs from its top, so an electrode must lie
/// within [`REACH`] radians of each. The late waves alone depend on the pace of the flashes.
const NEEDED: [&[&str]; 2] = [&["PO7", "PO8"], &["Cz", "C3", "C4", "Fz"]];
const REACH: f64 = 0.45;
/// How far over the scalp a response stays alike, in radians.
const SMOOTH_OVER: f64 = 1.0;
/// Few enough that no one person's response can be put together from them.
const MOST_DEPARTURES: usize = 8;
const FEWEST_PEOPLE: usize = MOST_DEPARTURES + 2;

/// Each matrix is channels x samples, partly whitened.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct CrowdResponse {
    sites: Vec<String>,
    pub mean: Matrix,
    /// The principal components of the people's responses, each as long as their deviation along it.
    pub departures: Vec<Matrix>,
}

/// 1 if the crowd serves this montage, and else 0.
pub fn share(problem: &Problem) -> f64 {
    let is_near = |sites: &[&str]| {
        problem.setup.channels.iter().any(|channel| sites.iter().any(|site| channels::distance(channel, site) < REACH))
    };
    f64::from(problem.crowd.has(RESPONSE) && NEEDED.into_iter().all(is_near))
}

impl CrowdResponse {
    /// On the epocher's channels. Where no site of the crowd is near, the `textbook` response stands.
    pub fn of(problem: &Problem, epocher: &Epocher, textbook: &Matrix) -> Result<Option<Self>> {
        let is_whole = |crowd: &Self| {
            let has_shape = |matrix: &Matrix| matrix.shape() == (crowd.sites.len(), crowd.mean.ncols());
            has_shape(&crowd.mean) && crowd.departures.iter().all(has_shape)
        };
        let Some(crowd) = problem.crowd.read(RESPONSE, is_whole)?.filter(|_| share(problem) > 0.0) else {
            return Ok(None);
        };
        let places: Vec<String> = epocher.channels().iter().map(|&at| problem.setup.channels[at].clone()).collect();
        let reach = channels::interpolation(&places, &crowd.sites, SMOOTH_OVER);
        let carried = |matrix: &Matrix| (&reach * matrix).resize_horizontally(textbook.ncols(), 0.0);
        let unreached = Matrix::from_diagonal(&reach.column_sum().map(|share| (1.0 - share).clamp(0.0, 1.0)));
        let mean = carried(&crowd.mean) + unreached * textbook;
        Ok(Some(Self { mean, departures: crowd.departures.iter().map(carried).collect(), sites: places }))
    }
}

/// The crowd's file, from these donors. Each is also taken in a mirror, so it favours no side.
pub fn fit(problem: &Problem, job: &Job) -> Result<(String, Vec<u8>)> {
    let (target, epocher) = (super::target(&problem.setup)?, Epocher::new(&problem.setup)?);
    let sites: Vec<String> = epocher.channels().iter().map(|&at| problem.setup.channels[at].clone()).collect();
    let opposite = montage::mirror(&sites)
        .ok_or_else(|| Error::Unsuitable("a crowd needs the same known electrodes on both sides".into()))?;
    let mut responses = Vec::new();
    for (done, donor) in problem.donors.iter().enumerate() {
        job.step("Averaging the donors' responses", done, problem.donors.len())?;
        let sums = super::sums::of(donor, &epocher, target, true);
        let own = sums.iter().filter_map(|(noise, contrast)| Some(whitened(&contrast.difference()?.0, noise)));
        let own = geometry::euclidean_mean(own);
        responses.extend(own.into_iter().flat_map(|own| [own.select_rows(&opposite), own]));
    }
    let mean = geometry::euclidean_mean(&responses).filter(|_| responses.len() >= 2 * FEWEST_PEOPLE);
    let mean = mean.ok_or_else(|| Error::Unsuitable(format!("a crowd needs at least {FEWEST_PEOPLE} people")))?;
    let centred = responses.iter().map(|response| Vector::from_column_slice((response - &mean).as_slice()));
    let centred = Matrix::from_columns(&centred.collect::<Vec<Vector>>()) / (responses.len() as f64).sqrt();
    let components = &centred * geometry::eigen(&centred.tr_mul(&centred)).1;
    let as_response =
        |at: usize| Matrix::from_column_slice(sites.len(), mean.ncols(), components.column(at).as_slice());
    let departures = (0..MOST_DEPARTURES).map(as_response).collect();
    RESPONSE.file(&CrowdResponse { sites, mean, departures })
}
