"""The intrinsic ground risk class of SORA 2.5: its table, the density under a flight, and the cap."""
