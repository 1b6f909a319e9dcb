//! The default, and the standard decoders of each task.

use attune_calibrate::Loader;
use attune_calibrate::imagery::csp::{CspLda, CspModel};
use attune_calibrate::imagery::donor_prior::DonorPrior;
use attune_calibrate::imagery::mdm::{Mdm, MdmModel};
use attune_calibrate::imagery::pipeline::CovarianceDecoder;
use attune_calibrate::imagery::tangent::{TangentLr, TangentModel};
use attune_signal::Task;

use super::{Method, Needs};

const ALIGN: (&str, &str) = ("align", "none, euclidean, riemannian or log-euclidean");

pub const METHODS: &[Method] = &[
    Method {
        name: "auto",
        tasks: &[Task::MotorImagery],
        family: "Default",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Starts from what physiology and the donors say, and counts that as a handful of the user's own trials. \
                  Whatever needs no label, such as the mean and the noise, it learns from the user's signal as it comes.",
        paper: "",
        options: &[ALIGN],
        prepare: prepare!(|problem, job| DonorPrior::prepare(problem, job)?),
        stored_as: &[Loader::of::<CovarianceDecoder<TangentModel>>()],
    },
    Method {
        name: "csp-lda",
        tasks: &[Task::MotorImagery],
        family: "Baseline",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Finds the mixtures of channels whose power differs most between the classes, and draws a line between them. \
                  Donors' trials are aligned and pooled with the user's.",
        paper: "Ramoser et al., 2000; He and Wu, 2020",
        options: &[ALIGN],
        prepare: prepare!(|problem, job| CspLda::prepare(problem, job)?),
        stored_as: &[Loader::of::<CovarianceDecoder<CspModel>>()],
    },
    Method {
        name: "mdm",
        tasks: &[Task::MotorImagery],
        family: "Baseline",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Sums each trial up as a covariance matrix, and picks the class whose mean matrix is nearest. \
                  Donors' trials are re-centred and pooled with the user's.",
        paper: "Barachant et al., 2012; Zanini et al., 2018",
        options: &[ALIGN],
        prepare: prepare!(|problem, job| Mdm::prepare(problem, job)?),
        stored_as: &[Loader::of::<CovarianceDecoder<MdmModel>>()],
    },
    Method {
        name: "tangent-lr",
        tasks: &[Task::MotorImagery],
        family: "Baseline",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Flattens the curved space of covariance matrices around their mean, and fits a logistic regression there. \
                  Donors' trials are re-centred and pooled with the user's.",
        paper: "Barachant et al., 2012; Zanini et al., 2018",
        options: &[ALIGN],
        prepare: prepare!(|problem, job| TangentLr::prepare(problem, job)?),
        stored_as: &[Loader::of::<CovarianceDecoder<TangentModel>>()],
    },
];
