//! The fast solver against a plain reference.
