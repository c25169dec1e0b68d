"""The languages that fcore reads. Each is a plugin that yields FC."""
