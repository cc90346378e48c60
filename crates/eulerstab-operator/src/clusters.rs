use eulerstab_space::Complex64;

/// Groups the items so that any two whose values lie within `radius` are together.
#[doc(hidden)]
pub fn clusters<T>(items: Vec<T>, value: impl Fn(&T) -> Complex64, radius: f64) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        let is_near = |other: &T| (value(other) - value(&item)).norm() <= radius;
        let mut joined: Vec<_> =
            groups.extract_if(.., |group| group.iter().any(is_near)).flatten().collect();
        joined.push(item);
        groups.push(joined);
    }
    groups
}
