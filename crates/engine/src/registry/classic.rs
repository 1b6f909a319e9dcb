//! The default, and the standard decoders of each task.

use attune_calibrate::Loader;
use attune_calibrate::cvep::reconvolution::Reconvolution;
use attune_calibrate::imagery::csp::{CspLda, CspModel};
use attune_calibrate::imagery::mdm::{Mdm, MdmModel};
use attune_calibrate::imagery::pipeline::CovarianceDecoder;
use attune_calibrate::imagery::tangent::{TangentLr, TangentModel};
use attune_calibrate::p300::realigned::RealignedDecoder;
use attune_calibrate::p300::toeplitz::{CautiousToeplitzLda, ToeplitzLda};
use attune_calibrate::p300::tolerant::TolerantLda;
use attune_calibrate::p300::xdawn::{XdawnDecoder, XdawnTangent};
use attune_calibrate::ssvep::fbcca::{Fbcca, FbccaDecoder};
use attune_calibrate::ssvep::shared::SharedResponse;
use attune_calibrate::ssvep::tdca::{Tdca, TdcaDecoder};
use attune_calibrate::ssvep::trca::{Trca, TrcaDecoder};
use attune_calibrate::ssvep::whitened::Whitened;
use attune_nets::direct::PowerDecoder;
use attune_signal::Task;

use super::{Method, Needs, RHYTHMS};
use crate::committee::{self, CommitteeDecoder, Dehummed};

pub(super) const ALIGN: (&str, &str) =
    ("align", "none, euclidean, riemannian, log-euclidean, or rest: to signal that holds no command");

pub const METHODS: &[Method] = &[
    Method {
        name: "auto",
        tasks: Task::EVERY,
        family: "Default",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Starts from what physiology and the donors say, and counts that as a handful of the user's own trials. \
                  Whatever needs no label, such as the mean and the noise, it learns from the user's signal as it comes. \
                  Several such decoders vote, each weighed by how well it has predicted the user so far.",
        paper: "After Barachant et al., 2012, and Sosulski and Tangermann, 2022",
        options: &[
            ALIGN,
            ("network", "true waits for a network trained on the donors, which a guided run adds when it is ready"),
        ],
        prepare: |problem, job| Box::pin(committee::prepare(problem, job)),
        stored_as: &[
            Loader::of::<CommitteeDecoder>(),
            Loader::of::<CovarianceDecoder<TangentModel>>(),
            Loader::of::<ToeplitzLda>(),
            Loader::of::<CautiousToeplitzLda>(),
            Loader::of::<TolerantLda>(),
            TolerantLda::FIRST_FORM,
            Loader::of::<RealignedDecoder>(),
            Loader::of::<RealignedDecoder<CautiousToeplitzLda>>(),
            Loader::of::<PowerDecoder>(),
            Loader::of::<Whitened>(),
            Loader::of::<Dehummed>(),
        ],
    },
    Method {
        name: "csp-lda",
        tasks: RHYTHMS,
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
        tasks: RHYTHMS,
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
        tasks: RHYTHMS,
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
    Method {
        name: "toeplitz-lda",
        tasks: &[Task::P300],
        family: "Baseline",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Learns the background from every flash, with no label, by assuming that it is the same at all times. \
                  The response to a target starts as the donors' and moves to the user's.",
        paper: "Sosulski and Tangermann, 2022",
        options: &[],
        prepare: prepare!(|problem, job| <ToeplitzLda>::prepare(problem, job, false)?),
        stored_as: &[Loader::of::<ToeplitzLda>()],
    },
    Method {
        name: "xdawn-tangent",
        tasks: &[Task::P300],
        family: "Baseline",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Finds the mixtures of channels in which the response stands out most, and measures how each flash \
                  varies with the mean responses. The donors' aligned trials give the starting point.",
        paper: "Rivet et al., 2009; Barachant and Congedo, 2014; He and Wu, 2020",
        options: &[],
        prepare: prepare!(|problem, job| XdawnTangent::prepare(problem, job)?),
        stored_as: &[Loader::of::<XdawnDecoder>()],
    },
    Method {
        name: "fbcca",
        tasks: &[Task::Ssvep],
        family: "Baseline",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Correlates the signal with sines at each flicker and its harmonics, in several bands, and picks the best. \
                  Labelled trials only correct each flicker's bias and the level of rest.",
        paper: "Chen et al., 2015",
        options: &[],
        prepare: prepare!(|problem, job| Fbcca::prepare(problem, job)?),
        stored_as: &[Loader::of::<FbccaDecoder>()],
    },
    Method {
        name: "trca",
        tasks: &[Task::Ssvep],
        family: "Instance and feature transfer",
        needs: Needs::TRIALS.phase_locked(),
        trains: false,
        summary: "Learns each flicker's waveform and the mixture of channels in which it repeats best, from as little as \
                  one trial, helped by artificial trials and the donors'. Every flicker must start with its trial.",
        paper: "Nakanishi et al., 2018; Luo et al., 2023; Chiang et al., 2021",
        options: &[],
        prepare: prepare!(|problem, _| Trca::prepare(problem)?),
        stored_as: &[Loader::of::<TrcaDecoder>()],
    },
    Method {
        name: "tdca",
        tasks: &[Task::Ssvep],
        family: "Instance and feature transfer",
        needs: Needs::TRIALS.phase_locked(),
        trains: false,
        summary: "Learns one set of filters, over channels and short delays, behind which the flickers' waveforms differ \
                  most. Artificial trials steady the waveforms. Every flicker must start with its trial.",
        paper: "Liu et al., 2021; Luo et al., 2023",
        options: &[("same", "false leaves out the artificial trials")],
        prepare: prepare!(|problem, _| Tdca::prepare(problem, 1)?),
        stored_as: &[Loader::of::<TdcaDecoder>()],
    },
    Method {
        name: "shared-response",
        tasks: &[Task::Ssvep],
        family: "Instance and feature transfer",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Learns where on the head the response lies, how late it comes and what shape it has, once for all \
                  flickers. A trial of one key therefore helps every other.",
        paper: "After Wong et al., 2020",
        options: &[],
        prepare: prepare!(|problem, _| SharedResponse::prepare(problem)?),
        stored_as: &[Loader::of::<SharedResponse>()],
    },
    Method {
        name: "reconvolution",
        tasks: &[Task::Cvep],
        family: "Instance and feature transfer",
        needs: Needs::NOTHING,
        trains: false,
        summary: "Learns the wave that follows each edge of the light, and where on the head it lies. That predicts the \
                  response to any code, so a trial of one key teaches them all.",
        paper: "After Thielen et al., 2021",
        options: &[],
        prepare: prepare!(|problem, job| Reconvolution::prepare(problem, job)?),
        stored_as: &[Loader::of::<Reconvolution>()],
    },
];
