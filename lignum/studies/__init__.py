"""Many runs in one command: sweeps, sensitivity, calibration and validation."""
