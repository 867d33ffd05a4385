//! Suggestions for misspelt names.

/// A hint that names the closest candidate, if one is close enough to be meant.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let length = name.chars().count();
    let allowed = if length <= 2 { 0 } else { (length + 1) / 3 };
    let lower = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name)
        .map(|candidate| (strsim::damerau_levenshtein(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| format!("did you mean `{candidate}`?"))
}

/// A suggestion, or else the whole list of what would do.
pub fn suggest_or_list<'a>(name: &str, candidates: impl Iterator<Item = &'a str> + Clone, plural: &str) -> String {
    did_you_mean(name, candidates.clone()).unwrap_or_else(|| match candidates.collect::<Vec<_>>().as_slice() {
        [] => format!("it has no {plural}"),
        names => format!("its {plural} are: {}", names.join(", ")),
    })
}

/// "1 entry", "2 entries".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
