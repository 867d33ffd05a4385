//! Symbols by their names in TeX: `\pi` gives `π`.

/// Each symbol, and then its name. Only those that code may hold are here.
const SYMBOLS: &str = "\
    αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa \
    λlambda μmu νnu ξxi οomicron πpi ρrho ςvarsigma σsigma τtau \
    υupsilon φphi χchi ψpsi ωomega ΑAlpha ΒBeta ΓGamma ΔDelta ΕEpsilon \
    ΖZeta ΗEta ΘTheta ΙIota ΚKappa ΛLambda ΜMu ΝNu ΞXi ΟOmicron \
    ΠPi ΡRho ΣSigma ΤTau ΥUpsilon ΦPhi ΧChi ΨPsi ΩOmega εvarepsilon \
    ϑvartheta φvarphi ℓell ħhbar ∘circ ₀_0 ₁_1 ₂_2 ₃_3 ₄_4 \
    ₅_5 ₆_6 ₇_7 ₈_8 ₉_9";

fn symbols() -> impl Iterator<Item = (&'static str, &'static str)> {
    SYMBOLS.split(' ').map(|entry| entry.split_at(entry.ceil_char_boundary(1)))
}

/// The symbol if `word` settles which it is, or else the names that start so, each with its backslash.
pub fn complete(word: &str, whole_names_only: bool) -> Vec<String> {
    let mut matching: Vec<_> = symbols().filter(|&(_, name)| name == word).collect();
    if matching.is_empty() && !whole_names_only {
        matching.extend(symbols().filter(|(_, name)| name.starts_with(word)));
    }
    match matching[..] {
        [(symbol, _)] => vec![symbol.to_owned()],
        _ => matching.iter().map(|(_, name)| format!("\\{name}")).collect(),
    }
}

#[cfg(test)]
mod tests {
    use crate::syntax::{SourceId, parse};

    #[test]
    fn the_language_accepts_every_symbol() {
        for (symbol, name) in super::symbols() {
            assert!(parse(&format!("f{symbol}g"), SourceId(0)).is_ok(), "{name}");
        }
    }
}
