//! Drives a run with no screen and no clock, as fast as it can be computed.

use std::collections::VecDeque;

use attune_calibrate::Job;
use attune_run::{End, Feed, Input, News, Output, Run, Script};
use attune_tasks::{Scene, Shown};

use super::Service;
use crate::Result;

/// Whoever sits through a run: a recording, or a simulated person.
pub trait Subject {
    /// The signal from now on.
    fn feed(&self) -> Feed;

    /// Sits through the first of these scenes, and adds to the `signal`.
    fn watch(&mut self, scenes: &[Scene], signal: &mut Vec<Input>) -> Shown;

    /// Adds up to `len` samples, with nothing on the screen.
    fn wait(&mut self, len: usize, signal: &mut Vec<Input>);
}

pub struct Player {
    run: Run,
    trial_s: f64,
    scenes: VecDeque<Scene>,
    shown: Vec<Shown>,
    elapsed_s: f64,
    /// When, by `elapsed_s`, the newest trial is over.
    trial_ends_s: f64,
    end: Option<End>,
}

impl Player {
    pub fn new(script: Script, service: &Service, subject: &impl Subject, seed: u64) -> Result<Self> {
        let begun = service.begun()?;
        Ok(Self {
            trial_s: begun.trial_s,
            run: Run::new(script, begun, subject.feed(), seed),
            scenes: VecDeque::new(),
            shown: Vec::new(),
            elapsed_s: 0.0,
            trial_ends_s: 0.0,
            end: None,
        })
    }

    /// What the scenes so far, and their trials, would have taken in the page.
    pub fn elapsed_s(&self) -> f64 {
        self.elapsed_s
    }

    /// Presses one of the user's buttons.
    pub fn press(&mut self, input: Input) {
        self.run.take(input);
    }

    /// Plays on until there is news. Once the run has ended, that is all the news there is.
    pub async fn next(&mut self, service: &mut Service, subject: &mut impl Subject, job: &Job) -> Result<News> {
        loop {
            match (self.run.next_output(), self.end) {
                (_, Some(end)) | (Some(Output::News(News::Ended(end))), _) => {
                    self.end = Some(end);
                    return Ok(News::Ended(end));
                }
                (Some(Output::News(news)), _) => return Ok(news),
                (Some(Output::Show(scenes)), _) => (self.scenes, self.shown) = (scenes.into(), Vec::new()),
                (Some(Output::Send(request)), _) => drop(service.answer(request, job).await?),
                (Some(Output::Ask(request)), _) => self.run.take(Input::Reply(service.answer(request, job).await?)),
                (None, _) => self.let_time_pass(subject),
            }
        }
    }

    fn let_time_pass(&mut self, subject: &mut impl Subject) {
        let mut inputs = Vec::new();
        if self.scenes.is_empty() {
            subject.wait(self.run.samples_awaited().max(1), &mut inputs);
            self.elapsed_s = self.elapsed_s.max(self.trial_ends_s);
        } else {
            self.shown.push(subject.watch(self.scenes.make_contiguous(), &mut inputs));
        }
        let is_over = inputs.iter().any(|input| matches!(input, Input::SignalEnded));
        if let Some(scene) = self.scenes.pop_front().filter(|_| !is_over) {
            if scene.is_trial {
                self.trial_ends_s = self.elapsed_s + self.trial_s;
            }
            self.elapsed_s += scene.duration_s;
            inputs.extend(self.scenes.is_empty().then(|| Input::Shown(std::mem::take(&mut self.shown))));
        }
        inputs.into_iter().for_each(|input| self.run.take(input));
    }
}
