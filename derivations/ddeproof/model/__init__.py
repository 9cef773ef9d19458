"""Equations as trees: their exact values, their printed forms and their encoding."""
