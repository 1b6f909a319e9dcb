//! The methods of the reviews by Huang et al. (2021) and Ko et al. (2021).

use attune_calibrate::Loader;
use attune_calibrate::imagery::csp::CspModel;
use attune_calibrate::imagery::mdm::MdmModel;
use attune_calibrate::imagery::pipeline::CovarianceDecoder;
use attune_lab::alignment::{label, mdwm, mekt, rpa};
use attune_lab::instance::{cross_task, dtw, fbcsp, mapping, rcsp, sgrm, trca_transfer, wlrtl};
use attune_lab::parameter::{boosting, ensemble, generic, multitask};
use attune_lab::semi::{Algorithm, laplacian_svm, war};
use attune_lab::{Classifier, EvokedDecoder};
use attune_signal::Task;

use super::classic::ALIGN;
use super::{Method, Needs, RHYTHMS, RHYTHMS_AND_P300};

/// Like `prepare!`, for an expression whose learner is already boxed.
macro_rules! boxed {
    ($prepare:path) => {
        |problem, job| Box::pin(async move { $prepare(problem, job) })
    };
    (|$problem:ident| $algorithm:expr) => {
        |$problem, _| Box::pin(async move { $algorithm.prepare($problem) })
    };
}

const TRUST: (&str, &str) =
    ("trust", "how far to go from the user's estimate to the donors', from 0 to 1; 0.5 by default");

const RPA: Method = Method {
    name: "rpa",
    tasks: RHYTHMS,
    family: "Alignment",
    needs: Needs::DONORS,
    trains: false,
    summary: "Treats each person's trials as a cloud of points. It moves every cloud to the same centre, stretches it to \
              the same size, and turns each donor's until their classes lie on the user's.",
    paper: "Rodrigues et al., 2019",
    options: &[],
    prepare: boxed!(rpa::prepare),
    stored_as: &[Loader::of::<CovarianceDecoder<Classifier>>(), Loader::of::<EvokedDecoder>()],
};

const RCSP: Method = Method {
    name: "rcsp",
    family: "Instance and feature transfer",
    needs: Needs::BOTH,
    summary: "Finds the mixtures of channels that tell the classes apart, from a blend of the user's trials and the \
              donors'. The more a donor resembles the user, the more they count.",
    paper: "Kang et al., 2009",
    options: &[TRUST],
    prepare: boxed!(rcsp::prepare),
    stored_as: &[Loader::of::<CovarianceDecoder<CspModel>>()],
    ..RPA
};

const WLRTL: Method = Method {
    name: "wlrtl",
    family: RCSP.family,
    summary: "Fits a classifier to each donor, and averages them with most weight on those whose trials look like the \
              user's. The user's own classifier is then pulled toward that average.",
    paper: "Azab et al., 2019",
    prepare: boxed!(wlrtl::prepare),
    ..RPA
};

const MULTITASK: Method = Method {
    name: "multitask",
    tasks: RHYTHMS_AND_P300,
    family: "Parameter transfer",
    summary: "Learns from the donors what a typical classifier is, and in which ways people depart from it. The user's \
              classifier starts as the typical one, and moves most easily in those ways.",
    paper: "Alamgir et al., 2010",
    options: &[ALIGN],
    prepare: boxed!(multitask::prepare),
    ..RPA
};

const SELF_TRAINING: Method = Method {
    name: "self-training",
    tasks: RHYTHMS_AND_P300,
    family: "Semi-supervised",
    needs: Needs::TRIALS,
    summary: "Guesses the classes of the trials that it has decoded, and learns from its surest guesses as if they were \
              labels. It uses no donors, and a wrong start can confirm itself.",
    paper: "Li et al., 2008",
    prepare: boxed!(|problem| Algorithm::SelfTraining),
    ..RPA
};

const CO_TRAINING: Method = Method {
    name: "co-training",
    tasks: RPA.tasks,
    summary: "Two different classifiers guess the classes of the trials decoded so far, and each learns from the \
              other's surest guesses, as do their mixtures of channels. They then decide together, with no donors.",
    paper: "Meng et al., 2014",
    prepare: boxed!(|problem| Algorithm::CspCoTraining),
    ..SELF_TRAINING
};

pub const METHODS: &[Method] = &[
    RPA,
    Method {
        name: "mekt",
        summary: "Looks for one view of the donors' trials and one of the user's in which their classes coincide. It \
                  guesses the classes of the user's trials as they come, so it needs no label from the user.",
        paper: "Zhang and Wu, 2020",
        prepare: boxed!(mekt::prepare),
        ..RPA
    },
    Method {
        name: "label-alignment",
        needs: Needs::BOTH,
        summary: "Moves each class of each donor onto the average of the user's class. A donor's classes need not even \
                  be the user's, since only their spread is kept.",
        paper: "He and Wu, 2020a",
        prepare: boxed!(label::prepare),
        ..RPA
    },
    Method {
        name: "mdwm",
        summary: "Picks the class whose average trial is nearest. Each average lies part of the way from the user's own \
                  to the donors', of whom those like the user count most.",
        paper: "Kalunga et al., 2018; Khazem et al., 2021",
        options: &[TRUST],
        prepare: boxed!(mdwm::prepare),
        stored_as: &[Loader::of::<CovarianceDecoder<MdmModel>>()],
        ..RPA
    },
    RCSP,
    Method {
        name: "dtw-rcsp",
        summary: "First speeds up and slows down each donor's trial until it follows the user's average. It then finds \
                  mixtures of channels from a blend of those trials and the user's.",
        paper: "Azab et al., 2020",
        prepare: boxed!(dtw::prepare),
        ..RCSP
    },
    Method {
        name: "fbcsp",
        needs: Needs::NOTHING,
        summary: "Finds mixtures of channels in each of seven frequency bands, and keeps the few that say most about \
                  the class. Donors' trials are aligned and pooled with the user's.",
        paper: "Ang et al., 2008",
        options: &[],
        prepare: boxed!(fbcsp::prepare),
        ..RCSP
    },
    WLRTL,
    Method {
        name: "sgrm",
        summary: "Rebuilds each new trial from as few known trials, of as few people, as it can. The class whose trials \
                  rebuild it best wins.",
        paper: "Jiao et al., 2019",
        prepare: boxed!(sgrm::prepare),
        ..WLRTL
    },
    Method {
        name: "trca-transfer",
        needs: Needs::DONORS.phase_locked(),
        tasks: &[Task::Ssvep],
        summary: "Keeps only the waveform that each flicker gave in each donor, and forgets which electrodes saw it. For \
                  a new trial it finds the mixture of the user's channels that comes closest, so the headsets may differ.",
        paper: "Nakanishi et al., 2019",
        prepare: boxed!(trca_transfer::prepare),
        stored_as: &[Loader::of::<trca_transfer::CarriedComponents>()],
        ..WLRTL
    },
    Method {
        name: "channel-mapping",
        needs: Needs::BOTH,
        summary: "Mixes each donor's neighbouring channels until their filters are the user's, and makes their response \
                  as deep as the user's. The mapped trials then join the user's.",
        paper: "Zou et al., 2018",
        prepare: boxed!(mapping::prepare),
        ..WLRTL
    },
    Method {
        name: "cross-task-csp",
        summary: "Takes the mixtures of channels that served the donors, and keeps those that best part the user's \
                  classes. These need not be the movements that the donors imagined.",
        paper: "Zheng X. et al., 2020",
        options: &[],
        prepare: boxed!(cross_task::prepare),
        ..RCSP
    },
    MULTITASK,
    Method {
        name: "donor-ensemble",
        summary: "Fits a classifier to each donor, and ranks them by how well they do on the user's trials. All of them \
                  vote, the best most loudly.",
        paper: "After Wei et al., 2018",
        prepare: boxed!(ensemble::prepare),
        ..MULTITASK
    },
    Method {
        name: "generic-models",
        tasks: &[Task::P300],
        summary: "Sorts the donors into groups with similar responses, and fits a classifier to each group. The user's \
                  trials pick the one that suits them, and then adjust it.",
        paper: "Jin et al., 2020",
        prepare: boxed!(generic::prepare),
        ..MULTITASK
    },
    Method {
        name: "kernel-boosting",
        tasks: RPA.tasks,
        summary: "Fits several curved classifiers to each donor. It then builds a team for the user one member at a \
                  time, each chosen to mend the mistakes that the others make on the user's trials.",
        paper: "Dai et al., 2019",
        prepare: boxed!(boosting::prepare),
        ..MULTITASK
    },
    SELF_TRAINING,
    CO_TRAINING,
    Method {
        name: "tsvm",
        summary: "Draws the line between the classes through the widest gap among all trials, with or without a label. \
                  It knows how common each class is, and keeps that share on each side.",
        paper: "Joachims, 1999; Bi et al., 2019",
        prepare: boxed!(|problem| Algorithm::Tsvm),
        ..SELF_TRAINING
    },
    Method {
        name: "gaussian-em",
        summary: "Takes each class for a bell-shaped cloud. In turn it shares the unlabelled trials out among the \
                  clouds, and moves each cloud to its share.",
        paper: "Dempster et al., 1977",
        prepare: boxed!(|problem| Algorithm::GaussianEm),
        ..CO_TRAINING
    },
    Method {
        name: "label-propagation",
        summary: "Links each trial to those most like it, and lets the few labels flow along the links. A new trial \
                  takes the labels around it.",
        paper: "Zhou et al., 2004",
        prepare: boxed!(|problem| Algorithm::Propagation),
        ..CO_TRAINING
    },
    Method {
        name: "ss-elm",
        summary: "A network whose first layer stays random, so that it is fitted in one step. It must get the labelled \
                  trials right, and give similar answers to similar unlabelled ones.",
        paper: "Huang et al., 2014",
        prepare: boxed!(|problem| Algorithm::Elm { seed: problem.seed }),
        ..CO_TRAINING
    },
    Method {
        name: "csp-self-training",
        summary: "Like self-training, but the mixtures of channels are found again from the guesses too. The features \
                  thus improve along with the classifier.",
        paper: "Chen et al., 2016",
        prepare: boxed!(|problem| Algorithm::CspSelfTraining),
        ..CO_TRAINING
    },
    Method {
        name: "shift-detection",
        summary: "Watches the trials for a lasting shift. Only after one does it learn again, from those new trials on \
                  whose class their labelled neighbours agree.",
        paper: "Raza et al., 2016",
        prepare: boxed!(|problem| Algorithm::ShiftDetection),
        ..CO_TRAINING
    },
    Method {
        name: "srkda",
        summary: "Draws a curved line between the classes by one regression. It draws it again as trials come, with \
                  its surest guesses among the labels.",
        paper: "Nicolas-Alonso et al., 2015",
        prepare: boxed!(|problem| Algorithm::Srkda),
        ..CO_TRAINING
    },
    Method {
        name: "cartesian-k-means",
        summary: "Rounds each trial to a few typical values, which all trials help to place. The labels keep the values \
                  of one class together, and a classifier reads the rounded trial.",
        paper: "Liu M. et al., 2020",
        prepare: boxed!(|problem| Algorithm::Cartesian),
        ..CO_TRAINING
    },
    Method {
        name: "broad-learning",
        summary: "Lets the few labels flow to all similar trials, and then trains a wide, mostly random network on the \
                  result in one step.",
        paper: "She et al., 2019b",
        prepare: boxed!(|problem| Algorithm::Broad { seed: problem.seed }),
        ..CO_TRAINING
    },
    Method {
        name: "tsk-fuzzy",
        family: "Transfer plus semi-supervised",
        summary: "Blends a few simple rules, each of which holds in its own region. They fit the labelled session, and \
                  must score a later, unlabelled one alike on average.",
        paper: "Jiang et al., 2017",
        prepare: boxed!(|problem| Algorithm::Fuzzy),
        ..CO_TRAINING
    },
    Method {
        name: "csp-lapsvm",
        family: "Transfer plus semi-supervised",
        summary: "Keeps the mixtures of channels that recur among the donors. Behind those it fits the donors' trials, \
                  with answers that change little between similar trials of the user, who needs no label.",
        paper: "Zhao et al., 2019",
        prepare: boxed!(laplacian_svm::prepare),
        ..RPA
    },
    Method {
        name: "war",
        family: "Transfer plus semi-supervised",
        summary: "Keeps the donors who are nearest to the user, and fits a classifier to each together with the user. \
                  Each must score the user's trials, labelled or guessed, as it scores that donor's.",
        paper: "Wu, 2017",
        prepare: boxed!(war::prepare),
        ..MULTITASK
    },
];
