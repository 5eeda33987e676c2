"""From samples to decisions, and from decisions to a hand."""
