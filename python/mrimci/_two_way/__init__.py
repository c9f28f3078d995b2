"""The two-way link: its simulation, network interface, dashboard and measurements."""
