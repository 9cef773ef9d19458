"""The theorem that each row of a study proves: one file for each."""
