//! The members of a committee see the same trials through the same bank. What one has worked out, the next finds here.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::thread::LocalKey;

use attune_signal::batched;
use attune_signal::geometry::Matrix;

/// The latest results, newest first, each with all that it was made from.
pub(super) type Recent<K> = RefCell<VecDeque<(K, Vec<Matrix>)>>;

/// Members are fitted one after the other, so this is about as many trials as they can share.
const KEPT_LOGS: usize = 64;

thread_local! {
    static LOGS: Recent<Vec<Matrix>> = Recent::default();
    static EXPS: Recent<Vec<Matrix>> = Recent::default();
}

pub(super) fn recall<K>(
    recent: &'static LocalKey<Recent<K>>,
    most: usize,
    is_for_this: impl Fn(&K) -> bool,
    make: impl FnOnce() -> (K, Vec<Matrix>),
) -> Vec<Matrix> {
    let known = recent.with_borrow(|all| all.iter().find(|(key, _)| is_for_this(key)).map(|(_, made)| made.clone()));
    known.unwrap_or_else(|| {
        let (key, made) = make();
        recent.with_borrow_mut(|all| {
            all.truncate(most - 1);
            all.push_front((key, made.clone()));
        });
        made
    })
}

fn same(some: &[Matrix], others: &[Matrix]) -> bool {
    some.iter().map(Matrix::as_slice).eq(others.iter().map(Matrix::as_slice))
}

pub(crate) fn logs(matrices: &[Matrix]) -> Vec<Matrix> {
    recall(&LOGS, KEPT_LOGS, |key| same(key, matrices), || (matrices.to_vec(), batched::logs(matrices)))
}

pub(crate) fn exps(matrices: &[Matrix]) -> Vec<Matrix> {
    recall(&EXPS, 2, |key| same(key, matrices), || (matrices.to_vec(), batched::exps(matrices)))
}
