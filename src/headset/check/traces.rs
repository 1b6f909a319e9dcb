//! Scrolling traces. Each frame moves the picture and draws only the strip that is new.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use attune_headsets::monitor::{Assessment, Monitor, TRACE_BAND_HZ};
use attune_signal::Marker;
use attune_signal::quality::ChannelState;
use gloo::render::{AnimationFrame, request_animation_frame};
use leptos::html::Canvas;
use leptos::prelude::*;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

use super::canvas::Look;
use crate::headset::{Receiver, Source};

const SHOWN_S: f64 = 5.0;
/// Half a row's height stands for this many µV.
const SCALES_UV: [u32; 5] = [25, 50, 100, 250, 1000];
const USUAL_SCALE_UV: u32 = 50;
/// The picture runs behind the signal by the link's longest recent pause, up to this, so that it moves evenly.
const LONGEST_LAG_S: f64 = 0.6;
const LAG_RECOVERY_S_PER_FRAME: f64 = 0.0005;

struct Scope {
    receiver: Receiver,
    monitor: Rc<RefCell<Monitor>>,
    rate_hz: f64,
    is_faulty: Vec<bool>,
    scale_uv: f64,
    markers: VecDeque<Marker>,
    surface: Option<(HtmlCanvasElement, CanvasRenderingContext2d, Look)>,
    /// The right edge as it was last drawn, in pixels from the start of the stream.
    edge_px: Option<f64>,
    lag_s: f64,
    next_frame: Option<AnimationFrame>,
}

impl Scope {
    fn animate(scope: &Rc<RefCell<Self>>) {
        let weak = Rc::downgrade(scope);
        scope.borrow_mut().next_frame = Some(request_animation_frame(move |frame_ms| {
            if let Some(scope) = weak.upgrade() {
                scope.borrow_mut().draw(frame_ms);
                Self::animate(&scope);
            }
        }));
    }

    fn draw(&mut self, frame_ms: f64) {
        let (Some((canvas, pen, look)), Some(now_s)) = (&self.surface, self.receiver.stream_s(frame_ms)) else {
            return;
        };
        // One sample short of the newest, so that the line at the edge is already final.
        let newest_s = (self.monitor.borrow().end() as f64 - 2.0) / self.rate_hz;
        self.lag_s = (self.lag_s - LAG_RECOVERY_S_PER_FRAME).max(now_s - newest_s).clamp(0.0, LONGEST_LAG_S);
        let edge_px = ((now_s - self.lag_s).min(newest_s) * look.width / SHOWN_S).floor();
        let shift = self.edge_px.map_or(look.width, |drawn_px| edge_px - drawn_px).min(look.width);
        if shift < 1.0 {
            return;
        }
        self.edge_px = Some(edge_px);
        let _ = pen.draw_image_with_html_canvas_element(canvas, -shift, 0.0);
        pen.save();
        pen.begin_path();
        pen.rect(look.width - shift, 0.0, shift, look.height);
        pen.clip();
        self.draw_strip(pen, look, edge_px - shift, edge_px);
        pen.restore();
    }

    fn draw_strip(&self, pen: &CanvasRenderingContext2d, look: &Look, from_px: f64, edge_px: f64) {
        let (monitor, px_per_s) = (self.monitor.borrow(), look.width / SHOWN_S);
        let x = |time_s: f64| time_s * px_per_s - edge_px + look.width;
        let x_of_sample = |index: usize| x(index as f64 / self.rate_hz);
        let sample_at = |px: f64| (px / px_per_s * self.rate_hz) as usize;
        let samples = sample_at(from_px - 2.0 * look.unit)..sample_at(edge_px) + 2;

        pen.set_fill_style_str(&look.background);
        pen.fill_rect(0.0, 0.0, look.width, look.height);
        pen.set_fill_style_str(&look.grid);
        for second in (from_px / px_per_s) as u64..=(edge_px / px_per_s) as u64 {
            pen.fill_rect(x(second as f64).round(), 0.0, look.unit.round(), look.height);
        }
        for index in samples.clone().filter(|&index| monitor.trace_uv(0, index).is_some_and(f32::is_nan)) {
            pen.fill_rect(x_of_sample(index).floor(), 0.0, (px_per_s / self.rate_hz).ceil() + 1.0, look.height);
        }

        let row_px = look.height / self.is_faulty.len() as f64;
        pen.set_line_width(1.1 * look.unit);
        for (channel, &is_faulty) in self.is_faulty.iter().enumerate() {
            let mut is_joined = false;
            pen.begin_path();
            for index in samples.clone() {
                let value_uv = monitor.trace_uv(channel, index).filter(|value| value.is_finite());
                if let Some(value_uv) = value_uv {
                    let y =
                        row_px * (channel as f64 + 0.5 - (0.5 * f64::from(value_uv) / self.scale_uv).clamp(-0.9, 0.9));
                    if is_joined { pen.line_to(x_of_sample(index), y) } else { pen.move_to(x_of_sample(index), y) }
                }
                is_joined = value_uv.is_some();
            }
            pen.set_stroke_style_str(if is_faulty { &look.faulty } else { &look.signal });
            pen.stroke();
        }

        pen.set_fill_style_str(&look.accent);
        for marker in &self.markers {
            let left = x(marker.onset_s).round();
            pen.fill_rect(left, 0.0, 2.0 * look.unit, look.height);
            let _ = pen.fill_text(&marker.label, left + 6.0 * look.unit, 13.0 * look.unit);
        }
    }

    fn mark(&mut self, marker: &Marker) {
        self.markers.retain(|earlier| earlier.onset_s > marker.onset_s - 2.0 * SHOWN_S);
        self.markers.push_back(marker.clone());
        if let (Some((.., look)), Some(edge_px)) = (&self.surface, self.edge_px)
            && marker.onset_s * look.width / SHOWN_S < edge_px
        {
            self.edge_px = None;
        }
    }

    fn restyle(&mut self, canvas: HtmlCanvasElement, scale_uv: f64) {
        let Some(look) = Look::of(&canvas) else { return };
        if scale_uv != self.scale_uv || self.surface.as_ref().is_none_or(|(.., drawn)| *drawn != look) {
            self.surface = look.apply(&canvas).map(|pen| (canvas, pen, look));
            (self.scale_uv, self.edge_px) = (scale_uv, None);
        }
    }
}

pub fn traces(source: &Source, monitor: Rc<RefCell<Monitor>>, assessment: RwSignal<Assessment>) -> AnyView {
    let receiver = Receiver::get();
    let (canvas, scale_uv) = (NodeRef::<Canvas>::new(), RwSignal::new(USUAL_SCALE_UV));
    let scope = Rc::new(RefCell::new(Scope {
        receiver,
        monitor,
        rate_hz: source.rate_hz,
        is_faulty: vec![false; source.channels.len()],
        scale_uv: 0.0,
        markers: VecDeque::new(),
        surface: None,
        edge_px: None,
        lag_s: 0.0,
        next_frame: None,
    }));
    Scope::animate(&scope);
    let marked = scope.clone();
    StoredValue::new_local(receiver.subscribe_to_markers(move |marker| marked.borrow_mut().mark(marker)));
    // Every assessment is also the moment to notice a new size or colour scheme.
    Effect::new(move || {
        let mut scope = scope.borrow_mut();
        for (is_faulty, state) in scope.is_faulty.iter_mut().zip(&assessment.read().states) {
            *is_faulty = state.is_some_and(|state| state != ChannelState::Good);
        }
        if let Some(canvas) = canvas.get() {
            scope.restyle(canvas, scale_uv.get().into());
        }
    });

    let option = |uv: u32| view! { <option value=uv selected=uv == USUAL_SCALE_UV>{format!("±{uv} µV")}</option> };
    let rescale = move |event| scale_uv.set(event_target_value(&event).parse().unwrap_or(USUAL_SCALE_UV));
    let seconds = (0..=SHOWN_S as u32).rev().map(|ago| if ago == 0 { "now".to_owned() } else { format!("−{ago} s") });
    let description =
        format!("The last {SHOWN_S} seconds of each sensor, from {} to {} Hz", TRACE_BAND_HZ.0, TRACE_BAND_HZ.1);
    view! {
        <div class="row between">
            <h2>"Live signal"</h2>
            <label class="row small muted">"Row height" <select on:change=rescale>{SCALES_UV.map(option)}</select></label>
        </div>
        <div class="traces" style=format!("--rows: {}", source.channels.len())>
            <div class="trace-names">{source.channels.iter().map(|name| view! { <span>{name.clone()}</span> }).collect_view()}</div>
            <canvas node_ref=canvas role="img" aria-label=description></canvas>
            <div class="trace-times">{seconds.map(|words| view! { <span>{words}</span> }).collect_view()}</div>
        </div>
    }
    .into_any()
}
