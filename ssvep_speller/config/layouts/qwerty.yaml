# The usual 40 codes on a typewriter keyboard.
rows:
  - [1, 2, 3, 4, 5, 6, 7, 8, 9, 0]
  - [Q, W, E, R, T, Y, U, I, O, P]
  - [A, S, D, F, G, H, J, K, L]
  - [Z, X, C, V, B, N, M, ",", "."]
  - [space, backspace]
widths: {space: 5, backspace: 2}
