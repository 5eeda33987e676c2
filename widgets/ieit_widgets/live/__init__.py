"""The parts of the dashboard ``live``."""
