"""Inference in the manner of OutsideIn(X), for declarations and terms alike: kinds, equalities and instances."""
