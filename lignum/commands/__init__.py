"""The commands. Each passes its options to the function of the same name in `lignum`."""
