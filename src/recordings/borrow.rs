//! An expert's style, offered after a calibration from files.

use attune_messages::files::{Reply, Request};
use futures::FutureExt;
use leptos::prelude::*;

use super::FileSet;
use crate::training::out_of_turn;
use crate::transfer::StyleOffer;

const METHOD: &str = "ssstn";

#[component]
pub fn BorrowStyle() -> impl IntoView {
    let file_set = expect_context::<FileSet>();
    // It stays up while the files are calibrated again in the style that it found.
    let is_borrowing = StoredValue::new(false);
    let result = Memo::new(move |before: Option<&Option<_>>| {
        let now = file_set
            .report
            .read()
            .as_ref()
            .map(|report| (report.task, report.score, report.n_donors > 0 || report.has_crowd, report.k));
        let stays = is_borrowing.get_value() && file_set.has_user() && *file_set.choices.method.read() == METHOD;
        is_borrowing.set_value(stays);
        if stays { before.copied().flatten() } else { now }
    });
    let on_better = Callback::new(move |_| {
        is_borrowing.set_value(true);
        file_set.choices.method.set(METHOD.to_owned());
        file_set.choices.options.set(String::new());
        file_set.calibrate();
    });
    move || {
        let (task, score, has_expert, k) = result.get()?;
        let material = Callback::new(move |()| {
            let reply = file_set.worker.call(Request::Material { k });
            async move {
                match reply.await? {
                    Reply::Material(course, trials) => Ok((course, trials)),
                    _ => Err(out_of_turn()),
                }
            }
            .boxed_local()
        });
        Some(view! { <StyleOffer task score has_expert material on_better /> })
    }
}
