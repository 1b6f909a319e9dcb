//! The steps that every task's calibration is made of.

use std::cell::{Cell, RefCell, RefMut};
use std::ops::Range;
use std::rc::Rc;

use attune_messages::session::{End, Event};
use attune_signal::Trial;
use attune_tasks::{Caption, Intent, Scene, Shown};

use super::Guide;
use super::centring::sound_windows;
use super::port::{Halt, Outcome, Port};

/// After this many in a row, repeating will not help.
const MOST_SPOILED: usize = 4;

/// What comes before the first cue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Introduction {
    /// For a newcomer.
    Practice,
    /// For someone who returns.
    Recentring,
}

pub struct Cueing {
    pub port: Rc<Port>,
    guide: Rc<RefCell<Guide>>,
    n_spoiled: Cell<usize>,
}

impl Cueing {
    pub(super) fn new(port: Rc<Port>, guide: Rc<RefCell<Guide>>) -> Self {
        port.stream().expect(&guide.borrow().baseline);
        Self { port, guide, n_spoiled: Cell::new(0) }
    }

    pub fn guide(&self) -> RefMut<'_, Guide> {
        self.guide.borrow_mut()
    }

    /// Leads in, and then has a newcomer `practise`, or centres the decoder of someone who returns on what `neutral`
    /// plays. A practice gives its span if that favours no class.
    pub async fn introduce(
        &self,
        practise: impl AsyncFn(&Port) -> Outcome<Option<Range<f64>>>,
        neutral: impl AsyncFn(&Port) -> Outcome<Range<f64>>,
    ) -> Outcome<()> {
        let (port, introduction, baseline) =
            (&self.port, self.guide.borrow().introduction(), self.guide.borrow().baseline.clone());
        port.lead_in().await?;
        match introduction {
            Some(Introduction::Practice) => {
                if let Some(span_s) = practise(port).await? {
                    port.signal_until(span_s.end).await?;
                    let windows = port.stream().windows(span_s);
                    self.centre_on(windows)?;
                }
                port.let_read(Caption::PracticeOver).await?;
            }
            Some(Introduction::Recentring) => self.centre_on(sound_windows(port, &baseline, neutral).await?)?,
            None => {}
        }
        self.guide().is_introduced = true;
        port.tell(Event::Standing(self.guide().standing()));
        Ok(())
    }

    /// `None` once the calibration is over.
    pub fn next_cue(&self) -> Option<usize> {
        self.guide().next_cue()
    }

    /// Has the trials that followed a cue predicted; they are learnt from while the next cue shows. If they were spoiled, the cue comes again.
    pub async fn learn(&self, cue: usize, shown: &[Shown]) -> Outcome<()> {
        self.port.signal_of(shown).await?;
        let collected = self.guide().collect(&mut self.port.stream(), cue, shown);
        let fault = collected.as_ref().err().copied();
        if let Ok(trials) = collected {
            let record = self.guide().judge(trials.clone())?;
            self.port.tell(Event::Learnt(trials, record));
        }
        self.port.tell(Event::Standing(self.guide().standing()));
        self.n_spoiled.set(fault.map_or(0, |_| self.n_spoiled.get() + 1));
        match fault {
            None => Ok(()),
            Some(fault) if self.n_spoiled.get() == MOST_SPOILED => Err(Halt::Ended(End::Spoiled(fault))),
            Some(fault) => self.port.let_read(Caption::WillRepeat(fault)).await,
        }
    }

    fn centre_on(&self, windows: Vec<Trial>) -> Outcome<()> {
        self.guide().recentre(&windows)?;
        self.port.tell(Event::Centred(windows));
        Ok(())
    }
}

/// What follows the scenes of every cue.
pub fn relax() -> Scene {
    Scene::pause(0.0).saying(Caption::Relax).asking(Intent::Rest)
}

/// Shows each of these cues as practice, and returns from when to when.
pub async fn rehearse(
    port: &Port,
    cues: Range<usize>,
    present: impl Fn(&Port, usize) -> Vec<Scene>,
) -> Outcome<Range<f64>> {
    let mut span_s = port.received_s()..0.0;
    port.tell(Event::Practising(true));
    for cue in cues {
        let shown = port.show(present(port, cue)).await?;
        span_s.end = shown.last().map_or(span_s.end, |last| last.onset_s + port.begun.trial_s);
    }
    port.tell(Event::Practising(false));
    Ok(span_s)
}
