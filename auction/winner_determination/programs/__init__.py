"""Integer programs with rows of either sign and bounded whole variables, solved exactly."""
