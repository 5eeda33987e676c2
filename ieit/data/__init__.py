"""Recordings, data sets, file readers, public sets and the local library."""
