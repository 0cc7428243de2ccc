impl crate::Converter {
    /// x
    pub fn mediawiki() -> Self {
        Self::web()
    }
}
