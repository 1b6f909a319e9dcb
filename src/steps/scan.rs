//! Talk with a switch, which needs no calibration.

use attune_messages::commands::Outlet;
use attune_messages::midi::Midi;
use leptos::prelude::*;

use super::stage::Stage;
use crate::components::{Glyph, Icon, PageHeader};
use crate::platform::router::Route;
use crate::sitting::Sitting;
use crate::sitting::outputs::{OutputSettings, Outputs};
use crate::sitting::pause::on_single_click;
use crate::sitting::switch::Trip;
use crate::sitting::whose::Whose;
use crate::talk::{Remarks, ScanChoice, Scanner, Spoken, TalkSettings};

#[component]
pub fn ScanPage() -> impl IntoView {
    let sitting = Sitting::get();
    sitting.pause.set(None);
    on_cleanup(move || sitting.stop());
    let user = Memo::new(move |_| sitting.library.catalogue().map(|_| sitting.library.user().id));
    move || user.get().map(|_| untrack(|| view! { <Scanning /> }))
}

#[component]
fn Scanning() -> impl IntoView {
    let sitting = Sitting::get();
    let switch = sitting.switch;
    switch.recall();
    let outputs = Outputs::new(Outlet::of_switch(sitting.is_simulator()), Midi::new(&[], false)).for_spelling(true);
    let scanner = Scanner::new(outputs);
    let talk = scanner.talk;
    let start = move || {
        sitting.alarm.prime();
        sitting.note_routine(None, talk.is_writing());
        sitting.show_stage();
    };
    Effect::new(move || {
        if talk.is_ready() && sitting.is_continuing.get_untracked() {
            sitting.is_continuing.set(false);
            untrack(start);
            scanner.rest();
        }
    });
    switch.on_trip(move |gesture| _ = sitting.running.get_untracked().then(|| scanner.press(gesture.duration_s())));
    sitting.watch(|| true, move || switch.gesture.read().is_some());
    let how = move || {
        switch.gesture.get().map_or("The Space key selects.".into(), |it| {
            format!("A {} selects, and so does the Space key.", it.name())
        })
    };
    let teach = move || {
        let label = move || {
            if switch.gesture.read().is_some() { "Teach the switch again" } else { "Teach a blink or jaw switch" }
        };
        view! { <a class="button" href=Route::Switch.href()>{label}</a> }
    };
    move || match sitting.running.get() {
        true => untrack(|| {
            view! {
                <Stage title="Talk" stop_label="Stop" scene=Some(scanner.stage()) works_unseen=true take_switch=Box::new(|| true)>
                    <p class="muted">{how}</p>
                    <div class="row">
                        <button class="button" on:click=move |_| scanner.press(0.0)>"Select"</button>
                        <Trip switch />
                    </div>
                    <Remarks writing=talk.writing />
                    <Spoken talk />
                </Stage>
            }
            .into_any()
        }),
        false => untrack(|| {
            view! {
                <Whose />
                <PageHeader title=Route::Scan.title() lead="Rows are marked in turn, and then the tiles of the row that you select. Nothing flashes." />
                <div class="row">
                    <button class="button primary large" disabled=move || !talk.is_ready() on:click=on_single_click(start)><Icon glyph=Glyph::Play />"Start"</button>
                    {teach()}
                    <span class="muted">{how}</span>
                </div>
                <ScanChoice />
                <TalkSettings talk />
                <OutputSettings outputs />
            }
            .into_any()
        }),
    }
}
