//! The CPU forms of the layers on images. Images are trials x maps x pixels, with the pixels row after row.

use super::fused::Kernel;
use super::kernels::{mix, transposed, zeros_if};
use super::simd::dot;

/// A kernel sliding over an image, with zeros around it. Each pair is height, then width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub image: [usize; 2],
    pub kernel: [usize; 2],
    pub stride: usize,
}

impl Window {
    /// As much as divides the image's size by the stride, and no more.
    pub fn padding(&self) -> [usize; 2] {
        self.kernel.map(|size| (size - self.stride).div_ceil(2))
    }

    /// The size of the result.
    pub fn places(&self) -> [usize; 2] {
        self.image.map(|size| size / self.stride)
    }

    pub fn pixels(&self) -> usize {
        self.image[0] * self.image[1]
    }

    pub(crate) fn n_places(&self) -> usize {
        self.places().iter().product()
    }

    pub fn taps(&self) -> usize {
        self.kernel[0] * self.kernel[1]
    }

    /// Each run of places, along a row, at which a tap lies inside the image.
    fn runs(&self) -> Vec<Run> {
        let (padding, places) = (self.padding(), self.places());
        let inside = |axis: usize, tap: usize| {
            let pixel = move |place: usize| Some((place, (place * self.stride + tap).checked_sub(padding[axis])?));
            (0..places[axis]).filter_map(pixel).filter(move |(_, pixel)| *pixel < self.image[axis])
        };
        let mut runs = Vec::new();
        for tap in 0..self.taps() {
            let across = inside(1, tap % self.kernel[1]);
            let (Some((first, left)), len) = (across.clone().next(), across.count()) else { continue };
            let run = |(row, top)| Run { tap, place: row * places[1] + first, pixel: top * self.image[1] + left, len };
            runs.extend(inside(0, tap / self.kernel[1]).map(run));
        }
        runs
    }
}

#[derive(Debug)]
struct Run {
    tap: usize,
    place: usize,
    pixel: usize,
    len: usize,
}

/// Inputs: images, and weights of `small_maps` x (`large_maps` x taps). A convolution goes from the large images to the
/// small ones, and a transposed one comes back by the same weights.
#[derive(Debug)]
pub(crate) struct Convolve {
    window: Window,
    large_maps: usize,
    small_maps: usize,
    is_transposed: bool,
    runs: Vec<Run>,
    pixels: usize,
    places: usize,
}

impl Convolve {
    pub fn new(window: Window, large_maps: usize, small_maps: usize, is_transposed: bool) -> Self {
        let (pixels, places) = (window.pixels(), window.n_places());
        Self { window, large_maps, small_maps, is_transposed, runs: window.runs(), pixels, places }
    }

    /// Trials are taken a few at a time, side by side: enough to fill the vectors, and few enough to stay in the cache.
    fn groups<'a>(&self, images: &'a [f32], per_trial: usize) -> std::slice::Chunks<'a, f32> {
        images.chunks(per_trial * 128usize.div_ceil(self.places))
    }

    fn large_groups<'a>(&self, large: &'a [f32]) -> std::slice::Chunks<'a, f32> {
        self.groups(large, self.large_maps * self.pixels)
    }

    fn small_groups<'a>(&self, small: &'a [f32]) -> std::slice::Chunks<'a, f32> {
        self.groups(small, self.small_maps * self.places)
    }

    /// Calls `visit` with the start of each run in the large images and in their patches, and its length.
    #[inline(always)]
    fn for_each_run(&self, trials: usize, mut visit: impl FnMut(usize, usize, usize)) {
        let (width, taps) = (trials * self.places, self.window.taps());
        for trial in 0..trials {
            for map in 0..self.large_maps {
                let (image, patch) =
                    ((trial * self.large_maps + map) * self.pixels, map * taps * width + trial * self.places);
                for run in &self.runs {
                    visit(image + run.pixel, patch + run.tap * width + run.place, run.len);
                }
            }
        }
    }

    /// A row for each map and tap, and a column for each trial and place.
    fn patches(&self, large: &[f32]) -> Vec<f32> {
        let (trials, stride) = (large.len() / (self.large_maps * self.pixels), self.window.stride);
        let mut patches = vec![0.0; self.large_maps * self.window.taps() * trials * self.places];
        self.for_each_run(trials, |pixel, patch, len| match stride {
            1 => patches[patch..][..len].copy_from_slice(&large[pixel..][..len]),
            _ => (0..len).for_each(|step| patches[patch + step] = large[pixel + step * stride]),
        });
        patches
    }

    fn shrink(&self, large: &[f32], weights: &[f32]) -> Vec<f32> {
        let (rows, mut small) = (weights.len() / self.small_maps, Vec::new());
        for patches in self.large_groups(large).map(|group| self.patches(group)) {
            let mixed = mix(&patches, weights, rows, patches.len() / rows);
            small.extend(swap_axes(&mixed, self.small_maps, self.places));
        }
        small
    }

    fn enlarge(&self, small: &[f32], weights: &[f32]) -> Vec<f32> {
        let (weights, stride) = (transposed(weights, self.small_maps), self.window.stride);
        let mut large = Vec::new();
        for group in self.small_groups(small) {
            let (trials, start) = (group.len() / (self.small_maps * self.places), large.len());
            let patches = mix(&swap_axes(group, trials, self.places), &weights, self.small_maps, trials * self.places);
            large.resize(start + trials * self.large_maps * self.pixels, 0.0);
            self.for_each_run(trials, |pixel, patch, len| {
                let (image, values) = (&mut large[start + pixel..], &patches[patch..][..len]);
                match stride {
                    1 => image.iter_mut().zip(values).for_each(|(sum, value)| *sum += value),
                    _ => values.iter().enumerate().for_each(|(step, value)| image[step * stride] += value),
                }
            });
        }
        large
    }

    fn weight_gradient(&self, large: &[f32], small: &[f32], sums: &mut [f32]) {
        for (large, small) in self.large_groups(large).zip(self.small_groups(small)) {
            let width = small.len() / self.small_maps;
            let (patches, small) = (self.patches(large), swap_axes(small, width / self.places, self.places));
            for (sums, small) in sums.chunks_exact_mut(patches.len() / width).zip(small.chunks_exact(width)) {
                sums.iter_mut().zip(patches.chunks_exact(width)).for_each(|(sum, patch)| *sum += dot(small, patch));
            }
        }
    }
}

/// From `outer` x inner x `len` to inner x `outer` x `len`.
fn swap_axes(values: &[f32], outer: usize, len: usize) -> Vec<f32> {
    let (inner, mut swapped) = (values.len() / (outer * len), Vec::with_capacity(values.len()));
    for index in 0..inner * outer {
        swapped.extend_from_slice(&values[(index % outer * inner + index / outer) * len..][..len]);
    }
    swapped
}

impl Kernel<2> for Convolve {
    fn forward(&self, [images, weights]: [&[f32]; 2]) -> Vec<f32> {
        if self.is_transposed { self.enlarge(images, weights) } else { self.shrink(images, weights) }
    }

    fn backward(&self, [images, weights]: [&[f32]; 2], gradient: &[f32], wanted: [bool; 2]) -> [Vec<f32>; 2] {
        let of_images = match (wanted[0], self.is_transposed) {
            (false, _) => Vec::new(),
            (true, false) => self.enlarge(gradient, weights),
            (true, true) => self.shrink(gradient, weights),
        };
        let mut of_weights = zeros_if(wanted[1], weights.len());
        if wanted[1] {
            let (large, small) = if self.is_transposed { (gradient, images) } else { (images, gradient) };
            self.weight_gradient(large, small, &mut of_weights);
        }
        [of_images, of_weights]
    }
}

/// The largest of each square of four pixels, in images of an even height and `width`.
#[derive(Debug)]
pub(crate) struct MaxPool {
    pub width: usize,
}

impl MaxPool {
    fn winners<'a>(&self, images: &'a [f32]) -> impl Iterator<Item = usize> + 'a {
        let width = self.width;
        let larger = |a: usize, b: usize| if images[b] > images[a] { b } else { a };
        let corners = (0..images.len()).step_by(2 * width).flat_map(move |row| (row..row + width).step_by(2));
        corners.map(move |at| larger(larger(at, at + 1), larger(at + width, at + width + 1)))
    }
}

impl Kernel<1> for MaxPool {
    fn forward(&self, [images]: [&[f32]; 1]) -> Vec<f32> {
        let mut pooled = Vec::with_capacity(images.len() / 4);
        self.winners(images).for_each(|winner| pooled.push(images[winner]));
        pooled
    }

    fn backward(&self, [images]: [&[f32]; 1], gradient: &[f32], _: [bool; 1]) -> [Vec<f32>; 1] {
        let mut of_images = vec![0.0; images.len()];
        self.winners(images).enumerate().for_each(|(index, winner)| of_images[winner] = gradient[index]);
        [of_images]
    }
}
