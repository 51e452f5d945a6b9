"""Time and memory, beside a peer measured in the same run."""
