//! Reading one property of a `style` attribute or of a rule's body.

/// The last value that some declarations give a property, in lower case and without `!important`.
pub fn declared(declarations: &str, property: &str) -> Option<String> {
    let mut all = declarations.rsplit(';').filter_map(|declaration| declaration.split_once(':'));
    let (_, value) = all.find(|(name, _)| name.trim_ascii().eq_ignore_ascii_case(property))?;
    Some(value.split('!').next()?.trim_ascii().to_ascii_lowercase())
}
