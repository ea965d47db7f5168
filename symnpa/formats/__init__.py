"""Reading and writing inequalities and problems."""
