"""Widgets that open the user's files and library, and choose a data set."""
