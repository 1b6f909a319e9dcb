//! The state of a connection, and those who listen to its stream.

use std::cell::RefCell;
use std::rc::Rc;

use attune_headsets::{Chunk, State, Vitals};
use attune_signal::Marker;
use leptos::prelude::*;

use super::recording::Recordings;
use super::source::Source;

/// What a connection tells the page.
#[derive(Clone, Copy)]
pub(super) struct Published {
    pub(super) state: RwSignal<State>,
    pub(super) source: RwSignal<Option<Source>>,
    pub(super) vitals: RwSignal<Vitals>,
    pub(super) recordings: Recordings,
    pub(super) audience: StoredValue<Rc<Audience>, LocalStorage>,
}

#[derive(Default)]
pub(super) struct Audience {
    pub(super) chunks: Listeners<Chunk>,
    pub(super) markers: Listeners<Marker>,
    pub(super) end: Listeners<()>,
}

impl Published {
    pub(super) fn new(recordings: Recordings) -> Self {
        Self {
            state: RwSignal::default(),
            source: RwSignal::default(),
            vitals: RwSignal::default(),
            recordings,
            audience: StoredValue::new_local(Rc::default()),
        }
    }

    pub(super) fn mark(self, marker: &Marker) {
        self.recordings.mark(marker);
        self.audience.get_value().markers.call(marker);
    }
}

/// Ends when dropped.
#[must_use]
pub struct Subscription {
    _listener: Rc<dyn std::any::Any>,
}

type Listener<T> = RefCell<dyn FnMut(&T)>;

pub(super) struct Listeners<T>(RefCell<Vec<std::rc::Weak<Listener<T>>>>);

impl<T> Default for Listeners<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<T: 'static> Listeners<T> {
    pub(super) fn add(&self, listener: impl FnMut(&T) + 'static) -> Subscription {
        let listener = Rc::new(RefCell::new(listener));
        let erased: Rc<Listener<T>> = listener.clone();
        self.0.borrow_mut().push(Rc::downgrade(&erased));
        Subscription { _listener: listener }
    }

    /// A listener may subscribe or unsubscribe meanwhile.
    pub(super) fn call(&self, value: &T) {
        self.0.borrow_mut().retain(|listener| listener.strong_count() > 0);
        let listeners = self.0.borrow().clone();
        for listener in listeners.iter().filter_map(std::rc::Weak::upgrade) {
            if let Ok(mut listener) = listener.try_borrow_mut() {
                listener(value);
            }
        }
    }
}
