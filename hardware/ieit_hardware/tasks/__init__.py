"""What prompts a person: guided recording and the tests of control."""
