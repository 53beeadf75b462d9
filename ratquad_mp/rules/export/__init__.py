"""A rule as text: which numbers (columns), what is said of them (header), and how (languages)."""
