type: BellExpression
scenario: '[(2 2) (2 2)]'
representation: Non-signaling Collins-Gisin
coefficients:
  numerator: [9, -10, -8, -16, 8, 24, -4, 16, -8]
  denominator: 2
lower:
  bounds: {local: -11/2}
