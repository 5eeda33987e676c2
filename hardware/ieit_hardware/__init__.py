"""Devices, recording and control of a hand."""
