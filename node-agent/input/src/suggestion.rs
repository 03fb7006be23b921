//! Remedies for a name that is not among the known ones.

/// The most names that a remedy lists.
const MAX_LISTED: usize = 24;

/// Returns a remedy that names the closest of the `known` names, or lists them if none is close.
pub fn suggest<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    if let Some(remedy) = did_you_mean(written, known.iter().copied()) {
        return remedy;
    }
    let quoted: Vec<String> =
        known.iter().take(MAX_LISTED).map(|name| format!("`{name}`")).collect();
    match known.len() {
        0 => "remove it".to_owned(),
        1..=MAX_LISTED => format!("use one of {}", quoted.join(", ")),
        count => format!("use one of the {count} from {} to `{}`", quoted[0], known[count - 1]),
    }
}

/// Returns a remedy that names the closest of the `known` names, if any is close.
pub fn did_you_mean<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    closest(written, &Vec::from_iter(known)).map(|name| format!("did you mean `{name}`?"))
}

fn closest<'a>(written: &str, known: &[&'a str]) -> Option<&'a str> {
    // Edit distance is slow for long text and meaningless for numbers: node 5 is no typo for 6.
    if written.len() > 64 || written.parse::<f64>().is_ok() {
        return None;
    }
    let written = written.to_lowercase();
    let allowed_edits = (written.chars().count() / 3).max(1);
    let misspelt = known
        .iter()
        .map(|name| (strsim::osa_distance(&written, &name.to_lowercase()), *name))
        .filter(|(edits, name)| *edits <= allowed_edits && *edits < name.len())
        .min_by_key(|(edits, _)| *edits)
        .map(|(_, name)| name);
    let shortened_or_extended = |name: &&str| {
        written.len().min(name.len()) >= 4
            && (name.starts_with(&written) || written.starts_with(name))
    };
    misspelt.or_else(|| known.iter().copied().find(shortened_or_extended))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_similar_name_is_suggested() {
        assert_eq!(suggest("rnage", ["rate", "range"]), "did you mean `range`?");
        assert_eq!(suggest("hello", ["hello_interval"]), "did you mean `hello_interval`?");
    }

    #[test]
    fn the_choices_are_listed_if_none_is_similar() {
        assert_eq!(suggest("colour", ["rate", "range"]), "use one of `rate`, `range`");
        assert_eq!(suggest("5", ["6", "7"]), "use one of `6`, `7`");
    }

    #[test]
    fn a_long_list_is_summarized() {
        let names: Vec<String> = (0..50).map(|number| number.to_string()).collect();
        assert_eq!(
            suggest("50", names.iter().map(String::as_str)),
            "use one of the 50 from `0` to `49`"
        );
    }
}
