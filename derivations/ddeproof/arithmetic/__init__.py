"""Outward-rounded arithmetic: the only package that rounds."""
