//! Routes in the URL's fragment, which work on any static host and under any path.

use leptos::prelude::*;
use web_sys::UrlSearchParams;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Home,
    Demonstration,
    Files,
    Connect,
    Check,
    Task,
    Switch,
    Scan,
    Boards,
    Calibrate,
    Use,
    Library,
    Lab,
    Papers,
    Benchmark,
    Research,
    Results,
    HandIn,
    Teach,
    Plan,
    Class,
    Privacy,
    Embed,
    NotFound,
}

/// Each route's link and title. Links are given out and bookmarked, so they never change.
const ROUTES: [(Route, &str, &str); 23] = [
    (Route::Home, "#/", "Calibrate a brain-computer interface in a few minutes"),
    (Route::Demonstration, "#/demo", "See it work"),
    (Route::Files, "#/files", "Calibrate from recordings"),
    (Route::Connect, "#/connect", "Connect a headset"),
    (Route::Check, "#/check", "Check the signal"),
    (Route::Task, "#/task", "Pick a task"),
    (Route::Switch, "#/switch", "A blink or jaw switch"),
    (Route::Scan, "#/scan", "Talk with a switch"),
    (Route::Boards, "#/boards", "Your boards"),
    (Route::Calibrate, "#/calibrate", "Calibrate"),
    (Route::Use, "#/use", "Use it"),
    (Route::Library, "#/library", "Library"),
    (Route::Lab, "#/lab", "Lab"),
    (Route::Papers, "#/papers", "Learning from others"),
    (Route::Benchmark, "#/benchmark", "Speed test"),
    (Route::Teach, "#/teach", "For teachers"),
    (Route::Research, "#/research", "Research"),
    (Route::Results, "#/results", "Your results"),
    (Route::HandIn, "#/hand-in", "Hand in"),
    (Route::Plan, "#/plan", "Lesson plan"),
    (Route::Class, "#/class", "Your class"),
    (Route::Embed, "#/embed", "A page wants to use Attune"),
    (Route::Privacy, "#/privacy", "Privacy and offline use"),
];

impl Route {
    pub fn href(self) -> &'static str {
        ROUTES.iter().find(|(route, ..)| *route == self).map_or("#/", |(_, href, _)| href)
    }

    pub fn href_with(self, query: &[(&str, &str)]) -> String {
        let encoded = |text: &str| String::from(js_sys::encode_uri_component(text)).replace("%2F", "/");
        let pairs: Vec<String> = query.iter().map(|(name, value)| format!("{name}={}", encoded(value))).collect();
        if pairs.is_empty() { self.href().to_owned() } else { format!("{}?{}", self.href(), pairs.join("&")) }
    }

    pub fn title(self) -> &'static str {
        ROUTES.iter().find(|(route, ..)| *route == self).map_or("Page not found", |(.., title)| title)
    }

    fn of(fragment: &str) -> Self {
        let path = fragment.split('?').next().unwrap_or_default().trim_matches(['#', '/']);
        ROUTES.iter().find(|(_, href, _)| href[2..] == *path).map_or(Self::NotFound, |(route, ..)| *route)
    }
}

thread_local! {
    static FRAGMENT: ArcRwSignal<String> = ArcRwSignal::new(fragment());
}

fn fragment() -> String {
    window().location().hash().unwrap_or_default()
}

fn follow_location() {
    FRAGMENT.with(|signal| signal.set(fragment()));
}

pub fn provide() {
    gloo::events::EventListener::new(&window(), "hashchange", |_| follow_location()).forget();
}

/// The page that is showing. Reactive.
pub fn route() -> Route {
    FRAGMENT.with(|signal| signal.with(|fragment| Route::of(fragment)))
}

/// What follows the `?` in a link such as `#/lab?name=value`. Reactive.
pub fn query_string() -> String {
    FRAGMENT.with(|signal| signal.with(|fragment| fragment.split_once('?').unwrap_or_default().1.to_owned()))
}

/// The first value of a query parameter. Reactive.
pub fn query(name: &str) -> Option<String> {
    UrlSearchParams::new_with_str(&query_string()).ok()?.get(name)
}

pub fn navigate(route: Route) {
    navigate_to(route.href());
}

pub fn navigate_to(href: &str) {
    // Setting a fragment fails only in a sandboxed frame.
    let _ = window().location().set_hash(href);
}

/// Goes to `route` in place of this page, so that Back does not return here.
pub fn redirect(route: Route) {
    let _ = window().location().replace(route.href());
}
