//! Style transfer and multi-source adaptation.

use attune_calibrate::Loader;
use attune_nets::methods::sources::{Balanced, BalancedDecoder, MOST_SOURCES, SourcesDecoder};
use attune_nets::methods::style::{ScalogramDecoder, SeCnnLearner, StyleTransfer};
use attune_signal::Task;

use super::{Method, Needs, OFFLINE};

const PRESET: (&str, &str) = ("preset", "default, or paper for the published settings, which take far longer");

const SE_CNN: Method = Method {
    name: "se-cnn",
    tasks: &[Task::MotorImagery],
    family: "Baseline",
    needs: Needs::TRIALS,
    trains: true,
    summary: "Turns each trial into pictures of rhythm against time, and reads them as an image network would. \
              It sees the user's trials alone.",
    paper: "Kim et al., 2023",
    options: &[PRESET],
    prepare: prepare!(|problem, _| SeCnnLearner::new(problem)?),
    stored_as: &[Loader::of::<ScalogramDecoder>()],
};

const P3_MSDA: Method = Method {
    name: "p3-msda",
    tasks: &[Task::P300],
    family: "Networks",
    needs: Needs::DONORS,
    trains: true,
    summary: "Picks the donors with the strongest response, and trains a detector for each. They vote on every flash, \
              and those whose signal is most like the user's count most. It needs no label from the user.",
    paper: "Song et al., 2021",
    options: &[
        PRESET,
        ("criterion", "what makes a donor strong: p3-map, energy, energy-ratio or snr"),
        ("adapt", "false leaves the network as the donors trained it, as a control"),
        (OFFLINE, "true, in an evaluation, adapts to all the test trials before scoring them"),
    ],
    prepare: prepare!(|problem, job| Balanced::prepare(problem, MOST_SOURCES, job).await?),
    stored_as: &[Loader::of::<BalancedDecoder>(), Loader::of::<SourcesDecoder>()],
};

pub const METHODS: &[Method] = &[
    SE_CNN,
    Method {
        name: "ssstn",
        family: "Networks",
        needs: Needs::TRIALS,
        summary: "Takes the donor whose imagery decodes best, or else the crowd's expert, and learns to repaint the user's \
                  trials in that style. The expert's network reads the repainted trial, the user's reads the original, and they vote.",
        options: &[
            PRESET,
            ("style", "the weight of the style loss, 0.1 by default; 0 switches it off"),
            ("content", "the weight of the content loss, 1 by default"),
            ("semantic", "the weight of the semantic loss, 1 by default"),
            ("vote", "both, or own or restyled for that branch alone"),
        ],
        prepare: prepare!(|problem, job| StyleTransfer::prepare(problem, job).await?),
        ..SE_CNN
    },
    P3_MSDA,
    Method {
        name: "p3-sda",
        summary: "Like p3-msda, but the strong donors are pooled as one source, with one detector.",
        prepare: prepare!(|problem, job| Balanced::prepare(problem, 1, job).await?),
        ..P3_MSDA
    },
];
