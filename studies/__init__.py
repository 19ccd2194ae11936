"""The papers' studies. Each folder uses the public API only."""
