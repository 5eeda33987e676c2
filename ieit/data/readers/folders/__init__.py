"""Many files as one recording: which files count, and what their paths say."""
