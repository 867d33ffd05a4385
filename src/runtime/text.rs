//! Texts. A long one can grow in place, and finds its letters without counting from the start.

use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;

use super::limits::check_text_length;
use super::{Result, guard};

/// Up to this many bytes, counting and copying cost no more than a call does.
const LONGEST_SHORT: usize = 256;

/// A long text remembers how many letters come before each block of this many bytes.
const BLOCK: usize = 128;

#[derive(Clone)]
pub enum Text {
    Short(Rc<str>),
    Long(Rc<Long>),
}

pub struct Long {
    text: String,
    /// The letters up to the end of each whole block, as far as they have been asked for.
    counts: RefCell<Vec<usize>>,
}

impl Text {
    pub fn letter_count(&self) -> usize {
        let (byte, letters) = self.block_with(usize::MAX);
        letters + starts(&self.as_bytes()[byte..]).count()
    }

    /// The letters at these positions, from 0. A run of them is read off without a search for each.
    pub fn letters_at(&self, positions: &[usize]) -> Result<String> {
        let mut letters = String::new();
        for (count, run) in positions.chunk_by(|&a, &b| a + 1 == b).enumerate() {
            guard::poll_at(count)?;
            let (byte, before) = self.block_with(run[0]);
            let first = starts(&self.as_bytes()[byte..]).nth(run[0] - before).map_or(self.len(), |start| byte + start);
            letters.extend(self[first..].chars().take(run.len()));
        }
        Ok(letters)
    }

    /// The first byte of the block in which a letter starts, and the number of letters before that.
    fn block_with(&self, position: usize) -> (usize, usize) {
        let Self::Long(long) = self else { return (0, 0) };
        let mut counts = long.counts.borrow_mut();
        for block in long.text.as_bytes()[counts.len() * BLOCK..].chunks_exact(BLOCK) {
            let before = counts.last().copied().unwrap_or(0);
            counts.push(before + starts(block).count());
        }
        let blocks = counts.partition_point(|&count| count <= position);
        (blocks * BLOCK, counts[..blocks].last().copied().unwrap_or(0))
    }

    /// Works in place, if nothing shares the text. On failure it is as it was.
    pub fn append(&mut self, more: &str) -> Result<()> {
        check_text_length(self.len() + more.len())?;
        if let Self::Long(long) = self
            && let Some(long) = Rc::get_mut(long)
        {
            guard::lengthen(&mut long.text, more.len())?;
            long.text += more;
        } else {
            guard::reserve(self.len() + more.len())?;
            *self = [self, more].concat().into();
        }
        Ok(())
    }
}

/// The positions of the bytes that start a letter in UTF-8.
fn starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    (0..bytes.len()).filter(|&position| bytes[position] & 0xc0 != 0x80)
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Self::Short(text) => text,
            Self::Long(long) => &long.text,
        }
    }
}

impl From<String> for Text {
    fn from(mut text: String) -> Self {
        match text.len() {
            ..=LONGEST_SHORT => Self::Short(text.into()),
            _ => {
                text.shrink_to_fit();
                Self::Long(Rc::new(Long { text, counts: RefCell::default() }))
            }
        }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        if text.len() <= LONGEST_SHORT { Self::Short(text.into()) } else { text.to_owned().into() }
    }
}
