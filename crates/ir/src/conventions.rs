//! The rules that hold for a whole model, and that no single node can state.

/// A reader sets these, and passes keep them. The default is CIF's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conventions {
    pub time: Time,
    /// What is due at the end time of a run still happens.
    pub settles_at_end: bool,
    /// The order of the model decides between the edges or initial states that are possible. Otherwise each of them
    /// starts a run of the model.
    pub is_deterministic: bool,
    /// A run that ends in an error is meant to, so a pass has to keep the error. Otherwise the model has no meaning
    /// from there on.
    pub errors_are_behaviour: bool,
    /// A real that overflows or is divided by zero is infinite. Otherwise that is an error.
    pub has_infinity: bool,
    /// Strings are only stored and compared, so each one is a literal of the model or empty.
    pub strings_are_labels: bool,
    /// Tuples whose fields have other names are of another type. Otherwise those of one shape mix freely.
    pub field_names_matter: bool,
}

/// How time passes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Time {
    /// An edge can be taken at the very instant at which its guard becomes true.
    #[default]
    Dense,
    /// In steps of [`Model::time_step`](crate::Model::time_step), which add up until they reach
    /// [`Model::end_time`](crate::Model::end_time). Guards are tested between the steps, and exactly. The last instant
    /// need not settle.
    Stepped,
}
