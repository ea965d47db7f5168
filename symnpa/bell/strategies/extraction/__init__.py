"""From optimal moments to a state and operators that attain the bound."""
