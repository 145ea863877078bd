# For free spelling. Each of the usual 40 codes is where grid5x8 has it. The suggestions and the pause key are on
# the right, at 12 to 15 Hz, because resting alpha slows selections near 10 Hz and can mimic them.
rows:
  - [speak, page, "!", "?", suggestion, suggestion, suggestion, pause]
  - [A, B, C, D, E, F, G, H]
  - [I, J, K, L, M, N, O, P]
  - [Q, R, S, T, U, V, W, X]
  - [Y, Z, "'", "-", space, ",", ".", backspace]
second_page:
  - [speak, page, "@", "+", clear, blank, copy, pause]
  - [phrase, phrase, phrase, phrase, phrase, phrase, phrase, phrase]
  - [phrase, phrase, phrase, phrase, phrase, phrase, phrase, phrase]
  - [1, 2, 3, 4, 5, 6, 7, 8]
  - [9, 0, ":", "/", space, ",", ".", backspace]
