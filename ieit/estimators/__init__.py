"""Thin scikit-learn shells around the core."""
