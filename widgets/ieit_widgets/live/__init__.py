"""The scope, and the panels of the dashboard ``live``."""
