//! Networks that are pre-trained, fine-tuned and adapted.

use attune_calibrate::{Loader, Problem};
use attune_nets::direct::PowerDecoder;
use attune_nets::methods::domain::{DomainAdaptation, DomainDecoder, Matching};
use attune_nets::methods::prototypes::Prototypes;
use attune_nets::methods::relation::{Relating, RelationDecoder};
use attune_nets::methods::scratch::Scratch;
use attune_nets::methods::test_time::TestTimeDecoder;
use attune_nets::methods::transfer::{FineTuning, power_net};
use attune_nets::methods::voting::{Voting, VotingDecoder};
use attune_nets::methods::{BackboneKind, NetworkDecoder, meta};
use attune_signal::Task;

use super::{Method, Needs, RHYTHMS, RHYTHMS_AND_P300};

const EPOCHS: (&str, &str) = ("epochs", "passes over the training trials; by default it depends on their number");
const BACKBONE: (&str, &str) = ("backbone", "eegnet, shallow-net, msnn, attention or power");
const LAYERS: (&str, &str) = ("layers", "what fine-tuning changes: head or all");
const PULL: (&str, &str) = ("pull", "how strongly fine-tuning is pulled toward the pre-trained weights");
const OBJECTIVE: (&str, &str) =
    ("objective", "what pre-training ends on: classes, mixup, subject-adversarial, a-cvae or mutual-information");
const IMAGERY: &[Task] = &[Task::MotorImagery];

/// The problem with one option set, by which a method is a setting of another.
fn with(problem: &Problem, option: &str, value: &str) -> Problem {
    let mut problem = problem.clone();
    problem.options.0.insert(option.into(), value.into());
    problem
}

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
              With none of those it works as it is. For imagery it starts from the crowd.",
    paper: "Lawhern et al., 2018; He and Wu, 2020",
    options: &[EPOCHS, BACKBONE, LAYERS, PULL, OBJECTIVE],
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

const MIXUP: Method = Method {
    name: "mixup-net",
    needs: Needs::DONORS,
    summary: "Ends its training on blends of two donors' trials, whose labels are blended alike. The network thus \
              learns to change its mind smoothly between people.",
    paper: "Kostas and Rudzicz, 2020",
    options: &[EPOCHS, BACKBONE, LAYERS, PULL],
    prepare: prepare!(|problem, job| FineTuning::prepare(&with(problem, "objective", "mixup"), job).await?),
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
        name: "power-net",
        tasks: IMAGERY,
        summary: "Learns filters over the scalp and in time from the crowd and any donors, and decides from their power \
                  in each half second. A few steps then fit it to the user. It votes in the default method.",
        paper: "After Schirrmeister et al., 2017",
        options: &[EPOCHS, LAYERS, PULL],
        prepare: prepare!(|problem, job| power_net(problem, job).await?),
        stored_as: &[Loader::of::<PowerDecoder>()],
        ..FINE_TUNED
    },
    Method {
        name: "eegnet-tta",
        summary: "Several fine-tuned networks, which keep adapting while they are used. After each trial each takes a small \
                  step toward surer answers, and those that agree most with the others count most.",
        paper: "Li et al., 2024",
        options: &[
            EPOCHS,
            BACKBONE,
            LAYERS,
            PULL,
            ("entropy", "false leaves only the batch-norm refresh"),
            ("networks", "how many vote; 5 by default"),
        ],
        prepare: prepare!(|problem, job| Voting::prepare(problem, job).await?),
        stored_as: &[Loader::of::<VotingDecoder>(), Loader::of::<TestTimeDecoder>()],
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
    Method {
        name: "relation-net",
        tasks: IMAGERY,
        needs: Needs::DONORS,
        summary: "Learns from the donors how to judge whether a trial is like a few examples. The user's trials become \
                  the examples, and the typical ones count most.",
        paper: "An et al., 2020",
        options: &[EPOCHS, BACKBONE],
        prepare: prepare!(|problem, job| Relating::prepare(problem, job).await?),
        stored_as: &[Loader::of::<RelationDecoder>()],
        ..FINE_TUNED
    },
    Method {
        name: "mmd-centre",
        tasks: IMAGERY,
        summary: "Like mmd, and it also draws the features of each of the donors' classes toward their centre. The \
                  user's trials then fall among tighter classes.",
        paper: "Hang et al., 2019",
        prepare: prepare!(|problem, job| DomainAdaptation::prepare(problem, Matching::Centred, job).await?),
        ..DANN
    },
    Method {
        name: "kl-align",
        tasks: IMAGERY,
        summary: "Trains the network until each of its features has the same mean and spread for the user as for the \
                  donors. That needs no labels, so it goes on during use.",
        paper: "After Zhang et al., 2017",
        prepare: prepare!(|problem, job| DomainAdaptation::prepare(problem, Matching::Divergence, job).await?),
        ..DANN
    },
    Method {
        name: "drda",
        tasks: IMAGERY,
        summary: "Like dann, but the user's labels are learnt at the same time, and the features of each of their \
                  classes are drawn toward its centre.",
        paper: "Zhao H. et al., 2020",
        prepare: prepare!(|problem, job| DomainAdaptation::prepare(problem, Matching::Labelled, job).await?),
        ..DANN
    },
    MIXUP,
    Method {
        name: "subject-adversarial",
        tasks: IMAGERY,
        summary: "A critic tries to name the donor from the network's features, and the network learns to defeat it. \
                  That needs nothing of the user, so it is done before they arrive.",
        paper: "Özdenizci et al., 2020",
        prepare: prepare!(
            |problem, job| FineTuning::prepare(&with(problem, "objective", "subject-adversarial"), job).await?
        ),
        ..MIXUP
    },
    Method {
        name: "a-cvae",
        tasks: IMAGERY,
        summary: "Squeezes each trial into a noisy code, from which a critic must fail to name the donor. A decoder \
                  that is told the donor must still rebuild the trial from it.",
        paper: "Özdenizci et al., 2019",
        prepare: prepare!(|problem, job| FineTuning::prepare(&with(problem, "objective", "a-cvae"), job).await?),
        ..MIXUP
    },
    Method {
        name: "mutual-information",
        tasks: IMAGERY,
        summary: "Splits the network's features into those that give the class and the rest, and trains until neither \
                  half says anything of the other. Only the first half decides.",
        paper: "Jeon et al., 2020",
        prepare: prepare!(
            |problem, job| FineTuning::prepare(&with(problem, "objective", "mutual-information"), job).await?
        ),
        ..MIXUP
    },
    Method {
        name: "msnn",
        tasks: &[Task::MotorImagery, Task::P300, Task::Ssvep, Task::States],
        summary: "Looks at each trial through long, middling and short filters at once, so that one design serves \
                  every task. It is trained on the donors, and then fine-tuned.",
        paper: "Ko et al., 2020",
        options: &[EPOCHS, LAYERS, PULL],
        prepare: prepare!(|problem, job| FineTuning::prepare(&with(problem, "backbone", "msnn"), job).await?),
        ..FINE_TUNED
    },
    Method {
        name: "attention-net",
        tasks: IMAGERY,
        summary: "Learns which moments of a trial, and which mixtures of channels, deserve attention, and decides from \
                  those. It is trained on the donors, and then fine-tuned.",
        paper: "After Zhang D. et al., 2019",
        options: &[EPOCHS, LAYERS, PULL],
        prepare: prepare!(|problem, job| FineTuning::prepare(&with(problem, "backbone", "attention"), job).await?),
        ..FINE_TUNED
    },
];
