"""The vocabulary that every other package shares: errors, epochs, markers, records and limits."""
