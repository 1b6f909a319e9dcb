//! Line icons on a 24 x 24 grid. They decorate words and never stand in for them.

use leptos::prelude::*;

/// The outline of an icon, as an SVG path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Glyph(pub &'static str);

#[allow(non_upper_case_globals, reason = "they read as the variants of an open enum")]
impl Glyph {
    pub const Alert: Self = Self("M12 4 2.5 20h19zM12 10v4.5M12 17.5v.01");
    pub const Arrow: Self = Self("M4 12h16M14 6l6 6-6 6");
    pub const Bluetooth: Self = Self("M7 7.5 17 16.5 12 21V3l5 4.5-10 9");
    pub const Check: Self = Self("m5 12.5 4.5 4.5L19 7.5");
    pub const Close: Self = Self("M6 6l12 12M18 6 6 18");
    pub const Download: Self = Self("M12 4v11M7 10.5l5 5 5-5M4 20h16");
    pub const File: Self = Self("M6 3h8l5 5v13H6zM14 3v5h5");
    pub const Flask: Self = Self("M9 3h6M10 3v6L4.5 21h15L14 9V3M7.5 15h9");
    pub const Folder: Self = Self("M3 5h6l2 3h10v11H3z");
    pub const Grid: Self = Self("M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z");
    pub const Headset: Self = Self("M4 14v-2a8 8 0 0 1 16 0v2M4 14h3v6H4zM17 14h3v6h-3z");
    pub const Info: Self = Self("M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M12 11v5.5M12 7.5v.01");
    pub const Keyboard: Self = Self("M2 6h20v12H2zM6 10v.01M10 10v.01M14 10v.01M18 10v.01M7 14.5h10");
    pub const Link: Self = Self("M9 15l6-6M11 6l1-1a5 5 0 0 1 7 7l-1 1M13 18l-1 1a5 5 0 0 1-7-7l1-1");
    pub const Lock: Self = Self("M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4");
    pub const Pause: Self = Self("M8 5v14M16 5v14");
    pub const People: Self = Self(
        "M9 4a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7M2 20a7 6 0 0 1 14 0M16 4.5a3.5 3.5 0 0 1 0 6M19 15a7 6 0 0 1 3 5",
    );
    pub const Play: Self = Self("M7 4.5v15L19.5 12z");
    pub const Plug: Self = Self("M9 3v5M15 3v5M6 8h12v3a6 6 0 0 1-12 0zM12 17v4");
    pub const Search: Self = Self("M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13M15.5 15.5 20 20");
    pub const Steer: Self = Self("M3 12h18M7.5 7.5 3 12l4.5 4.5M16.5 7.5 21 12l-4.5 4.5");
    pub const Sun: Self = Self(
        "M12 8a4 4 0 1 0 0 8 4 4 0 0 0 0-8M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.5 1.5M17.5 17.5 19 19M5 19l1.5-1.5M17.5 6.5 19 5",
    );
    pub const Upload: Self = Self("M12 16V5M7 9.5l5-5 5 5M4 20h16");
    pub const Wave: Self = Self("M2 12h3c2 0 2-7 4-7s3 14 5.5 14S16.5 12 19 12h3");
}

#[component]
pub fn Icon(glyph: Glyph) -> impl IntoView {
    view! { <svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d=glyph.0 /></svg> }
}
