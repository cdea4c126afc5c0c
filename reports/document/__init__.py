"""What a report is made of, and its PDF, CSV and LaTeX."""
