"""The parts of the panel that opens the user's own data."""
