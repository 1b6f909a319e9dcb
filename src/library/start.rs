//! Opens the library, and keeps it in step with other tabs.

use std::collections::BTreeMap;

use gloo::events::EventListener;
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::BroadcastChannel;

use super::state::{ERASED, TABS};
use super::{Library, people};
use crate::platform::web;
use crate::platform::worker::Worker;

const LOOK_AT_TABS_MS: u32 = 1000;

#[derive(Clone, Copy)]
struct TabChannel(StoredValue<Option<BroadcastChannel>, LocalStorage>);

fn is_erasure(event: &web_sys::Event) -> bool {
    web::property(event, "data").as_string().as_deref() == Some(ERASED)
}

/// Apart from [`provide`], since a tab that has only shown the first page must also forget what it holds.
pub fn provide_channel() {
    let channel = BroadcastChannel::new(TABS).ok();
    if let Some(channel) = &channel {
        let hear = |event: &web_sys::Event| {
            if is_erasure(event) {
                // Each tab has settings of its own.
                let _ = web::forget_settings();
                let _ = window().location().reload();
            }
        };
        EventListener::new(channel, "message", hear).forget();
    }
    provide_context(TabChannel(StoredValue::new_local(channel)));
}

pub fn provide() {
    let library = Library {
        stored: RwSignal::default(),
        claims: RwSignal::default(),
        person: RwSignal::new(people::newcomer(&[])),
        nobody: RwSignal::default(),
        known_people: StoredValue::default(),
        drafts: RwSignal::new_local(BTreeMap::new()),
        unstored_notes: RwSignal::default(),
        before_user_changes: StoredValue::default(),
        deleted: StoredValue::default(),
        channel: expect_context::<TabChannel>().0,
        worker: Worker::default(),
    };
    provide_context(library);
    if let Some(channel) = library.channel.get_value() {
        let hear = move |event: &web_sys::Event| {
            if !is_erasure(event) {
                spawn_local(library.refresh());
            }
        };
        EventListener::new(&channel, "message", hear).forget();
    }
    library.warn_before_losing_drafts();
    spawn_local(async move {
        let _this_tab = web::Claim::new(TABS);
        library.refresh().await;
        library.upgrade_own_words().await;
        // A tab that is killed tells nobody.
        loop {
            TimeoutFuture::new(LOOK_AT_TABS_MS).await;
            if web::claims().await != library.claims.get_untracked() {
                library.refresh().await;
            }
        }
    });
}
