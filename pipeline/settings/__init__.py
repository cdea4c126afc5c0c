"""What the user asks for: flags, the settings file and the files that they name."""
