type: BellExpression
scenario: '[(2 2) (2 2)]'
representation: Non-signaling Correlators
coefficients: [0, 0, 0, 0, 1, 1, 0, 1, -1]
upper:
  bounds: {local: 2}
shortName: CHSH
