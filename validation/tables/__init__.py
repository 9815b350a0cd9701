"""The tables that every protocol shows, ready to print."""
