//! The ways to draw in a terminal.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::sixel;
use crate::runtime::Picture;
use crate::shell::terminal::Stream;

/// The size of a character in CSS pixels, at the usual sizes of font.
const CELL: [f64; 2] = [8.0, 17.0];
/// Left free for the entry above the figure and the prompt below it.
const SPARE_ROWS: usize = 3;
/// The most columns and rows that Braille dots fill.
const LARGEST_BRAILLE: [usize; 2] = [120, 32];
/// The most that kitty takes in one escape sequence.
const KITTY_CHUNK: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Graphics {
    Kitty,
    Iterm,
    Sixel,
    Braille,
}

impl Graphics {
    /// From the environment alone: asking the terminal could stall, or swallow keys that were typed ahead.
    pub fn detect(variable: impl Fn(&str) -> String) -> Self {
        let is_set = |name: &str| !variable(name).is_empty();
        let (term, program) = (variable("TERM"), variable("TERM_PROGRAM"));
        let term_is = |names: &[&str]| names.iter().any(|name| term.contains(name));
        // These pass on the variables of the terminal that they started in, but not its images.
        if term_is(&["tmux", "screen"])
            || ["TMUX", "STY", "ZELLIJ", "NVIM", "VIM_TERMINAL", "INSIDE_EMACS"].into_iter().any(is_set)
        {
            Self::Braille
        } else if term_is(&["kitty", "ghostty"]) || program == "ghostty" {
            Self::Kitty
        } else if term_is(&["wezterm"])
            || matches!(program.as_str(), "iTerm.app" | "WezTerm" | "mintty")
            || (program.is_empty() && variable("LC_TERMINAL") == "iTerm2")
        {
            Self::Iterm
        } else if term_is(&["foot", "mlterm", "contour", "sixel"])
            || (program.is_empty() && variable("KONSOLE_VERSION").parse().is_ok_and(|version: u32| version >= 220_400))
        {
            Self::Sixel
        } else {
            Self::Braille
        }
    }

    /// What to send, to draw the picture at its natural size or as large as the window allows.
    pub fn draw(self, Picture(figure): &Picture) -> Result<String, String> {
        let [columns, rows] = Stream::Output.size();
        let [columns, rows] = [columns.saturating_sub(1), rows.saturating_sub(SPARE_ROWS)];
        let [width, height] = figure.size()?;
        let shrinking = (columns as f64 * CELL[0] / width).min(rows as f64 * CELL[1] / height).min(1.0);
        let cells = ((width * shrinking / CELL[0]) as usize).max(1);
        Ok(match self {
            Self::Kitty => kitty(&figure.to_png()?, cells),
            Self::Iterm => iterm(&figure.to_png()?, cells),
            Self::Sixel => {
                let pixels = figure.to_pixels(cells * CELL[0] as usize)?;
                sixel::encode(&pixels.rgb, pixels.width)
            }
            Self::Braille => {
                let [widest, tallest] = LARGEST_BRAILLE;
                figure.to_braille(columns.min(widest), rows.min(tallest), Stream::Output.has_colour())?
            }
        })
    }
}

/// The kitty graphics protocol. `q=2` stops the terminal from answering, which would arrive as keys.
fn kitty(png: &[u8], columns: usize) -> String {
    let chunks = png.chunks(KITTY_CHUNK / 4 * 3);
    let count = chunks.len();
    let sequence = |(position, chunk): (usize, &[u8])| {
        let command = if position == 0 { format!("a=T,f=100,c={columns},") } else { String::new() };
        format!("\x1b_G{command}q=2,m={};{}\x1b\\", u8::from(position + 1 < count), STANDARD.encode(chunk))
    };
    chunks.enumerate().map(sequence).collect()
}

/// The inline images protocol of iTerm2.
fn iterm(png: &[u8], columns: usize) -> String {
    format!("\x1b]1337;File=inline=1;size={};width={columns}:{}\x07", png.len(), STANDARD.encode(png))
}

#[cfg(test)]
mod tests {
    use super::Graphics;

    #[test]
    fn inherited_variables_do_not_mislead() {
        let cases = [
            ("TERM=xterm-kitty", Graphics::Kitty),
            ("TERM=xterm-256color LC_TERMINAL=iTerm2", Graphics::Iterm),
            ("TERM=foot", Graphics::Sixel),
            ("TERM=xterm-256color TERM_PROGRAM=WezTerm TMUX=1", Graphics::Braille),
            ("TERM=xterm-256color TERM_PROGRAM=vscode LC_TERMINAL=iTerm2", Graphics::Braille),
            ("", Graphics::Braille),
        ];
        for (environment, expected) in cases {
            let variable = |name: &str| {
                let value = environment.split(' ').find_map(|entry| entry.strip_prefix(name)?.strip_prefix('='));
                value.unwrap_or("").to_owned()
            };
            assert_eq!(Graphics::detect(variable), expected, "{environment}");
        }
    }
}
