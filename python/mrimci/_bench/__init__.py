"""What `mrimci bench` measures. A meter is a function that returns one rate."""
