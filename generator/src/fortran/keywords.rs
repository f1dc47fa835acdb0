//! The names of dummy arguments that are not those of the C parameters.

use std::collections::HashMap;
use std::sync::LazyLock;

/// By function, and by position from 1.
static KEYWORDS: LazyLock<HashMap<(&str, usize), &str>> = LazyLock::new(|| {
    let mut keywords = HashMap::new();
    for line in include_str!("keywords.txt").lines().filter(|line| !line.starts_with('#')) {
        let functions = line.split(' ').filter(|word| !word.contains('='));
        for (position, keyword) in line.split(' ').filter_map(|word| word.split_once('=')) {
            let position = position.parse().expect("a position is a number");
            keywords.extend(functions.clone().map(|function| ((function, position), keyword)));
        }
    }
    keywords
});

pub fn find(function: &str, position: usize) -> Option<&'static str> {
    KEYWORDS.get(&(function, position)).copied()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::KEYWORDS;
    use crate::model::Kind;
    use crate::reader;

    #[test]
    fn each_keyword_has_its_parameter() {
        let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let interface = reader::read(checkout, &mut Vec::new()).unwrap();
        for &(function, position) in KEYWORDS.keys() {
            let found = interface.declarations().find(|each| each.name == function);
            let Some(Kind::Function(signature)) = found.map(|each| &each.kind) else {
                panic!("{function} is not declared");
            };
            assert!((1..=signature.parameters.len()).contains(&position), "{function}");
        }
    }
}
