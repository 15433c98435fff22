//! Where a case uses each of its parameters and images.

use base::error::Place;

/// One use of a name in a formula.
pub struct Mention {
    pub name: String,
    pub user: User,
    /// Whether it is within a comparison or a logical operator, so that the formula jumps as it changes.
    pub is_compared: bool,
    pub place: Place,
}

/// What a formula is the value of.
#[derive(Clone)]
pub enum User {
    Key(String),
    Parameter(String),
}
