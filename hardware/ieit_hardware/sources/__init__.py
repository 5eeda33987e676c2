"""Where samples come from, and the device that buffers them."""
