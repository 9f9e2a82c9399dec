"""Formats that people type, paste or keep in spreadsheets."""
