"""Channel matrices between arrays, by a full trace and by Arikawa's three shortcuts."""
