//! Signal that favours no class, for a decoder to take as its new middle.

use std::ops::Range;
use std::rc::Rc;

use attune_signal::Trial;
use attune_tasks::{Caption, Intent, Scene};

use super::port::{Outcome, Port, READING_S};
use crate::sensors::Baseline;

const STILL_S: usize = 6;

/// Returns from when to when the user sat still.
pub async fn sit_still(port: &Port) -> Outcome<Range<f64>> {
    let second = |left_s| Scene::pause(1.0).saying(Caption::KeepStill { left_s }).asking(Intent::Rest);
    port.start_showing((1..=STILL_S).rev().map(second).collect());
    let from_s = port.scenes_shown().await?[0].onset_s;
    Ok(from_s..from_s + STILL_S as f64)
}

/// Windows of the span that `neutral` plays. A fault would become the new usual, so it waits until the sensors are
/// sound, and then starts over.
pub async fn sound_windows(
    port: &Port,
    baseline: &Rc<Baseline>,
    neutral: impl AsyncFn(&Port) -> Outcome<Range<f64>>,
) -> Outcome<Vec<Trial>> {
    let unsound_sensor = async |span_s: Range<f64>| -> Outcome<_> {
        port.signal_until(span_s.end).await?;
        port.stream().expect(baseline);
        Ok(port.stream().unsound_sensor(span_s))
    };
    loop {
        let span_s = neutral(port).await?;
        let mut fault = unsound_sensor(span_s.clone()).await?;
        if fault.is_none() {
            let windows = port.stream().windows(span_s);
            if !windows.is_empty() {
                return Ok(windows);
            }
            port.let_read(Caption::Disturbed).await?;
        }
        while let Some(sensor) = fault {
            let from_s = port.received_s();
            port.let_read(Caption::WaitingFor(sensor)).await?;
            fault = unsound_sensor(from_s..from_s + READING_S).await?;
        }
    }
}
