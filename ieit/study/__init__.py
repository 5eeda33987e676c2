"""What the widgets show, as frozen results: every figure has a held-out one beside it."""
