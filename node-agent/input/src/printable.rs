//! Making text from files and from the network safe to print.

use std::borrow::Cow;

/// Replaces each character that could control a terminal by its escape sequence, such as `\u001b`.
/// Line feeds are kept.
///
/// The escapes are JSON's, so serialised JSON stays valid and keeps its meaning.
pub fn printable(text: &str) -> Cow<'_, str> {
    escape(text, |character| character != '\n' && controls_a_terminal(character))
}

/// Like [`printable`], but for a name or a table cell: line feeds are escaped too.
pub fn printable_line(text: &str) -> Cow<'_, str> {
    escape(text, controls_a_terminal)
}

/// Besides the control characters, these are the overrides that reorder the text after them.
fn controls_a_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape(text: &str, is_escaped: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(is_escaped) {
        return text.into();
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if is_escaped(character) {
            escaped += &format!("\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_and_direction_overrides_are_shown_and_other_text_is_unchanged() {
        assert_eq!(printable("a\u{1b}[2J\r\u{9b}\u{202e}"), r"a\u001b[2J\u000d\u009b\u202e");
        assert_eq!(printable("東京 é\nשלום"), "東京 é\nשלום");
        assert_eq!(printable_line("a\nb"), r"a\u000ab");
    }
}
