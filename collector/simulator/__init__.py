"""A simulated building, and a controller that serves it over real SNMP and SSH."""
