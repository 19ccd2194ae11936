"""What is computed for a batch of variants, and the table of outputs."""
