//! The folder's names, lock and checkpoint.

pub(crate) mod blocks;
pub(crate) mod checkpoint;
pub(crate) mod folder;
pub(crate) mod identity;
pub(crate) mod inventory;
