//! Networks that are pre-trained, fine-tuned and adapted.

use attune_calibrate::Loader;
use attune_nets::methods::domain::{DomainAdaptation, DomainDecoder, Matching};
use attune_nets::methods::prototypes::Prototypes;
use attune_nets::methods::scratch::Scratch;
use attune_nets::methods::test_time::{TestTime, TestTimeDecoder};
use attune_nets::methods::transfer::FineTuning;
use attune_nets::methods::{BackboneKind, NetworkDecoder, meta};

use super::{Method, Needs, RHYTHMS, RHYTHMS_AND_P300};

const EPOCHS: (&str, &str) = ("epochs", "passes over the training trials; by default it depends on their number");
const BACKBONE: (&str, &str) = ("backbone", "eegnet or shallow-net");
const LAYERS: (&str, &str) = ("layers", "what fine-tuning changes: head or all");
const PULL: (&str, &str) = ("pull", "how strongly fine-tuning is pulled toward the pre-trained weights");

const EEGNET: Method = Method {
    name: "eegnet",
    tasks: RHYTHMS_AND_P300,
    family: "Baseline",
    needs: Needs::TRIALS,
    trains: true,
    summary: "A compact neural network that learns its own filters over the scalp and in time. \
              It sees the user's trials alone, so it needs hundreds of them.",
    paper: "Lawhern et al., 2018",
    options: &[EPOCHS],
    prepare: prepare!(|problem, _| Scratch::new(problem, BackboneKind::Eegnet)?),
    stored_as: &[Loader::of::<NetworkDecoder>()],
};

const FINE_TUNED: Method = Method {
    name: "eegnet-finetune",
    family: "Networks",
    needs: Needs::NOTHING,
    summary: "Aligns everyone's signal, trains a network on the donors, and then nudges it toward the user's few trials. \
              With none of those it works as it is. Without donors it starts from the imagery network that ships with Attune.",
    paper: "Lawhern et al., 2018; He and Wu, 2020",
    options: &[EPOCHS, BACKBONE, LAYERS, PULL],
    prepare: prepare!(|problem, job| FineTuning::prepare(problem, job).await?),
    ..EEGNET
};

const DANN: Method = Method {
    name: "dann",
    needs: Needs::DONORS,
    summary: "A critic tries to tell the user's trials from the donors' by the network's features, and the network \
              learns to fool it. That needs no labels, so it goes on during use.",
    paper: "Ganin et al., 2016",
    prepare: prepare!(|problem, job| DomainAdaptation::prepare(problem, Matching::Adversarial, job).await?),
    stored_as: &[Loader::of::<DomainDecoder>()],
    ..FINE_TUNED
};

pub const METHODS: &[Method] = &[
    EEGNET,
    Method {
        name: "shallow-net",
        tasks: RHYTHMS,
        summary: "A network that learns band filters and mixtures of channels, and classifies by their power. \
                  It sees the user's trials alone.",
        paper: "Schirrmeister et al., 2017",
        prepare: prepare!(|problem, _| Scratch::new(problem, BackboneKind::Shallow)?),
        ..EEGNET
    },
    FINE_TUNED,
    Method {
        name: "eegnet-tta",
        summary: "The fine-tuned network, which keeps adapting while it is used. After each trial it refreshes its idea \
                  of the user's usual signal, and takes a small step toward surer answers.",
        paper: "Li et al., 2024",
        options: &[EPOCHS, BACKBONE, LAYERS, PULL, ("entropy", "false leaves only the batch-norm refresh")],
        prepare: prepare!(|problem, job| TestTime::prepare(problem, job).await?),
        stored_as: &[Loader::of::<TestTimeDecoder>()],
        ..FINE_TUNED
    },
    DANN,
    Method {
        name: "cdan",
        summary: "Like dann, but the critic also sees which class the network predicts. \
                  The user's trials are thus matched to the donors' class by class.",
        paper: "Long et al., 2018",
        prepare: prepare!(|problem, job| DomainAdaptation::prepare(problem, Matching::Conditional, job).await?),
        ..DANN
    },
    Method {
        name: "mmd",
        summary: "Measures how far the features of the user's trials lie from the donors', and trains the network to \
                  close that gap. That needs no labels, so it goes on during use.",
        paper: "Long et al., 2015",
        prepare: prepare!(|problem, job| DomainAdaptation::prepare(problem, Matching::Discrepancy, job).await?),
        ..DANN
    },
    Method {
        name: "reptile",
        needs: Needs::DONORS,
        summary: "Rehearses calibration on one donor after another, and keeps the starting weights from which a few \
                  steps go furthest. It then takes those steps on the user's trials.",
        paper: "Nichol et al., 2018",
        prepare: prepare!(|problem, job| meta::reptile(problem, job).await?),
        ..FINE_TUNED
    },
    Method {
        name: "protonet",
        needs: Needs::DONORS,
        summary: "Learns from the donors to place trials of one class close together. A new trial gets the class whose \
                  average is nearest, and calibration only moves those averages toward the user's.",
        paper: "Snell et al., 2017",
        options: &[EPOCHS, BACKBONE],
        prepare: prepare!(|problem, job| Prototypes::prepare(problem, job).await?),
        ..FINE_TUNED
    },
];
