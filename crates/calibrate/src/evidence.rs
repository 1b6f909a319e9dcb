//! Sums evidence over P300 flashes until one choice stands out.
