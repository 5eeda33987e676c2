"""Filters, windows, features and the simulated arm."""
