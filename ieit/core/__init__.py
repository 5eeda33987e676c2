"""The method itself: functions from arrays to frozen results, over Numba kernels."""
