"""The named inequalities, with their formulas and best known strategies."""
