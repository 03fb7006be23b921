//! Text in SVG, which does not wrap. Widths are estimated, because no font is available to measure.

use maud::{Markup, html};
use unicode_width::UnicodeWidthChar;

use super::Pixels;

pub const SIZE: f64 = 12.0;

/// The size, alignment, colour and weight of a piece of text.
#[derive(Debug, Clone, Copy)]
pub struct TextStyle {
    pub size: f64,
    pub anchor: Option<&'static str>,
    pub colour: Option<&'static str>,
    pub is_bold: bool,
}

pub const PLAIN: TextStyle = TextStyle { size: SIZE, anchor: None, colour: None, is_bold: false };
pub const CENTRED: TextStyle = TextStyle { anchor: Some("middle"), ..PLAIN };
pub const RIGHT_ALIGNED: TextStyle = TextStyle { anchor: Some("end"), ..PLAIN };
pub const REMARK: TextStyle = TextStyle { size: 11.0, colour: Some("#555"), ..PLAIN };

impl TextStyle {
    /// Estimates the width of `text`, generously enough for the wider fonts that may replace Helvetica.
    pub fn width(self, text: &str) -> f64 {
        text.chars().map(|letter| self.advance(letter)).sum()
    }

    fn advance(self, letter: char) -> f64 {
        let ems = match letter {
            ' ' | '.' | ',' | ':' | 'i' | 'j' | 'l' | 'f' | 't' | 'r' | '(' | ')' | '-' | '/' => {
                0.36
            }
            'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 0.95,
            'A'..='Z' => 0.74,
            _ => 0.61 * letter.width().unwrap_or(1) as f64,
        };
        ems * self.size * if self.is_bold { 1.08 } else { 1.0 }
    }

    /// Draws `text` on the baseline `y`. Text wider than `room` is shortened, with the full text as a
    /// tooltip.
    pub fn write(self, x: f64, y: f64, room: f64, text: &str) -> Markup {
        let (whole, shown) = (xml_safe(text), xml_safe(&self.shortened(text, room)));
        html! {
            text x=(Pixels(x)) y=(Pixels(y)) text-anchor=[self.anchor] fill=[self.colour]
                font-size=[(self.size != SIZE).then_some(self.size)]
                font-weight=[self.is_bold.then_some("bold")]
            {
                (shown)
                @if shown != whole { title { (whole) } }
            }
        }
    }

    /// Breaks `text` at spaces into lines that fit in `room`.
    pub fn wrap(self, text: &str, room: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut().filter(|line| self.width(&format!("{line} {word}")) <= room) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(word.to_owned()),
            }
        }
        lines
    }

    /// Removes the middle of the text, because names in a sweep tend to differ at their ends.
    fn shortened(self, text: &str, room: f64) -> String {
        if self.width(text) <= room + 0.01 {
            return text.to_owned();
        }
        let half = (room - self.advance('…')) / 2.0;
        let fitting = |letters: &mut dyn Iterator<Item = char>| -> Vec<char> {
            let mut used = 0.0;
            let fits = |letter: &char| {
                used += self.advance(*letter);
                used <= half
            };
            letters.take_while(fits).collect()
        };
        let (start, end) = (fitting(&mut text.chars()), fitting(&mut text.chars().rev()));
        start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect()
    }
}

/// Replaces control characters and others that XML cannot contain, even when escaped, with spaces.
pub fn xml_safe(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}
