"""The operator console and the start window. Only their own processes load Qt."""
