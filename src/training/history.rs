//! What the reports of a training add up to: loss curves, and the time that is left.

use attune_messages::Progress;

use crate::components::{Axis, Chart, Point, Series};

/// An estimate from less than this would jump about.
const SETTLING_MS: f64 = 700.0;

#[derive(Clone, Debug, Default)]
pub struct History {
    latest: Progress,
    /// When the stage was first heard of, and how much was done by then.
    started: (f64, usize),
    pub remaining_s: Option<f64>,
    /// Of the last stage that had losses.
    pub chart: Chart,
}

impl History {
    pub fn record(&mut self, progress: &Progress, now_ms: f64) {
        let is_new_stage = progress.stage != self.latest.stage || progress.done < self.latest.done;
        if is_new_stage {
            self.started = (now_ms, progress.done);
        }
        let (elapsed_ms, done) = (now_ms - self.started.0, progress.done - self.started.1);
        self.remaining_s = (elapsed_ms >= SETTLING_MS && done > 0)
            .then(|| elapsed_ms / 1000.0 * progress.total.saturating_sub(progress.done) as f64 / done as f64);

        if !progress.losses.is_empty() && (is_new_stage || self.latest.losses.is_empty()) {
            self.chart = Chart {
                title: progress.stage.clone(),
                x: Axis::between("Training step", 0.0, progress.total as f64),
                y: Axis::new("Loss (lower is better)"),
                series: progress.losses.iter().map(|(name, _)| Series::line(name, [])).collect(),
                levels: Vec::new(),
            };
        }
        for (series, (_, loss)) in self.chart.series.iter_mut().zip(&progress.losses) {
            series.points.push(Point::new(progress.done as f64, *loss));
        }
        self.latest = progress.clone();
    }
}
