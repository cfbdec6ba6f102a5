"""Polling over SNMP: the transport apart from the parsing."""
