//! How a style transfer went.

use std::sync::Arc;

use attune_messages::papers::{Borrowed, Spot};
use attune_messages::training::{Course, Reply, Request, Trials};
use attune_signal::score::Score;
use leptos::prelude::*;

use super::scalograms::Scalograms;
use crate::components::{Axis, Chart, LineChart, Notice, Point, Series, Stat, Tone, counted, percent};
use crate::platform::worker::WorkerError;
use crate::training::{Training, out_of_turn};

#[derive(Clone)]
pub struct Styled {
    pub borrowed: Arc<Borrowed>,
    losses: Chart,
    joins: bool,
}

impl Styled {
    /// The course's method is the one to beat.
    pub async fn train(training: Training, course: Course, trials: Trials) -> Result<Self, WorkerError> {
        Self::of(training, Request::BorrowStyle(course, trials)).await
    }

    /// The style is to join the vote of the course's method.
    pub async fn train_to_join(training: Training, course: Course, trials: Trials) -> Result<Self, WorkerError> {
        Self::of(training, Request::StyleForCommittee(course, trials)).await
    }

    async fn of(training: Training, request: Request) -> Result<Self, WorkerError> {
        let joins = matches!(request, Request::StyleForCommittee(..));
        match training.run(request).await? {
            Reply::Borrowed(borrowed) => {
                Ok(Self { borrowed: borrowed.into(), losses: training.latest_losses(), joins })
            }
            _ => Err(out_of_turn()),
        }
    }
}

#[component]
pub fn StyleView(styled: Styled) -> impl IntoView {
    let Styled { borrowed, losses, joins } = styled;
    let [before, after] = borrowed.scores;
    let (tone, title) = match borrowed.kept {
        Some(_) if joins => {
            (Tone::Good, "The borrowed style has joined the vote. Practise, and it gets the share that it earns")
        }
        Some(_) => (Tone::Good, "The borrowed style did better, and is kept"),
        None if after.value > before.value => {
            (Tone::Warning, "The borrowed style's lead may be luck, so nothing has changed")
        }
        None => (Tone::Warning, "The borrowed style did no better, so nothing has changed"),
    };
    let compared =
        format!("Both were tested on the last {}, which neither had learnt from.", counted(after.n_trials, "trial"));
    let stat = |label: &'static str, score: Score| {
        let note =
            format!("95% interval {} to {}; chance {}", percent(score.low), percent(score.high), percent(score.chance));
        view! { <Stat label value=percent(score.value) note /> }
    };
    let [features_before, features_after] =
        [("before", 0), ("after", 1)].map(|(when, index)| features(when, &borrowed.spots[index], &borrowed.classes));
    view! {
        <Notice tone title>{compared}</Notice>
        <div class="stats">
            {stat("As calibrated", before)}
            {stat("With the expert's style", after)}
            <Stat label="The expert" value=percent(borrowed.expert_accuracy) note=format!("{}, on held-out trials of their own", borrowed.expert) />
        </div>
        <h3>"Scalograms"</h3>
        <Scalograms borrowed=borrowed.clone() />
        <h3>"What the generator minimised"</h3>
        <LineChart chart=losses height=240.0 file_name="style-losses.svg" />
        <div class="columns">
            <div class="stack tight"><h3>"Features before"</h3><LineChart chart=features_before /></div>
            <div class="stack tight"><h3>"Features after"</h3><LineChart chart=features_after /></div>
        </div>
        <p class="muted small">"Each mark is a trial that was trained on, placed by t-SNE so that similar trials lie close together."</p>
    }
}

fn features(when: &str, spots: &[Spot], classes: &[String]) -> Chart {
    let series = |(is_expert, (class, name)): (bool, (usize, &String))| {
        let own = spots.iter().filter(|spot| (spot.is_expert, spot.class) == (is_expert, class));
        let who = if is_expert { "Expert" } else { "User" };
        Series::scatter(format!("{who}, {name}"), own.map(|spot| Point::new(spot.place[0], spot.place[1])))
    };
    Chart {
        title: format!("The user's and the expert's features {when} style transfer"),
        x: Axis::new("t-SNE 1"),
        y: Axis::new("t-SNE 2"),
        series: [false, true]
            .into_iter()
            .flat_map(|who| classes.iter().enumerate().map(move |class| (who, class)))
            .map(series)
            .collect(),
        levels: Vec::new(),
    }
}
