"""Text and spreadsheets whose rows hold numbers or expressions."""
