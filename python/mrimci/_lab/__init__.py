"""Error-rate curves: running them, keeping them and drawing them."""
