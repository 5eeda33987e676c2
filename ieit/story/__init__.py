"""The illustrated introduction: the home page, worked out on a recording by the core."""
