//! Finds frames of a fixed length in a serial stream that has no checksum.

/// How to recognise a frame of `N` bytes.
#[derive(Clone, Copy, Debug)]
pub struct Shape<const N: usize> {
    pub header: u8,
    pub is_whole: fn(&[u8; N]) -> bool,
    /// Whether the second frame's counter follows the first's.
    pub follows: fn(&[u8; N], &[u8; N]) -> bool,
}

#[derive(Clone, Debug)]
pub enum Piece<const N: usize> {
    Frame {
        bytes: [u8; N],
        began_in_earlier_read: bool,
    },
    /// Text, or what is left of a damaged frame.
    Stray(u8),
}

/// Markers also occur inside data, so it locks on only where two frames in a row agree.
#[derive(Clone, Debug)]
pub(crate) struct Framer<const N: usize> {
    shape: Shape<N>,
    unread: Vec<u8>,
    /// While locked on, the last frame.
    previous: Option<[u8; N]>,
}

impl<const N: usize> Framer<N> {
    pub fn new(shape: Shape<N>) -> Self {
        Self { shape, unread: Vec::new(), previous: None }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Vec<Piece<N>> {
        let carried_over = self.unread.len();
        self.unread.extend(bytes);
        let (mut pieces, mut at) = (Vec::new(), 0);
        while let Some(is_frame) = self.judge(&self.unread[at..], at < carried_over) {
            match self.unread[at..].first_chunk::<N>().filter(|_| is_frame) {
                Some(&frame) => {
                    pieces.push(Piece::Frame { bytes: frame, began_in_earlier_read: at < carried_over });
                    (self.previous, at) = (Some(frame), at + N);
                }
                None => {
                    pieces.push(Piece::Stray(self.unread[at]));
                    (self.previous, at) = (None, at + 1);
                }
            }
        }
        self.unread.drain(..at);
        pieces
    }

    /// A last frame that no other came to confirm.
    pub fn finish(&mut self) -> Option<[u8; N]> {
        self.previous = None;
        std::mem::take(&mut self.unread).try_into().ok().filter(self.shape.is_whole)
    }

    /// Whether a frame starts here; none until enough bytes have come to tell.
    fn judge(&self, bytes: &[u8], spans_reads: bool) -> Option<bool> {
        if *bytes.first()? != self.shape.header {
            return Some(false);
        }
        let (frame, rest) = bytes.split_first_chunk::<N>()?;
        if !(self.shape.is_whole)(frame) {
            return Some(false);
        }
        let Some(previous) = &self.previous else {
            let next = rest.first_chunk::<N>()?;
            return Some(
                next[0] == self.shape.header && (self.shape.is_whole)(next) && (self.shape.follows)(frame, next),
            );
        };
        // Where whole frames' worth of bytes were lost between two reads, only the counter shows the join.
        if spans_reads && !(self.shape.follows)(previous, frame) {
            return Some(false);
        }
        // Lost bytes can join two halves into what looks like a frame, but seldom with a header after it too.
        let may_be_spliced = spans_reads || frame[N - 1] != previous[N - 1];
        Some(!may_be_spliced || rest.first().is_none_or(|&next| next == self.shape.header))
    }
}
