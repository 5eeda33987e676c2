"""What every widget is built from: boards, controls, notices and background jobs."""
