"""A rule as text: which numbers (sheets), what is said of them (header), and how (languages)."""
