"""A system in numbers: its constants, probes and tape, and their derivatives."""
