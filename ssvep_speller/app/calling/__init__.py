"""Calling someone: the sounds of the alarm and the alert, and the program that the operator has named."""
