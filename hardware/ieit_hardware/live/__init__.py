"""A whole live set-up as one observable object, which the page and the command line drive."""
