"""The shape of one joint, and of the pads at its ends."""
